"""What would break a program that was written against an earlier OpenAPI schema."""

import json
import re
from functools import partial

from tests.harness.schemas import ReplyChecker

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def request_breaks(old, new):
    """One line for each way in which a request has become less lenient."""
    found, walk = [], _Walk(old, new)
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            place, after = f"{method} {path}", new["paths"].get(path, {}).get(method)
            if after is None:
                found.append(f"{place} is gone")
            else:
                found += walk.compare(_request(before), _request(after), f"{place} request")
    return found


def reply_breaks(old, exchanges):
    """One line for each reply that does not fit the old schema, extra fields aside.

    The requests must be ones that the old release accepted. Today's schema may be wider, for newer kinds of request.
    """
    checker, found = ReplyChecker(old, extra_fields=True), []
    for each in exchanges:
        if each.reply.status_code != each.expected_status:
            found.append(f"{each.request} answers {each.reply.status_code}, not {each.expected_status}")
        found += [f"{each.request} {line}" for line in checker.misfits(each.operation(old), each.reply)]
    return found


def uncovered(schema, exchanges):
    """The operations that no request succeeds on, and the optional fields that no reply has any more."""
    served = {each.operation(schema)["operationId"] for each in exchanges if each.reply.is_success}
    operations = [each for path in schema["paths"].values() for each in path.values()]
    seen = set()
    for each in exchanges:
        if each.reply.headers.get("content-type", "").endswith("json"):
            each.reply.json(object_hook=seen.update)
    models = _referenced([each["responses"] for each in operations], schema)
    models -= _referenced([each.get("requestBody") for each in operations], schema)
    return [each["operationId"] for each in operations if each["operationId"] not in served] + [
        f"{model}.{field}"
        for model in sorted(models)
        for field in schema["components"]["schemas"][model].get("properties", ())
        if field not in seen
    ]


def _referenced(part, document):
    """The names of the components that a part of the document leads to."""
    found, waiting = set(), [part]
    while waiting:
        names = set(re.findall(r'"#/components/schemas/(.*?)"', json.dumps(waiting.pop()))) - found
        found |= names
        waiting += [document["components"]["schemas"][name] for name in names]
    return found


def _request(operation):
    parts = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", [])}
    if body := operation.get("requestBody"):
        parts["body"] = body | body["content"]["application/json"]
    required = [name for name, each in parts.items() if each.get("required")]
    return {"properties": {name: each["schema"] for name, each in parts.items()}, "required": required}


class _Walk:
    def __init__(self, old, new):
        self.old, self.new = old, new
        self._unbroken = set()  # pairs of schemas, many of which are reached by thousands of ways

    def compare(self, before, after, place):
        """Each form that was accepted must still be."""
        if (pair := json.dumps([before, after])) in self._unbroken:
            return []
        news = _forms(after, self.new)
        distance = partial(_distance, place)
        nearest = (min((self._one(a, b, place) for b in news), key=distance) for a in _forms(before, self.old))
        found = [line for lines in nearest for line in lines]
        if not found:
            self._unbroken.add(pair)
        return found

    def _one(self, before, after, place):
        types = before.get("type"), after.get("type")
        if after.get("type") not in (None, before.get("type")) and types != ("integer", "number"):
            return [f"{place} has another type"]
        found = []
        if _values(after) and not (_values(before) and _values(before) <= _values(after)):
            found.append(f"{place} has other values")
        found += [f"{place} has a new {key}" for key in _LOWER if key in after and after[key] > before.get(key, -1e999)]
        found += [f"{place} has a new {key}" for key in _UPPER if key in after and after[key] < before.get(key, 1e999)]
        if _default(before) != _default(after):
            found.append(f"{place} has a new default")
        if before.get("pattern") != after.get("pattern"):
            found.append(f"{place} has a new pattern")
        found += [
            f"{place} {name} changed in being required"
            for name in after.get("required", ())
            if name not in before.get("required", ())
        ]
        for name, schema in before.get("properties", {}).items():
            now = after.get("properties", {}).get(name)
            found += [f"{place} {name} is gone"] if now is None else self.compare(schema, now, f"{place} {name}")
        for key in ("items", "additionalProperties"):
            if isinstance(before.get(key), dict) and isinstance(after.get(key), dict):
                found += self.compare(before[key], after[key], f"{place} []")
        return found


def _distance(place, lines):
    """Of the forms that a value may now take, the nearest explains the break best."""
    return bool(lines), f"{place} has another type" in lines, len(lines)


def _default(schema):
    return schema.get("default", schema.get("x-default"))


def _values(schema):
    return set(schema.get("enum", [schema["const"]] if "const" in schema else []))


def _forms(schema, document):
    beside = {key: value for key, value in schema.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]] | beside, document)
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return [form for each in alternatives for form in _forms(each | beside, document)]
    return [schema]
