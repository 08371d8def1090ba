"""How far a job's answer can be trusted, in words. The dashboard's parts/verdict.js says the same."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, Context
from typing import Any

_MOST_NAMES = 6
_OF_FRONTS = {
    "proven": "Proven optimal; no point of the front is missing",
    "local": "Part of the front; no design near the compromise beats it",
    "unknown": "Best found; not proven optimal",
}


def verdict(result: Mapping[str, Any]) -> str | None:
    """None for a feasible answer that was not judged."""
    optimality = result.get("optimality") or {}
    status = _status(optimality)
    if status == "infeasible":
        return f"No solution: {_conflict(optimality.get('conflict') or ())}"
    if status == "unbounded":
        return "Unbounded: the objective improves without limit, so a bound or a constraint is missing"
    if not result["best"]["feasible"]:
        return "No feasible point found, though one may exist"
    if not optimality:
        return None
    if result["best"].get("values"):
        return _OF_FRONTS[status]
    if status == "proven":
        return "Proven optimal"
    if optimality.get("gap") is not None:
        return f"Best found; within {_percent(optimality['gap'])}% of the bound"
    if status == "local":
        return "Locally optimal; a better answer may lie elsewhere"
    return "Best found; not proven optimal"


def short_verdict(result: Mapping[str, Any]) -> str:
    """For a cell of a table."""
    status = _status(result.get("optimality") or {})
    if status in ("infeasible", "unbounded"):
        return str(status)
    if not result["best"]["feasible"]:
        return "no feasible point"
    return "proven optimal" if status == "proven" else "best found"


def has_no_answer(result: Mapping[str, Any]) -> bool:
    """Whether the best point is only where the search ended."""
    return short_verdict(result) not in ("proven optimal", "best found")


def conflict_part(part: Mapping[str, Any]) -> str:
    """One of `conflict_details`."""
    if part["kind"] == "bound":
        return f"{part['name']} {'>=' if part['side'] == 'lower' else '<='} {part['value']:.15g} (a bound)"
    return f"{part['name']} (its {part['side']} limit)" if part["side"] else str(part["name"])


def _status(optimality: Mapping[str, Any]) -> str:
    """In a result of release 0.2.0, `proven` by tracing spoke only of the compromise."""
    status = optimality.get("status", "unknown")
    return "local" if status == "proven" and optimality.get("method") == "tracing" else str(status)


def _conflict(names: Sequence[str]) -> str:
    if len(names) < 2:
        return f"{names[0]} cannot hold" if names else "the constraints cannot all hold"
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1:,} more"]
    return f"{', '.join(names[:-1])} and {names[-1]} conflict"


def _percent(share: float) -> str:
    """Two digits, rounded up so that "within" stays true."""
    rounded = Context(2, ROUND_CEILING).create_decimal(f"{max(100 * share, 1e-4):.11e}")
    return f"{rounded.normalize():,f}"
