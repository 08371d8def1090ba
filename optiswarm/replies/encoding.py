"""Replies as strict JSON."""

import pydantic_core


def to_json(content: object) -> bytes:
    """Floats round-trip exactly, and one that is not finite is null. Bytes are JSON already."""
    return content if isinstance(content, bytes) else pydantic_core.to_json(content, inf_nan_mode="null")
