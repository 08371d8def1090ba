"""Runs from elsewhere as a new experiment, in which algorithms and problems are only labels."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from optiswarm.config.limits import Limits
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import counted, fold, quoted, suggest
from optiswarm.kinds.base import Accepted
from optiswarm.kinds.uploaded import LabelSpec, UploadedKind
from optiswarm.requests.experiment import AcceptedExperiment
from optiswarm.requests.uploads.request import Batch, UploadSpec
from optiswarm.requests.uploads.run import CheckedRun, check_run

LONGEST_LABEL = 80

_Cells = dict[tuple[str, str], dict[int, int]]  # by problem and algorithm, each run's position in the batch


@dataclass(frozen=True)
class AcceptedImport:
    experiment: AcceptedExperiment
    runs: list[list[CheckedRun]]  # of each job


def accept_import(spec: UploadSpec, limits: Limits) -> AcceptedImport:
    batch = spec.batch(limits)
    if not batch.runs:
        raise InputError("/runs", "Give at least one run.")
    limits.check("experiment_runs", len(batch.runs), batch.pointer, "Import fewer at a time")
    found = _by_cell(batch)
    problems, algorithms = (list(dict.fromkeys(labels)) for labels in zip(*found, strict=True))
    limits.check("cells", len(problems) * len(algorithms), batch.pointer, "Import fewer at a time")
    most_runs = max(map(len, found.values()))
    limits.check("runs", most_runs, batch.pointer, "Give one algorithm fewer on one problem")
    maximised, tags = _maximised(spec.maximize, problems), list(dict.fromkeys(spec.tags or ()))
    jobs, runs, problem_specs = [], [], []
    cells: list[dict[str, Any]] = []
    for name in problems:
        row = {each: found[name, each] for each in algorithms if (name, each) in found}
        points = (batch.runs[position].x for positions in row.values() for position in positions.values())
        goal = "maximize" if name in maximised else "minimize"
        label = LabelSpec(
            name=name, computed_by="caller", goal=goal, dimension=next((len(x) for x in points if x), None)
        )
        problem = label.build()
        problem_specs.append(label.model_dump(exclude_none=True))
        for algorithm, positions in row.items():
            checked = []
            for index, (_, position) in enumerate(sorted(positions.items())):
                with batch.at(position):
                    checked.append(check_run(batch.runs[position], index, problem, {}))
            runs.append(checked)
            jobs.append(_job(algorithm, label, len(checked), tags))
            cells.append({"algorithm": algorithm, "problem": name, "published": None, "computed_by": "caller"})
    cells[0]["warnings"] = [*batch.warnings, *_warnings(batch, found, problems, algorithms)]
    stored: dict[str, Any] = {"name": spec.name} if spec.name else {}
    stored |= {"tags": tags, "problems": problem_specs, "algorithms": list(map(_entry, algorithms)), "runs": most_runs}
    return AcceptedImport(AcceptedExperiment(stored, jobs, cells), runs)


def _by_cell(batch: Batch) -> _Cells:
    cells: _Cells = defaultdict(dict)
    for position, run in enumerate(batch.runs):
        problem, algorithm = _tidy(run.problem), _tidy(run.algorithm)
        with batch.at(position):
            for name, label in (("problem", problem), ("algorithm", algorithm)):
                if not 0 < len(label) <= LONGEST_LABEL:
                    raise InputError(f"/{name}", f"Give a label of 1 to {LONGEST_LABEL} characters.")
            first = cells[problem, algorithm].setdefault(run.run, position)
            if first != position:
                raise InputError(
                    "/run",
                    f"Run {run.run} of {quoted(algorithm)} on {quoted(problem)} is in {batch.place(first)} already. "
                    "Delete one, or put what differs, such as the dimension, in the label.",
                )
    return dict(cells)


def _tidy(label: str) -> str:
    """Labels that look the same are the same."""
    return " ".join(unicodedata.normalize("NFC", label).split())


def _outline(label: str) -> str:
    """What a slip in typing leaves as it is."""
    return fold(unicodedata.normalize("NFKC", label)).rstrip(".,;:")


def _maximised(given: bool | list[str] | None, problems: list[str]) -> Collection[str]:
    if not isinstance(given, list):
        return problems if given else ()
    known, labels = set(problems), list(map(_tidy, given))
    for k, label in enumerate(labels):
        if label not in known:
            raise InputError(f"/maximize/{k}", f"No run is on {quoted(label)}. {suggest(label, problems)}")
    return set(labels)


def _entry(algorithm: str) -> dict[str, Any]:
    return {"name": algorithm, "parameters": {}, "computed_by": "caller"}


def _job(algorithm: str, problem: LabelSpec, runs: int, tags: list[str]) -> Accepted:
    spec = {"algorithm": _entry(algorithm), "problem": problem.model_dump(exclude_none=True)}
    return Accepted(
        kind=UploadedKind.name,
        method=None,
        spec=spec | {"stop": {}, "runs": runs, "start": [], "tags": tags},
        algorithm=algorithm,
        problem=problem.name,
        dimension=problem.dimension or 0,
        maximize=problem.goal == "maximize",
    )


def _warnings(batch: Batch, cells: _Cells, problems: list[str], algorithms: list[str]) -> Iterator[str]:
    """What may be a slip in the data. Each names its first case."""
    if failed := [position for position, run in enumerate(batch.runs) if run.value is None]:
        yield (
            f"A run without a finite value counts as failed, and ranks last. That holds for "
            f"{counted(len(failed), 'run')}, first in {batch.place(failed[0])}. Leave out any that were never made."
        )
    if missing := [(p, a) for p in problems for a in algorithms if (p, a) not in cells]:
        others = f", or in {counted(len(missing) - 1, 'other cell')}" if len(missing) > 1 else ""
        yield f"There are no runs of {missing[0][1]} on {missing[0][0]}{others}."
    (least, cell), (most, _) = (pick((len(runs), cell) for cell, runs in cells.items()) for pick in (min, max))
    if least < most:
        yield f"Cells have from {least:,} to {most:,} runs. {cell[1]} on {cell[0]} has the fewest."
    for labels in (algorithms, problems):
        first: dict[str, str] = {}
        if twin := next((label for label in labels if first.setdefault(_outline(label), label) != label), None):
            earlier = first[_outline(twin)]
            yield f"{quoted(earlier)} and {quoted(twin)} are kept apart. If they are one, spell them alike."
