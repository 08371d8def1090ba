"""Rewrites that keep a schema's meaning, and let code generators make a correct client from it."""

import json
import re
from typing import Any

Schema = dict[str, Any]

_PAGE = re.compile(r"\bPage_(\w+)_\b")


def adapt_for_generators(document: Schema) -> Schema:
    # Pydantic calls a page of jobs `Page_Job_`, and gives every page the title `Page`. Generators name a class by its
    # title, and drop all but the first of that name.
    document = json.loads(_PAGE.sub(r"\1Page", json.dumps(document)))
    components = document["components"]["schemas"] = dict(sorted(document["components"]["schemas"].items()))
    for name, component in components.items():
        component["title"] = name
        for field in component.get("properties", {}).values():
            _leave_default_to_the_service(field)
        _order_unions(component, components)
    return document


def _leave_default_to_the_service(field: Schema) -> None:
    """openapi-typescript makes a field with a `default` required.

    openapi-python-client sends every default, and drops a model in which one is an object.
    """
    if "default" in field:
        default = field["x-default"] = field.pop("default")
        if default not in ([], {}):
            field["description"] = f"{field.get('description', '')} The default is `{json.dumps(default)}`.".lstrip()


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
