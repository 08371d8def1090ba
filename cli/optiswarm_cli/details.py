"""Prints the status and the result of one job or experiment."""

import sys
from collections.abc import Iterator
from typing import Any

from optiswarm.labels import label_of
from optiswarm_cli.design import design_fields, print_design
from optiswarm_cli.printing import print_fields, print_json, print_warnings
from optiswarm_client import Experiment, Job


def print_details(work: Job | Experiment, as_json: bool) -> None:
    if as_json:
        return print_json(work.data)
    progress = work.progress
    fields: list[tuple[str, Any]] = [("id", work.id), ("status", work.status), ("name", work.spec.get("name"))]
    if isinstance(work, Job):
        fields += [(kind, label_of(work.spec[kind])) for kind in ("algorithm", "problem")]
    else:
        fields += [("preset", work.spec.get("preset")), ("jobs", f"{progress.jobs_done}/{progress.jobs}")]
    fields += [("seed", work.spec["seed"]), ("runs", f"{progress.runs_done}/{progress.runs}")]
    fields += [("evaluations", progress.evaluations), ("error", work.error)]
    if isinstance(work, Job) and work.data["result"]:
        fields += _result_fields(work)
    print_fields(fields)
    if isinstance(work, Job) and work.data["result"] and sys.stdout.isatty():
        print_design(work.result.best)
    return print_warnings(work.warnings)


def _result_fields(job: Job) -> Iterator[tuple[str, Any]]:
    best, summary = job.result.best, job.result.summary
    yield from [("value", best.value), ("feasible", best.feasible), ("gap", best.gap)]
    if not sys.stdout.isatty():
        yield from design_fields(best)
    if summary.runs > 1:
        yield from ((name, getattr(summary, name)) for name in ("feasible_runs", "mean", "median", "std", "worst"))
