"""Checks replies against an OpenAPI document."""

import json

import jsonschema_rs

from tests.harness.calls import parse_events


class ReplyChecker:
    """`extra_fields` says whether a reply may have fields that the document does not declare."""

    def __init__(self, document, extra_fields):
        self._components = _with_extra_fields(document["components"], extra_fields)
        self._validators = {}

    def value_misfits(self, schema, value):
        if (key := json.dumps(schema)) not in self._validators:
            whole = schema | {"components": self._components}
            self._validators[key] = jsonschema_rs.Draft202012Validator(whole, validate_formats=True)
        errors = self._validators[key].iter_errors(value)
        return [f"/{'/'.join(map(str, each.instance_path))}: {each.message}" for each in errors]

    def misfits(self, operation, reply):
        """One line for each way in which the reply differs from what the operation declares."""
        responses, status = operation["responses"], str(reply.status_code)
        declared = responses.get(status) or responses.get(f"{status[0]}XX")
        if declared is None:
            return [f"status {status} is not declared"]
        if "content" not in declared:
            return ["a body is not declared"] if reply.content else []
        media_type = reply.headers.get("content-type", "").partition(";")[0]
        content = declared["content"].get(media_type)
        if content is None:
            return [f"type {media_type} is not declared"]
        if media_type.endswith("json"):
            return self.value_misfits(content["schema"], reply.json())
        if "itemSchema" in content:
            return list(self._event_misfits(content["itemSchema"], reply))
        return []

    def _event_misfits(self, item_schema, reply):
        forms = (form["properties"] for form in item_schema["oneOf"])
        schemas = {form["event"]["const"]: form["data"]["contentSchema"] for form in forms}
        for name, _, data in parse_events(reply.text.split("\n")):
            yield from self.value_misfits(schemas[name], data) if name in schemas else [f"event {name} is not declared"]


def _with_extra_fields(components, allowed):
    def set_rule(node):
        return (
            node | {"additionalProperties": allowed} if node.get("type") == "object" and "properties" in node else node
        )

    return json.loads(json.dumps(components), object_hook=set_rule)
