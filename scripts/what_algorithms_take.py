"""Finds which algorithms take which kind of problem, by submitting one of each kind to each."""

from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.inputs.errors import InputError
from optiswarm.requests.job import JobSpec

_LIMITS = Limits.model_construct()  # the defaults, whatever the environment says
_X = {"name": "x", "size": 2, "lower": 0, "upper": 9}
_TWO = {"a": {"minimize": "x[0]"}, "b": {"maximize": "sum(x)"}}
_CHOICES = [_X | {"type": "integer"}, {"name": "c", "values": ["oak", "ash"]}]

KINDS: dict[str, Any] = {
    "One objective, built in or as formulas": {"variables": [_X], "minimize": "sum(x^2)"},
    "One objective, with constraints, integers or choices": {
        "variables": _CHOICES,
        "minimize": 'x[0] + (c == "oak")',
        "constraints": ["sum(x) == 3", "x[0] >= 1"],
    },
    "One objective, by ask and tell": {"variables": _CHOICES, "external": {"constraints": 1}},
    "Several objectives, built in or as formulas": {"variables": [_X], "objectives": _TWO},
    "Several objectives, with constraints, integers or choices": {
        "variables": _CHOICES,
        "objectives": _TWO,
        "constraints": ["sum(x) == 3", "x[0] >= 1"],
    },
    "Several objectives, by ask and tell": {"variables": _CHOICES, "external": {"goals": ["minimize", "maximize"]}},
    "Formulas with a variable that has no bounds": {"variables": [{"name": "x"}], "minimize": "x^2"},
    f"Formulas with more than {_LIMITS.dimension:,} variables": {
        "variables": [_X | {"size": _LIMITS.dimension + 1}],
        "minimize": "sum(x)",
    },
}


def _takes(algorithm: str, problem: Any) -> bool:
    try:
        JobSpec.model_validate({"algorithm": algorithm, "problem": problem}).accept(_LIMITS)
    except InputError:
        return False
    return True


def algorithms_by_what_they_take() -> dict[tuple[bool, ...], list[str]]:
    """A key has one answer for each of `KINDS`."""
    groups: dict[tuple[bool, ...], list[str]] = {}
    for name in ALGORITHMS.names:
        groups.setdefault(tuple(_takes(name, problem) for problem in KINDS.values()), []).append(name)
    return groups
