"""What would break a program that was written against an earlier OpenAPI schema."""

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new):
    """One line for each. Requests may only get more lenient, and replies only more definite."""
    found = []
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            place, after = f"{method} {path}", new["paths"].get(path, {}).get(method)
            if after is None:
                found.append(f"{place} is gone")
                continue
            found += _Walk(old, new, request=True).compare(_request(before), _request(after), f"{place} request")
            found += _Walk(old, new, request=False).compare(_replies(before), _replies(after), f"{place} reply")
    return found


def _request(operation):
    parts = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", [])}
    if body := operation.get("requestBody"):
        parts["body"] = body | body["content"]["application/json"]
    required = [name for name, each in parts.items() if each.get("required")]
    return {"properties": {name: each["schema"] for name, each in parts.items()}, "required": required}


def _replies(operation):
    forms = {
        f"{status} {kind}": content.get("schema", {})
        for status, reply in operation["responses"].items()
        for kind, content in reply.get("content", {"empty": {}}).items()
    }
    return {"properties": forms}


class _Walk:
    def __init__(self, old, new, request):
        self.old, self.new, self.request = old, new, request

    def compare(self, before, after, place):
        olds, news = _forms(before, self.old), _forms(after, self.new)
        # Each form that was accepted must still be; each that is now answered must have been.
        groups = [[(a, b) for b in news] for a in olds] if self.request else [[(a, b) for a in olds] for b in news]
        return [line for pairs in groups for line in min((self._one(a, b, place) for a, b in pairs), key=_distance)]

    def _one(self, before, after, place):
        narrow, wide = (before, after) if self.request else (after, before)
        if wide.get("type") not in (None, narrow.get("type")) and (narrow.get("type"), wide["type"]) != (
            "integer",
            "number",
        ):
            return [f"{place} has another type"]
        found = []
        if _values(wide) and not (_values(narrow) and _values(narrow) <= _values(wide)):
            found.append(f"{place} has other values")
        if self.request:
            found += [
                f"{place} has a new {key}" for key in _LOWER if key in after and after[key] > before.get(key, -1e999)
            ]
            found += [
                f"{place} has a new {key}" for key in _UPPER if key in after and after[key] < before.get(key, 1e999)
            ]
            found += [f"{place} has a new {key}" for key in ("default", "pattern") if before.get(key) != after.get(key)]
        found += [
            f"{place} {name} changed in being required"
            for name in wide.get("required", ())
            if name not in narrow.get("required", ())
        ]
        for name, schema in before.get("properties", {}).items():
            now = after.get("properties", {}).get(name)
            found += [f"{place} {name} is gone"] if now is None else self.compare(schema, now, f"{place} {name}")
        for key in ("items", "additionalProperties"):
            if isinstance(before.get(key), dict) and isinstance(after.get(key), dict):
                found += self.compare(before[key], after[key], f"{place} []")
        return found


def _distance(lines):
    """Of the forms that a value may now take, the nearest explains the break best."""
    return bool(lines), any(line.endswith("another type") for line in lines), len(lines)


def _values(schema):
    return set(schema.get("enum", [schema["const"]] if "const" in schema else []))


def _forms(schema, document):
    beside = {key: value for key, value in schema.items() if key not in ("$ref", "anyOf", "oneOf")}
    if "$ref" in schema:
        return _forms(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]] | beside, document)
    if alternatives := schema.get("anyOf") or schema.get("oneOf"):
        return [form for each in alternatives for form in _forms(each | beside, document)]
    return [schema]
