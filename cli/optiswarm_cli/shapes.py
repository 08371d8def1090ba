"""A result's numbers, lists and matrices, whose elements have labels or else indices."""

from typing import Any


def is_single(value: Any) -> bool:
    return not isinstance(value, (dict, list))


def is_matrix(value: Any) -> bool:
    return not is_single(value) and not all(is_single(each) for _, each in items_of(value))


def items_of(value: dict[str, Any] | list[Any]) -> list[tuple[str, Any]]:
    return list(value.items()) if isinstance(value, dict) else [(str(k), each) for k, each in enumerate(value)]


def elements_of(value: Any) -> list[tuple[str, Any]]:
    if not is_matrix(value):
        return items_of(value)
    return [(f"{row}, {column}", each) for row, cells in items_of(value) for column, each in items_of(cells)]


def flattened(values: dict[str, Any]) -> list[tuple[str, Any]]:
    """Every element, under a name such as `ship[north, a]`."""
    flat = []
    for name, value in values.items():
        flat += [(name, value)] if is_single(value) else [(f"{name}[{at}]", each) for at, each in elements_of(value)]
    return flat


def relabelled(values: dict[str, Any] | None, labels: dict[str, list[dict[str, str]]] | None) -> dict[str, Any]:
    """With a result's `labels` in place of keys that say less."""

    def each_of(value: Any, maps: list[dict[str, str]]) -> Any:
        if not any(maps):
            return value
        if is_single(value):
            return maps[0].get(value, value)
        return {maps[0].get(key, key): each_of(each, maps[1:]) for key, each in items_of(value)}

    return {name: each_of(value, (labels or {}).get(name, [])) for name, value in (values or {}).items()}
