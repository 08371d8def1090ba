"""Prints jobs, one to a row."""

import sys
from collections.abc import Iterable
from typing import Any

from optiswarm.wording.labels import label_of
from optiswarm.wording.verdicts import has_no_answer, short_verdict
from optiswarm_cli.printing import print_table, text_of
from optiswarm_client import Job

SHOWN = (
    "progress,objectives,spec.algorithm.name,spec.algorithm.label,spec.problem.name,spec.problem.label,"
    "result.best.feasible,result.optimality.status,result.optimality.method"
)


def print_jobs(jobs: Iterable[Job]) -> None:
    rows, header = list(map(_row, jobs)), ["id", "status", "algorithm", "problem", "runs", "best", "outcome"]
    if sys.stdout.isatty():  # the outcome says more than "succeeded", and the row must fit
        header.pop()
        rows = [row | {"status": row["outcome"] or row["status"]} for row in rows]
    print_table(header, [[row[name] for name in header] for row in rows], digits=5)


def _row(job: Job) -> dict[str, Any]:
    result = job.data["result"]
    best = job.progress.best_value if result and not has_no_answer(result) else None
    return {
        "id": job.id,
        "status": job.status,
        "algorithm": label_of(job.spec["algorithm"]),
        "problem": label_of(job.spec["problem"]),
        "runs": job.progress.runs_done,
        "best": f"hypervolume {text_of(best, 5)}" if job.objectives and best is not None else best,
        "outcome": short_verdict(result) if job.status == "succeeded" else None,
    }
