"""What tells a request that is sent again from another one with the same `Idempotency-Key`."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

_ORDERED = ("objectives", "goals", "constraints", "sweep")  # objects whose order is that of the results
_HOLDERS = ("problem", "problems", "external", "algorithm", "algorithms")


def fingerprint(body: Any) -> str:
    """The order of an object's members counts only where it has a meaning, since clients need not keep it."""
    orders = list(_orders(body))
    return f"{_digest(body)}:{_digest(orders)}" if orders else _digest(body)


def is_same_request(stored: str, sent: str) -> bool:
    """Up to release 0.2.0, only the first part was stored."""
    return stored in (sent, sent.partition(":")[0])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _orders(part: Any) -> Iterator[list[str]]:
    for each in part if isinstance(part, list) else [part]:
        for name, value in sorted(each.items()) if isinstance(each, dict) else ():
            if name in _HOLDERS:
                yield from _orders(value)
            elif name in _ORDERED and isinstance(value, dict):
                yield list(value)
            elif name == "tables" and isinstance(value, dict):
                yield from (_columns(table) for _, table in sorted(value.items()) if isinstance(table, list))


def _columns(records: list[Any]) -> list[str]:
    """Their order decides which one labels the rows, and is that of a matrix's columns."""
    return list(dict.fromkeys(name for record in records if isinstance(record, dict) for name in record))
