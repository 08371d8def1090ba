"""/v1/algorithms, /v1/problems and /v1/evaluations"""

from functools import cache
from typing import Annotated

from fastapi import Body, Path, Query
from pydantic import Field

from optiswarm.config.limits import Limits
from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.inputs.base import Input
from optiswarm.replies.evaluations import Evaluations
from optiswarm.requests.evaluation import EvaluationSpec
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.lookup import find_or_404
from optiswarm_service.http.paging import PageQuery, page_of
from optiswarm_service.http.responses import Json
from optiswarm_service.openapi.examples import examples
from optiswarm_service.replies.catalog import Algorithm, Problem, algorithm_reply, problem_reply
from optiswarm_service.replies.pages import Page
from optiswarm_service.services import InjectedServices

_listed_problem = cache(problem_reply)

router = new_router("Catalog")


@router.get("/algorithms")
def list_algorithms(query: Annotated[PageQuery, Query()]) -> Json[Page[Algorithm]]:
    """Every algorithm, with its parameters, its source and where it deviates from that source."""
    names = ALGORITHMS.names
    return Json(page_of(query, len(names), lambda indices: [algorithm_reply(names[k]) for k in indices]))


@router.get("/algorithms/{name}")
def get_algorithm(name: Annotated[str, Path(examples=["mi-zoa"])]) -> Json[Algorithm]:
    """Names match whatever their case, spaces, `-` and `_`."""
    return Json(algorithm_reply(find_or_404(ALGORITHMS, name).about.name))


@router.get("/problems")
def list_problems(query: Annotated[PageQuery, Query()]) -> Json[Page[Problem]]:
    """Every built-in problem, with its variables, constraints and best known value."""
    names = PROBLEMS.names
    return Json(page_of(query, len(names), lambda indices: [_listed_problem(names[k]) for k in indices]))


class ProblemQuery(Input):
    dimension: int | None = Field(None, ge=1)
    """Describe the problem at this dimension."""
    objectives: int | None = None
    """Describe a DTLZ problem with this many objectives."""


@router.get("/problems/{name}")
def get_problem(
    name: Annotated[str, Path(examples=["spring"])], query: Annotated[ProblemQuery, Query()], services: InjectedServices
) -> Json[Problem]:
    """Names match whatever their case, spaces, `-` and `_`."""
    services.limits.check("dimension", query.dimension or 0, "/dimension")
    return Json(problem_reply(find_or_404(PROBLEMS, name).name, query.dimension, query.objectives))


_EXAMPLES = examples(a_published_spring={"problem": "spring", "points": [[0.0524, 0.37417, 10.34209]]})


@router.post("/evaluations")
async def evaluate(
    spec: Annotated[EvaluationSpec, Body(openapi_examples=_EXAMPLES)], services: InjectedServices
) -> Json[Evaluations]:
    """Evaluate the objective and constraints at given points, such as a published design. Nothing is stored."""
    return await services.heavy_work.run_if_heavy(_evaluate, spec, services.limits, threads=services.evaluation_threads)


def _evaluate(spec: EvaluationSpec, limits: Limits) -> Json[Evaluations]:
    return Json(spec.evaluate(limits))
