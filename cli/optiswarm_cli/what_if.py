"""Variants of one model, side by side."""

import sys
from collections.abc import Sequence
from typing import Any

from optiswarm.wording.labels import distinct_labels, label_of
from optiswarm.wording.verdicts import has_no_answer, short_verdict
from optiswarm_cli.design import MOST_ROWS, say_cut
from optiswarm_cli.printing import print_table
from optiswarm_cli.shapes import flattened, relabelled
from optiswarm_client import Job


def are_variants(jobs: Sequence[Job]) -> bool:
    """Whether they solve different problems of the user's own that have a variable in common."""
    problems = [job.spec["problem"] | {"label": None} for job in jobs]
    names = [{variable["name"] for variable in problem.get("variables", ())} for problem in problems]
    return any(problem != problems[0] for problem in problems) and bool(set.intersection(*names))


def _objective_rows(jobs: Sequence[Job], bests: Sequence[dict[str, Any]]) -> list[list[Any]]:
    """Of a trade-off, the compromise's. Hypervolumes are left out, since each has its own reference point."""
    names = dict.fromkeys(each["name"] for job in jobs for each in job.objectives)
    rows = [[f"objective {name}", *((best.get("objectives") or {}).get(name) for best in bests)] for name in names]
    if all(job.objectives for job in jobs):
        return rows
    single = (None if job.objectives else best.get("value") for job, best in zip(jobs, bests, strict=True))
    return [["objective", *single], *rows]


def print_side_by_side(jobs: Sequence[Job]) -> None:
    titles = distinct_labels([{"name": job.spec.get("name") or label_of(job.spec["problem"])} for job in jobs])
    results = [job.data["result"] for job in jobs]
    bests: list[dict[str, Any]] = [{} if not result or has_no_answer(result) else result["best"] for result in results]
    designs = [dict(flattened(relabelled(best.get("variables"), best.get("labels")))) for best in bests]
    names = dict.fromkeys(name for design in designs for name in design)
    rows: list[list[Any]] = [[name, *(design.get(name) for design in designs)] for name in names]
    count = len(rows)
    if sys.stdout.isatty() and count > MOST_ROWS:
        answered = [design for design in designs if design]
        rows.sort(key=lambda row: (len({design.get(row[0]) for design in answered}) == 1, not any(row[1:])))
        del rows[MOST_ROWS:]
    outcomes = [short_verdict(job.data["result"]) if job.status == "succeeded" else job.status for job in jobs]
    top: list[list[Any]] = [["id", *(job.id for job in jobs)]] if not sys.stdout.isatty() else []
    top += [["outcome", *outcomes], *_objective_rows(jobs, bests)]
    print_table(("job", *titles), [*top, *rows])
    if len(rows) < count:
        say_cut(f"{len(rows)} of {count:,} variables, those that differ first", "A pipe gets")
