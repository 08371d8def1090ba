"""An experiment's request: every algorithm on every problem."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from optiswarm.config.limits import Limits
from optiswarm.engine.problems.registry import SUITES
from optiswarm.fields.algorithm import AlgorithmSpec, algorithm_labels
from optiswarm.fields.common import Name, Seed, Tags, as_list, either
from optiswarm.fields.job import StopSpec, new_seed
from optiswarm.fields.webhook import WebhookSpec
from optiswarm.inputs.base import Count, Input, ListOf
from optiswarm.inputs.errors import InputError, inside
from optiswarm.inputs.names import quoted
from optiswarm.kinds.base import Accepted
from optiswarm.kinds.built_in import BuiltInSpec, Variations
from optiswarm.kinds.registry import ProblemField, is_uploaded, kind_of
from optiswarm.kinds.uploaded import UploadedKind
from optiswarm.requests.job import JobSpec
from optiswarm.requests.presets import Preset, presets
from optiswarm.requests.sweep import SweptAlgorithmField, SweptAlgorithmSpec
from optiswarm.tables.errors import RequestTotal
from optiswarm.wording.labels import distinct_labels, label_of

DEFAULT_RUNS = 30


class SuiteSpec(Variations):
    """Every problem of a suite. `dimension` applies to those that have more than one."""

    suite: Name
    """`classic`, `cec2017`, `cec2022`, `engineering`, `zdt`, `dtlz` or `engineering-trade-offs`.
    The name alone may stand for this object."""

    def members(self) -> list[BuiltInSpec]:
        with inside("/suite"):
            definitions = SUITES.find(self.suite)
        fields = self.model_dump(exclude={"suite", "dimension"})
        return [
            BuiltInSpec(name=each.name, dimension=None if len(each.dimensions or ()) == 1 else self.dimension, **fields)
            for each in definitions
        ]


def _as_suite(value: Any) -> Any:
    fields = {"name": value} if isinstance(value, str) else value
    if isinstance(fields, dict) and "variables" not in fields and str(fields.get("name")) in SUITES:
        return {"suite" if key == "name" else key: each for key, each in fields.items()}
    return value


ProblemOrSuite = Annotated[
    Any,
    either(ProblemField, SuiteSpec, lambda value: isinstance(value, dict) and "suite" in value),
    BeforeValidator(_as_suite),
]


@dataclass(frozen=True)
class AcceptedExperiment:
    spec: dict[str, Any]
    jobs: list[Accepted]  # problem by problem
    cells: list[dict[str, Any]]  # for each job: its two labels, any published figures, and its problem's warnings


class ExperimentSpec(Input):
    preset: Name | None = None
    """One of GET /v1/presets. It sets `problems` and `stop`, and the defaults of `algorithms` and `runs`."""
    preset_revision: Count | None = None
    """Repeats a preset as it was before its settings were corrected. By default the latest."""
    algorithms: Annotated[ListOf[SweptAlgorithmField], Field(min_length=1), BeforeValidator(as_list)] | None = None
    """Each is written as in a job, and may have a `sweep`. The first is the baseline. If you compute all of them
    yourself, a preset's own algorithms are added after them."""
    problems: Annotated[ListOf[ProblemOrSuite], Field(min_length=1), BeforeValidator(as_list)] | None = None
    """As in a job, or whole suites."""
    dimension: Count | None = None
    """The number of variables for every problem that can have any number and sets no `dimension` itself."""
    stop: StopSpec | None = None
    runs: Count | None = None
    """How many runs each algorithm makes on each problem; 30 by default."""
    seed: Seed | None = None
    """Every job has this seed. Drawn and reported if absent."""
    diversity: bool | None = None
    """Record how far each run's population is spread and, for two variables, the points visited."""
    name: Name | None = None
    tags: Tags = []  # noqa: RUF012 - pydantic copies defaults
    """Its jobs have them too."""
    webhook: WebhookSpec | None = Field(None, exclude=True)
    """Called once, when the whole experiment ends."""

    def accept(self, limits: Limits) -> AcceptedExperiment:
        preset = self._preset()
        study = ExperimentSpec.model_validate(preset.experiment) if preset else self
        entries = self.algorithms or study.algorithms
        if preset and self.algorithms and all(each.computed_by for each in self.algorithms):
            entries = [*self.algorithms, *(study.algorithms or ())]
        if not entries or not study.problems:
            raise InputError("/problems" if entries else "/algorithms", "Give algorithms and problems, or a preset.")
        limits.check("cells", max(each.size for each in entries), "/algorithms", "Sweep over fewer values")
        limits.check("cells", sum(each.size for each in entries) * len(study.problems), "/problems")
        places, algorithms = zip(*_sweep(entries), strict=True)
        problems = _expand(study.problems, study.dimension)
        runs, seed = self.runs or study.runs or DEFAULT_RUNS, new_seed() if self.seed is None else self.seed
        limits.check("cells", len(algorithms) * len(problems), "/problems")
        limits.check("experiment_runs", len(algorithms) * len(problems) * runs, "/runs")
        if self.diversity:
            advice = "Ask for fewer, or leave out `diversity`"
            limits.check("recorded_runs", len(algorithms) * len(problems) * runs, "/runs", advice)

        shared = {"stop": study.stop, "runs": runs, "seed": seed, "tags": self.tags, "diversity": self.diversity}
        sizes = [len(problem.model_dump_json()) for _, problem in problems]
        limits.check("experiment_bytes", sum(sizes) * len(algorithms), "/problems", "Split the experiment")
        jobs, warnings, total = [], [], RequestTotal(limits)
        for place, (k, problem) in enumerate(problems):
            with inside(f"/problems/{k}"):  # its files are read once, whatever the number of algorithms
                problem = problem.resolve(limits, total)
                warnings.append(problem.build().warnings)
            sizes[place] = len(problem.model_dump_json())
            limits.check("experiment_bytes", sum(sizes) * len(algorithms), "/problems", "Split the experiment")
            for i, algorithm in zip(places, algorithms, strict=True):
                cell_spec = JobSpec.model_validate(shared | {"algorithm": algorithm, "problem": problem})
                jobs.append(_accept_cell(cell_spec, i, k, limits, algorithms))
        limits.check("stored_coordinates", runs * sum(job.dimension + job.constraints for job in jobs), "/runs")
        limits.check("front_coordinates", sum(job.front_coordinates for job in jobs), "/runs")
        algorithm_specs = [_filled(each) for each in algorithms]
        problem_specs = [job.spec["problem"] for job in jobs[:: len(algorithms)]]
        spec = self.model_dump(include={"name", "tags", "stop", "diversity"}, exclude_none=True)
        spec |= {"preset": preset.name} if preset else {"problems": problem_specs}
        if preset and preset.revision > 1:
            spec["preset_revision"] = preset.revision
        spec |= {"algorithms": algorithm_specs, "runs": runs, "seed": seed}
        as_published = [_filled(each) for _, each in _sweep(study.algorithms or [])]
        published = preset.published if preset else {}
        labels = product(distinct_labels(problem_specs), algorithm_labels(algorithm_specs))
        cells: list[dict[str, Any]] = [
            {
                "algorithm": label,
                "problem": problem,
                "published": _published(published.get(problem, {}), job.spec["algorithm"], as_published),
            }
            for (problem, label), job in zip(labels, jobs, strict=True)
        ]
        for cell, job in zip(cells, jobs, strict=True):
            if is_uploaded(job.kind):
                cell["computed_by"] = "caller"
        for cell, of_problem in zip(cells[:: len(algorithms)], warnings, strict=True):
            if of_problem:
                cell["warnings"] = [f"{cell['problem']}: {each}" for each in of_problem]
        return AcceptedExperiment(spec, jobs, cells)

    def _preset(self) -> Preset | None:
        if self.preset is None:
            if self.preset_revision:
                raise InputError("/preset_revision", "This goes with a preset. Give one, or leave it out.")
            return None
        for name in ("problems", "dimension", "stop"):
            if getattr(self, name) is not None:
                detail = f"A preset sets {name}. Leave it out, or copy the preset's `experiment` and change that."
                raise InputError(f"/{name}", detail)
        with inside("/preset"):
            preset = presets().find(self.preset)
        with inside("/preset_revision"):
            return preset.at(self.preset_revision or preset.revision)


