"""Waiting for a job or an experiment, with a progress bar."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import chain

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskProgressColumn, TextColumn, TimeElapsedColumn

from optiswarm.wording.verdicts import has_no_answer
from optiswarm_cli.exit_codes import Exit, note
from optiswarm_client import Experiment, Job, OptiswarmError


def follow(work: Job | Experiment, cancel_if_interrupted: bool, own_work: Iterable[None] = ()) -> Exit:
    """Live progress goes to standard error, and only if that is a terminal. `own_work` is done first, step by step."""
    console = Console(stderr=True)
    columns = (
        SpinnerColumn(),
        BarColumn(20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
    )
    try:
        with (
            interruptible(),
            Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar,
        ):
            task = bar.add_task(work.status, total=1)
            events = work.events(points=False) if isinstance(work, Job) else work.events()
            for _ in chain(own_work, events):
                bar.update(task, completed=work.progress.fraction, description=_progress_text(work))
    except KeyboardInterrupt:
        return leave(work, cancel_if_interrupted)
    return exit_code_of(work)


@contextmanager
def interruptible() -> Iterator[None]:
    """SIGTERM and SIGHUP act as Ctrl-C does."""
    numbers = [
        getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)
    ]  # Windows has no SIGHUP
    handlers = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def leave(work: Job | Experiment, cancel: bool) -> Exit:
    if cancel:
        try_to_cancel(work)
    note(f"{work.id} is {work.status}." if work.done else f"{work.id} has not been cancelled.")
    return Exit.INTERRUPTED


def exit_code_of(work: Job | Experiment) -> Exit:
    if work.status != "succeeded":
        return Exit.FAILED
    if isinstance(work, Experiment):
        return Exit.DONE if all(cell["status"] == "succeeded" for cell in work.cells) else Exit.FAILED
    return Exit.NO_ANSWER if has_no_answer(work.data["result"]) else Exit.DONE


def try_to_cancel(work: Job | Experiment) -> None:
    """Gives up after five seconds, so that Ctrl-C does not wait for the retries when the service is down."""

    def cancel() -> None:
        with suppress(OptiswarmError):
            work.cancel()

    attempt = threading.Thread(target=cancel, daemon=True)
    attempt.start()
    attempt.join(5)


def _progress_text(work: Job | Experiment) -> str:
    progress = work.progress
    if not progress.evaluations:
        return "waiting for a worker" if work.status == "queued" else "starting; a kernel is compiled on first use"
    measure = "hypervolume" if work.data.get("objectives") else "best"
    best = "" if progress.best_value is None else f", {measure} {progress.best_value:.7g}"
    return f"{progress.runs_done:,}/{progress.runs:,} runs, {progress.evaluations:,} evaluations{best}"
