"""The schemas of experiments, presets and comparisons."""

from datetime import datetime
from typing import Any, Literal

from optiswarm.store.submissions import Status
from optiswarm_service.replies.base import Reply
from optiswarm_service.replies.jobs import Delivery, Summary


class ExperimentProgress(Reply):
    jobs_done: int
    jobs: int
    runs_done: int
    runs: int
    evaluations: int
    fraction: float


class ExperimentJob(Reply):
    id: str
    algorithm: str
    problem: str
    status: Status


class Experiment(Reply):
    id: str
    status: Status
    """`succeeded` once every job has ended and at least one has succeeded."""
    done: bool
    spec: dict[str, Any]
    """The request, with suites spelled out. It can be posted again."""
    progress: ExperimentProgress
    jobs: list[ExperimentJob]
    warnings: list[str]
    webhook: Delivery | None
    version: str
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    links: dict[str, str]


class PublishedFigures(Reply):
    """Those that the paper has, as it prints them."""

    best: float | None = None
    mean: float | None = None
    std: float | None = None
    worst: float | None = None
    p_value: float | None = None
    x: list[float] | None = None
    note: str | None = None
    """On a misprint."""


class PresetSource(Reply):
    name: str
    citation: str
    notes: list[str]


class Preset(PresetSource):
    title: str
    experiment: dict[str, Any]
    """The request that it stands for."""
    published: dict[str, dict[str, PublishedFigures]]
    """By problem, then by algorithm."""


class Cell(Summary):
    """One algorithm on one problem."""

    algorithm: str
    problem: str
    job: str
    status: Status
    goal: Literal["minimize", "maximize"]
    x: list[float] | None
    """The best design."""
    variables: dict[str, float | list[float]] | None
    evaluations: float | None
    """The mean of a run."""
    seconds: float | None
    """The mean of a run."""
    p_value: float | None
    """Of the two-sided Wilcoxon rank-sum test against the baseline."""
    p_adjusted: float | None
    """Holm's, over this problem's rivals."""
    effect: float | None
    """Cliff's delta: 1 if every run of the baseline beats every run of this algorithm, -1 for the reverse."""
    outcome: Literal["+", "-", "="] | None
    """`+` if the baseline is better at `alpha`, unadjusted."""
    rank: float | None
    """On this problem: by the share of feasible runs, then by the mean."""
    published: PublishedFigures | None


class Friedman(Reply):
    mean_ranks: dict[str, float]
    statistic: float | None
    p_value: float | None
    problems: int
    """How many the ranks cover."""


class Comparison(Reply):
    title: str
    baseline: str
    alpha: float
    algorithms: list[str]
    problems: list[str]
    cells: list[Cell]
    tallies: dict[str, dict[str, int]]
    friedman: Friedman
    centre_bias: dict[str, float] | None
    """Where functions ran both as they are and shifted: the geometric mean of shifted over unshifted error."""
    warnings: list[str]
    """What is unfair, and what cannot be said."""
    preset: PresetSource | None
