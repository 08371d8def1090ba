"""State as bytes: a format mark, a JSON header, then the arrays' raw contents. No pickle."""

import json
import math
from typing import Any

import numpy as np

State = dict[str, Any]  # named arrays and scalars

_FORMAT = b"OSC1"
_SCALARS = (bool, int, float, str, type(None))


class CheckpointError(Exception):
    """The checkpoint does not describe this search."""


def is_data(value: Any) -> bool:
    return isinstance(value, (np.ndarray, np.generic, *_SCALARS))


def nest(prefix: str, state: State) -> State:
    return {f"{prefix}.{name}": value for name, value in state.items()}


def unnest(prefix: str, state: State) -> State:
    return {name[len(prefix) + 1 :]: value for name, value in state.items() if name.startswith(prefix + ".")}


def to_bytes(state: State) -> bytes:
    arrays = {name: value for name, value in state.items() if isinstance(value, np.ndarray)}
    scalars = {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in state.items()
        if name not in arrays
    }
    layout = [(name, array.dtype.str, array.shape) for name, array in arrays.items()]
    header = json.dumps({"scalars": scalars, "arrays": layout}).encode()
    contents = (array.tobytes() for array in arrays.values())
    return b"".join([_FORMAT, len(header).to_bytes(4, "little"), header, *contents])


def from_bytes(data: bytes) -> State:
    if not data.startswith(_FORMAT):
        raise CheckpointError("The checkpoint's format is unknown to this release.")
    offset = 8 + int.from_bytes(data[4:8], "little")
    try:
        header = json.loads(data[8:offset])
        state: State = header["scalars"]
        for name, dtype, shape in header["arrays"]:
            state[name] = np.frombuffer(data, dtype, math.prod(shape), offset).reshape(shape).copy()
            offset += state[name].nbytes
    except ValueError as error:
        raise CheckpointError("The checkpoint is damaged.") from error
    return state
