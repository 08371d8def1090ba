"""The `algorithm` of a request."""

from typing import Annotated, Any, Literal

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.base import Algorithm, Parameters
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.algorithms.several.counterparts import for_several_objectives
from optiswarm.engine.methods.choice import reads_model
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import Label, Name, or_bare_name
from optiswarm.inputs.base import Count, Input, parse
from optiswarm.inputs.errors import InputError, inside
from optiswarm.wording.labels import distinct_labels, label_of


class AlgorithmSpec(Input):
    name: Name = "auto"
    """One of GET /v1/algorithms."""
    population: Count | None = None
    """The number of agents; by default the algorithm's own."""
    parameters: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    """The algorithm's settings. GET /v1/algorithms gives each algorithm's parameters as a JSON Schema."""
    label: Label | None = None
    """What tables and plots call it."""
    computed_by: Literal["caller"] | None = None
    """In an experiment: you run it, and POST /v1/runs takes the results. Its name and parameters are then your own."""

    def build(self) -> tuple[type[Algorithm], Parameters]:
        if self.computed_by:
            raise InputError("/computed_by", "Only an experiment waits for your runs. Post this to /v1/experiments.")
        with inside("/name"):
            algorithm = ALGORITHMS.find(self.name)
        with inside("/parameters"):
            return algorithm, parse(algorithm.about.parameters, self.parameters)

    def reads(self, problem: Problem) -> bool:
        return reads_model(self.build()[1], problem)

    def check_fit(self, problem: Problem) -> None:
        about, needed = self.build()[0].about, "several" if problem.trade_off else "one"
        if about.objectives not in (needed, "any"):
            fitting = [each.about.name for each in ALGORITHMS if each.about.objectives in (needed, "any")]
            if problem.trade_off:
                detail = f"takes one objective, and this problem has {problem.objective_count}"
            else:
                detail = "takes several objectives, and this problem has one"
            raise InputError("/name", f"{about.name} {detail}. Choose from: {', '.join(fitting)}.")

    def check_population(self, population: int | None) -> None:
        about = self.build()[0].about
        if population is not None and population < about.least_population:
            raise InputError("/population", f"{about.name} needs a population of at least {about.least_population}.")

    def resolve(self, problem: Problem, start_points: int, limits: Limits) -> "AlgorithmSpec":
        algorithm, parameters = self.build()
        about, dimension = algorithm.about, problem.space.dimension
        usual = (for_several_objectives(algorithm) if problem.trade_off else algorithm).default_population(dimension)
        if self.reads(problem):  # a large model leaves room for fewer
            room = limits.coordinates // max(dimension, len(problem.constraints))
            usual = max(min(usual, room, limits.evaluation_work // max(problem.work, 1)), about.least_population)
        population = self.population or max(usual, start_points)
        self.check_population(population)
        limits.check("population", population, "/population")
        limits.check("coordinates", population * dimension, "/population", "Lower the population or the dimension")
        filled = {"name": about.name, "population": population, "parameters": parameters.model_dump()}
        return self.model_copy(update=filled)


AlgorithmField = Annotated[AlgorithmSpec, or_bare_name(AlgorithmSpec)]


def algorithm_labels(specs: list[dict[str, Any]]) -> list[str]:
    """Of algorithms with their parameters filled in."""
    built_in = {label_of(spec) for spec in specs if "computed_by" not in spec}
    marked = [
        spec | {"label": f"{label_of(spec)} (caller)"} if "computed_by" in spec and label_of(spec) in built_in else spec
        for spec in specs
    ]
    return distinct_labels(marked, _default_parameters)


def _default_parameters(spec: dict[str, Any]) -> dict[str, Any]:
    is_built_in = "computed_by" not in spec and spec["name"] in ALGORITHMS
    return ALGORITHMS.find(spec["name"]).about.parameters().model_dump() if is_built_in else {}
