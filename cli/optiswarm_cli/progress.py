"""Waiting for a job or an experiment, and saying how it stands."""

import signal
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

from optiswarm.labels import label_of
from optiswarm_cli.exits import Exit, note
from optiswarm_cli.printing import print_fields, print_json, print_warnings
from optiswarm_client import Experiment, Job, OptiswarmError


def follow(work: Job | Experiment, cancel_if_interrupted: bool) -> Exit:
    """Live progress goes to standard error, and only if that is a terminal."""
    console = Console(stderr=True)
    columns = (
        SpinnerColumn(),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    handlers = {number: signal.signal(number, signal.default_int_handler) for number in (signal.SIGTERM, signal.SIGHUP)}
    try:
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
            task = bar.add_task(work.status, total=1)
            for _ in work.events(points=False) if isinstance(work, Job) else work.events():
                bar.update(task, completed=work.progress.fraction, description=_standing(work))
    except KeyboardInterrupt:
        if cancel_if_interrupted:
            _cancel_briefly(work)
        note(f"{work.id} is {work.status}." if work.done else f"{work.id} has not been cancelled.")
        return Exit.INTERRUPTED
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if work.status != "succeeded":
        return Exit.FAILED
    if isinstance(work, Experiment):
        return Exit.DONE if all(cell["status"] == "succeeded" for cell in work.cells) else Exit.FAILED
    return Exit.DONE if work.result.best.feasible else Exit.INFEASIBLE


def _cancel_briefly(work: Job | Experiment) -> None:
    """Whoever interrupts will not sit out the retries of a service that is down."""

    def cancel() -> None:
        with suppress(OptiswarmError):
            work.cancel()

    attempt = threading.Thread(target=cancel, daemon=True)
    attempt.start()
    attempt.join(5)


def _standing(work: Job | Experiment) -> str:
    progress = work.progress
    if not progress.evaluations:
        return "waiting for a worker" if work.status == "queued" else "starting; a kernel is compiled on first use"
    best = "" if progress.best_value is None else f", best {progress.best_value:.7g}"
    return f"{progress.runs_done:,}/{progress.runs:,} runs, {progress.evaluations:,} evaluations{best}"


def describe(work: Job | Experiment, as_json: bool) -> None:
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
    print_fields([*fields, *_result_fields(work)] if isinstance(work, Job) and work.data["result"] else fields)
    return print_warnings(work.warnings)


def _result_fields(job: Job) -> Iterator[tuple[str, Any]]:
    best, summary = job.result.best, job.result.summary
    yield from [("value", best.value), ("feasible", best.feasible), ("gap", best.gap)]
    yield from ((f"x.{name}", value) for name, value in best.variables.items()) if best.variables else [("x", best.x)]
    yield "constraints", best.constraints
    if summary.runs > 1:
        yield from ((name, getattr(summary, name)) for name in ("feasible_runs", "mean", "median", "std", "worst"))
