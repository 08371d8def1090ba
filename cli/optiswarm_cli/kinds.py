"""How the command line shows each kind of job."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from optiswarm_cli.design import design_fields, print_design
from optiswarm_client import Job, Result


@dataclass(frozen=True)
class View:
    answer_fields: Callable[[Result], Iterable[tuple[str, Any]]] = design_fields  # for a pipe
    print_answer: Callable[[Result], None] = print_design  # for a terminal
    waits_for: str | None = None  # who must act, unless the service does the work


_VIEWS = {
    "external": View(waits_for="your evaluators to ask and tell"),
}


def view_of(job: Job) -> View:
    return _VIEWS.get(job.kind or "", View())