def _sweep(entries: list[SweptAlgorithmSpec]) -> list[tuple[int, AlgorithmSpec]]:
    """Each algorithm, with the index of the entry that asked for it."""
    algorithms = []
    for k, entry in enumerate(entries):
        with inside(f"/algorithms/{k}"):
            algorithms += [(k, each) for each in entry.members()]
    return algorithms


def _expand(entries: list[Any], dimension: int | None) -> list[tuple[int, Any]]:
    """Each problem, with the index of the entry that asked for it."""
    problems = []
    for k, entry in enumerate(entries):
        with inside(f"/problems/{k}"):
            if refusal := kind_of(entry).not_in_experiments:
                raise InputError(*refusal)
            members = entry.members() if isinstance(entry, SuiteSpec) else [entry]
            problems += [(k, each.scaled(dimension) if dimension else each) for each in members]
    return problems


def _accept_cell(
    job: JobSpec, algorithm: int, problem: int, limits: Limits, rivals: Sequence[AlgorithmSpec]
) -> Accepted:
    try:
        return UploadedKind(job).accept_as_cell(rivals, limits) if job.algorithm.computed_by else job.accept(limits)
    except InputError as error:
        places = {"algorithm": f"/algorithms/{algorithm}", "problem": f"/problems/{problem}"}
        pointer, detail = re.sub("^/(algorithm|problem)", lambda part: places[part[1]], error.pointer), error.detail
        if error.pointer == "/algorithm/name":  # it may suit the experiment's other problems
            detail = detail.replace("this problem", quoted(label_of(job.problem.model_dump(include={"name", "label"}))))
        raise InputError(pointer, detail, error.position) from None


def _published(figures: dict[str, Any], algorithm: dict[str, Any], as_published: list[dict[str, Any]]) -> Any:
    """They belong only beside an algorithm that is set as the paper's was, whatever it is called."""
    settings = {key: value for key, value in algorithm.items() if key != "label"}
    return figures.get(algorithm["name"]) if settings in as_published else None


def _filled(spec: AlgorithmSpec) -> dict[str, Any]:
    """With its defaults, but for the population's, which may depend on the problem."""
    if spec.computed_by:
        return spec.model_dump(exclude_none=True)
    algorithm, parameters = spec.build()
    return spec.model_dump(exclude_none=True) | {"name": algorithm.about.name, "parameters": parameters.model_dump()}
