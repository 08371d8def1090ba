"""Turns stored jobs into a comparison."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from optiswarm.analysis.comparison import compare
from optiswarm.analysis.samples import Sample
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.base import Problem
from optiswarm.engine.scores import ranking, scores_of
from optiswarm.errors import InputError
from optiswarm.labels import distinct_labels, label_of
from optiswarm.names import fold, quoted, suggest
from optiswarm.replies.comparison import Comparison, PresetSource
from optiswarm.replies.results import Design
from optiswarm.requests import centre_bias
from optiswarm.requests.job import problem_of
from optiswarm.requests.presets import presets
from optiswarm.store.database import Database
from optiswarm.store.experiments import get_experiment
from optiswarm.store.jobs import Job, get_jobs
from optiswarm.store.runs import begun_runs, outcomes


@dataclass(frozen=True)
class Selection:
    """What to compare: an experiment, or else some jobs."""

    experiment: str | None = None
    jobs: tuple[str, ...] = ()


class Study:
    def __init__(self, database: Database, selection: Selection) -> None:
        self.database, self.title, self.preset = database, "Comparison", None
        if selection.experiment:
            experiment = get_experiment(database, selection.experiment)
            spec, cells = experiment.row.spec, experiment.row.cells
            self.jobs = get_jobs(database, [job.id for job in experiment.jobs])
            if spec.get("preset", "") in presets():
                self.preset = presets().find(spec["preset"])
            self.title = spec.get("name") or (self.preset.title if self.preset else f"Experiment {experiment.row.id}")
        else:
            self.jobs = get_jobs(database, list(dict.fromkeys(selection.jobs)))
            cells = _cells_of(self.jobs)
        self._problems: dict[str, Problem] = {}
        self.samples = [self._sample(job, cell) for job, cell in zip(self.jobs, cells, strict=True)]

    def _sample(self, job: Job, cell: dict[str, Any]) -> Sample:
        if cell["problem"] not in self._problems:
            self._problems[cell["problem"]] = problem_of(job.spec)
        index, value, violation, evaluations, seconds = outcomes(self.database, job.pk).T
        scores = scores_of(value, violation, job.maximize)
        return Sample(
            job=job.id,
            status=job.status,
            scores=scores,
            evaluations=evaluations,
            seconds=seconds,
            maximize=job.maximize,
            best=self._design(job, int(index[ranking(scores)[0]])) if len(scores) else None,
            spec=job.spec,
            best_known=self._problems[cell["problem"]].best_known,
            **{key: value for key, value in cell.items() if key != "warnings"},
        )

    def _design(self, job: Job, run: int) -> Design | None:
        """Of the best finished run. Until all have finished, the job's own best may be another's."""
        if job.runs_done == job.runs:
            return job.result["best"] if job.result else None
        found = begun_runs(self.database, job.pk, range(run, run + 1))
        return found[run].design if found else None

    def find(self, kind: str, wanted: str | None, pointer: str) -> str:
        """The label of an algorithm or a problem, given that or its name; by default the first."""
        names = {getattr(sample, kind): sample.spec[kind]["name"] for sample in self.samples}
        if wanted is None or wanted in names:
            return wanted or next(iter(names))
        for label, name in [*zip(names, names, strict=True), *names.items()]:
            if fold(name) == fold(wanted):
                return label
        raise InputError(pointer, f"There is no {kind} {quoted(wanted)} in this comparison. {suggest(wanted, names)}")

    def comparison(self, baseline: str | None = None, alpha: float = 0.05) -> Comparison:
        comparison = compare(self.samples, self.find("algorithm", baseline, "/baseline"), alpha)
        if len(versions := sorted({job.version for job in self.jobs})) > 1:
            comparison["warnings"].append(f"The jobs come from different releases: {', '.join(versions)}.")
        for label, problem in self._problems.items():
            comparison["warnings"] += [f"{label}: {each}" for each in problem.warnings]
        flattered = {
            sample.algorithm: None
            for sample in self.samples
            if centre_bias.is_flattered(sample.spec["algorithm"]["name"], self._problems[sample.problem])
        }
        if flattered:
            comparison["warnings"].append(centre_bias.warning(list(flattered)))
        source: PresetSource | None = None
        if self.preset:
            source = {"name": self.preset.name, "citation": self.preset.citation, "notes": self.preset.notes}
        return {"title": self.title, **comparison, "preset": source}


def _cells_of(jobs: list[Job]) -> list[dict[str, Any]]:
    """Label jobs that were made apart. One that repeats another's algorithm and problem is a column of its own."""
    problems: dict[str, dict[str, Any]] = {}
    algorithms: dict[tuple[str, int], dict[str, Any]] = {}
    titles: dict[str, set[str | None]] = defaultdict(set)
    keys, seen = [], Counter[tuple[str, str]]()
    for job in jobs:
        algorithm, problem = dict(job.spec["algorithm"]), job.spec["problem"]
        # A default population follows the dimension, and so makes no other algorithm.
        if algorithm["population"] == ALGORITHMS.find(job.algorithm).default_population(job.dimension):
            del algorithm["population"]
        pair = repr(algorithm), repr({**problem, "label": None})
        seen[pair] += 1
        keys.append(((pair[0], seen[pair]), pair[1]))
        algorithms.setdefault(keys[-1][0], algorithm)
        problems.setdefault(pair[1], problem)
        titles[pair[1]].add(job.spec.get("name"))
    for key, (title, *others) in titles.items():
        # What-if jobs are told apart by their names, where their models have none.
        if len(problems) > 1 and not others and label_of(problems[key]) in ("formula", "external"):
            problems[key] = problems[key] | {"label": title}
    columns = dict(zip(algorithms, distinct_labels(list(algorithms.values())), strict=True))
    rows = dict(zip(problems, distinct_labels(list(problems.values())), strict=True))
    return [{"algorithm": columns[algorithm], "problem": rows[problem]} for algorithm, problem in keys]
