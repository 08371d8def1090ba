"""Rewrites that keep a schema's meaning, and let code generators make a correct client from it."""

from typing import Any

Schema = dict[str, Any]


def adapt_for_generators(components: dict[str, Schema]) -> None:
    for component in components.values():
        for field in component.get("properties", {}).values():
            # openapi-python-client drops a model with such a default, or sends the default as a string.
            if isinstance(field.get("default"), dict):
                field["x-default"] = field.pop("default")
        _order_unions(component, components)


def _order_unions(node: Any, components: dict[str, Schema]) -> None:
    """A generated client parses a value as the first model whose required fields it has, and drops its other fields.

    So a model goes before those that it could be mistaken for: formulas have a `name`, as a built-in problem does.
    """
    if isinstance(node, dict) and "anyOf" in node:
        models = {form["$ref"]: components[form["$ref"].rpartition("/")[2]] for form in node["anyOf"] if "$ref" in form}

        def lookalikes(form: Schema) -> int:
            fields = models[form["$ref"]].get("properties", {}).keys() if "$ref" in form else set()
            return sum(fields >= set(other.get("required", ())) for other in models.values())

        node["anyOf"].sort(key=lookalikes, reverse=True)
    if isinstance(node, (dict, list)):
        for child in node.values() if isinstance(node, dict) else node:
            _order_unions(child, components)
