"""Turns stored jobs into a comparison."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optiswarm.analysis.comparison import compare
from optiswarm.analysis.errors import add_errors
from optiswarm.analysis.reproduction import reproduction_of
from optiswarm.analysis.samples import Sample
from optiswarm.analysis.settings import settings_of
from optiswarm.citations import spelled_out
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.algorithms.several.counterparts import for_several_objectives
from optiswarm.engine.core.scores import ranking, scores_of
from optiswarm.engine.numerics.arrays import Matrix
from optiswarm.engine.problems.base import Problem
from optiswarm.fields import centre_bias
from optiswarm.fields.algorithm import algorithm_labels
from optiswarm.inputs.errors import InputError
from optiswarm.inputs.names import counted, fold, quoted, suggest
from optiswarm.kinds.registry import KINDS, is_uploaded, kind_of
from optiswarm.kinds.searchable import Searchable
from optiswarm.kinds.uploaded import UploadedKind
from optiswarm.replies.comparison import Comparison, Indicator, PresetSource, References
from optiswarm.replies.results import Design
from optiswarm.requests.job import problem_of
from optiswarm.requests.presets import preset_of
from optiswarm.store.database import Database
from optiswarm.store.experiments import get_experiment
from optiswarm.store.jobs import Job, get_jobs
from optiswarm.store.runs import begun_runs, outcomes
from optiswarm.wording.labels import distinct_labels, label_of
from optiswarm.workflows.plot_diversity import recorded_plots
from optiswarm.workflows.score_fronts import most_runs, score_fronts

_NOT_THE_PROBLEM = ("label", "reference_point")


@dataclass(frozen=True)
class Selection:
    """What to compare: an experiment, or else some jobs."""

    experiment: str | None = None
    jobs: tuple[str, ...] = ()


@dataclass(frozen=True)
class Row:
    """The jobs on one problem."""

    problem: Problem
    jobs: list[Job]
    samples: list[Sample]
    runs: list[list[int]]  # the index of each run in each sample
    references: References | None  # where there are several objectives


class Study:
    def __init__(self, database: Database, selection: Selection, indicator: Indicator = "hypervolume") -> None:
        self.database, self.indicator, self.title, self.preset = database, indicator, "Comparison", None
        if selection.experiment:
            experiment = get_experiment(database, selection.experiment)
            spec, cells = experiment.row.spec, experiment.row.cells
            self.jobs = get_jobs(database, [job.id for job in experiment.jobs])
            self.preset = preset_of(spec)
            self.title = spec.get("name") or (self.preset.title if self.preset else f"Experiment {experiment.row.id}")
        else:
            self.jobs = get_jobs(database, list(dict.fromkeys(selection.jobs)))
            cells = _cells_of(self.jobs)
        self._cells = list(zip(self.jobs, cells, strict=True))
        self._most_runs = most_runs(self.jobs)
        self._rows: dict[str, Row] = {}

    def row(self, label: str) -> Row:
        """Read on first use, since a plot needs only one."""
        if label not in self._rows:
            self._rows[label] = self._read([(job, cell) for job, cell in self._cells if cell["problem"] == label])
        return self._rows[label]

    def _read(self, cells: list[tuple[Job, dict[str, Any]]]) -> Row:
        jobs = [job for job, _ in cells]
        problem, references = problem_of(min(jobs, key=_is_imported).spec), None
        if any(map(_is_imported, jobs)):  # a label has no optimum, and a row must not mix errors with values
            problem = replace(problem, best_known=None)
        tables = [outcomes(self.database, job.pk) for job in jobs]
        if problem.trade_off:
            tables = [table[table[:, 0] < self._most_runs] for table in tables]
        runs = [table[:, 0].astype(int).tolist() for table in tables]
        if problem.trade_off:
            scored = score_fronts(self.database, list(zip(jobs, runs, strict=True)), problem.trade_off, self.indicator)
            references = scored.references
            for table, values in zip(tables, scored.values, strict=True):
                # A run with no front keeps its own 0 or NaN, and is ranked by its violation.
                table[:, 1] = np.where(np.isnan(values), table[:, 1], values)
        samples = [self._sample(job, cell, problem, table) for (job, cell), table in zip(cells, tables, strict=True)]
        return Row(problem, jobs, samples, runs, references)

    def _sample(self, job: Job, cell: dict[str, Any], problem: Problem, table: Matrix) -> Sample:
        index, value, violation, evaluations, seconds = table.T
        indicator = self.indicator if problem.trade_off else None
        maximize = job.maximize and indicator != "igd-plus"
        scores = scores_of(value, violation, maximize)
        if is_uploaded(job.kind):  # 0 stands for unknown
            evaluations, seconds = evaluations[evaluations > 0], seconds[seconds > 0]
        return Sample(
            job=job.id,
            status=job.status,
            scores=scores,
            evaluations=evaluations,
            seconds=seconds,
            maximize=maximize,
            best=self._design(job, int(index[ranking(scores)[0]])) if len(scores) else None,
            spec=job.spec,
            best_known=problem.best_known,
            indicator=indicator,
            **{key: value for key, value in cell.items() if key != "warnings"},
        )

    def _design(self, job: Job, run: int) -> Design | None:
        """Of the best finished run. The job's own best may be another's until all have finished, or by an indicator."""
        if job.runs_done == job.runs and not job.objectives:
            return job.result["best"] if job.result else None
        found = begun_runs(self.database, job.pk, range(run, run + 1))
        return found[run].design if found else None

    def find(self, kind: str, wanted: str | None, pointer: str) -> str:
        """The label of an algorithm or a problem, given that or its name; by default the first."""
        names = {cell[kind]: job.spec[kind]["name"] for job, cell in self._cells}
        if wanted is None or wanted in names:
            return wanted or next(iter(names))
        for label, name in [*zip(names, names, strict=True), *names.items()]:
            if fold(name) == fold(wanted):
                return label
        raise InputError(pointer, f"There is no {kind} {quoted(wanted)} in this comparison. {suggest(wanted, names)}")

    def comparison(self, baseline: str | None = None, alpha: float = 0.05, errors: bool = False) -> Comparison:
        baseline = self.find("algorithm", baseline, "/baseline")
        rows = {label: self.row(label) for label in dict.fromkeys(cell["problem"] for _, cell in self._cells)}
        by_job = {sample.job: sample for row in rows.values() for sample in row.samples}
        samples = [by_job[job.id] for job in self.jobs]
        comparison = compare(samples, baseline, alpha)
        if len(versions := sorted({job.version for job in self.jobs})) > 1:
            comparison["warnings"].append(f"The jobs come from different releases: {', '.join(versions)}.")
        for label, row in rows.items():
            comparison["warnings"] += [f"{label}: {each}" for each in row.problem.warnings]
        flattered = {
            sample.algorithm: None
            for sample in samples
            if not sample.computed_by
            and centre_bias.is_flattered(sample.spec["algorithm"]["name"], rows[sample.problem].problem)
        }
        if flattered:
            comparison["warnings"].append(centre_bias.warning(list(flattered)))
        source: PresetSource | None = None
        if self.preset:
            source = {
                "name": self.preset.name,
                "citation": spelled_out(self.preset.citation),
                "notes": self.preset.notes,
            }
        reply: Comparison = {"title": self.title, **comparison, "preset": source, "settings": settings_of(samples)}
        optima = {sample.problem: sample.best_known for sample in samples}
        names = {sample.algorithm: sample.spec["algorithm"]["name"] for sample in samples}
        tests = self.preset.published_tests if self.preset else None
        if reproduction := reproduction_of(reply, optima, names, tests):
            reply["reproduction"] = reproduction
        if errors:
            add_errors(reply, samples)
        if recorded := {label: kinds for label, row in rows.items() if (kinds := recorded_plots(row.jobs))}:
            reply["recorded_plots"] = recorded
        if trade_offs := {label: row.references for label, row in rows.items() if row.references}:
            reply["indicator"], reply["trade_offs"] = self.indicator, trade_offs
        elif self.indicator != "hypervolume":
            reply["warnings"].append("No problem here has several objectives, so the indicator is not used.")
        if any(job.objectives and job.runs > self._most_runs for job in self.jobs):
            reply["warnings"].append(
                f"There are too many fronts to score at once, so each job of several objectives counts with its first "
                f"{counted(self._most_runs, 'run')}. To use more, compare fewer jobs at a time with /v1/comparison."
            )
        return reply


def _is_imported(job: Job) -> bool:
    return kind_of(job.spec["problem"]) is UploadedKind


def _cells_of(jobs: list[Job]) -> list[dict[str, Any]]:
    """Label jobs that were made apart. One that repeats another's algorithm and problem is a column of its own."""
    problems: dict[str, dict[str, Any]] = {}
    algorithms: dict[tuple[str, int], dict[str, Any]] = {}
    titles: dict[str, set[str | None]] = defaultdict(set)
    keys, seen = [], Counter[tuple[str, str]]()
    for job, problem in zip(jobs, _problems_of(jobs), strict=True):
        algorithm = dict(job.spec["algorithm"])
        # A default population follows the dimension, and so makes no other algorithm.
        # Nor does a parameter that a later release added, and that an earlier job had at its default.
        if issubclass(KINDS[job.kind], Searchable):
            defaults = ALGORITHMS.find(job.algorithm).about.parameters().model_dump()
            algorithm["parameters"] = defaults | algorithm["parameters"]
            if algorithm["population"] == _default_population(job):
                del algorithm["population"]
        elif not is_uploaded(job.kind):
            raise InputError("/job", f"Leave out {job.id}: no algorithms compete on a job whose kind is {job.kind}.")
        pair = repr(algorithm), repr({key: each for key, each in problem.items() if key not in _NOT_THE_PROBLEM})
        seen[pair] += 1
        keys.append(((pair[0], seen[pair]), pair[1]))
        algorithms.setdefault(keys[-1][0], algorithm)
        problems.setdefault(pair[1], problem)
        titles[pair[1]].add(job.spec.get("name"))
    for key, (title, *others) in titles.items():
        # What-if jobs are told apart by their names, where their models have none.
        if len(problems) > 1 and not others and label_of(problems[key]) in ("formula", "external"):
            problems[key] = problems[key] | {"label": title}
    columns = dict(zip(algorithms, algorithm_labels(list(algorithms.values())), strict=True))
    rows = dict(zip(problems, distinct_labels(list(problems.values())), strict=True))
    return [
        {
            "algorithm": columns[algorithm],
            "problem": rows[problem],
            "computed_by": job.spec["algorithm"].get("computed_by"),
        }
        for job, (algorithm, problem) in zip(jobs, keys, strict=True)
    ]


def _default_population(job: Job) -> int:
    kind = ALGORITHMS.find(job.algorithm)
    return (for_several_objectives(kind) if job.objectives else kind).default_population(job.dimension)


def _problems_of(jobs: list[Job]) -> list[dict[str, Any]]:
    """Imported runs join the one real problem that has their label and their goal, and any dimension that they show."""
    real: dict[tuple[str, bool], dict[str, Job]] = defaultdict(dict)
    for job in jobs:
        if not _is_imported(job) and not job.objectives:
            real[fold(label_of(job.spec["problem"])), job.maximize][repr(job.spec["problem"])] = job

    def problem(job: Job) -> dict[str, Any]:
        if not _is_imported(job):
            return job.spec["problem"]
        alike = [
            each for each in real[fold(job.problem), job.maximize].values() if job.dimension in (0, each.dimension)
        ]
        if len(alike) == 1:
            return alike[0].spec["problem"]
        return {key: each for key, each in job.spec["problem"].items() if key != "dimension"}

    return list(map(problem, jobs))
