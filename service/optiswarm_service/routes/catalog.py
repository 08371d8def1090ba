"""/v1/algorithms, /v1/problems and /v1/evaluations"""

from typing import Annotated

from anyio import to_thread
from fastapi import Body, Path, Query
from pydantic import Field

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.engine.problems.registry import PROBLEMS
from optiswarm.inputs import Input
from optiswarm.requests.evaluation import EvaluationSpec
from optiswarm_service.http.checked_route import new_router
from optiswarm_service.http.responses import Json
from optiswarm_service.http.submitting import PageQuery, entry, page_of
from optiswarm_service.replies.base import Page, examples
from optiswarm_service.replies.catalog import Algorithm, Evaluations, Problem
from optiswarm_service.services import Context
from optiswarm_service.views.catalog import algorithm_view, problem_view

router = new_router("Catalog")


@router.get("/algorithms", response_model=Page[Algorithm])
def list_algorithms(query: Annotated[PageQuery, Query()]) -> Json:
    """Every algorithm, with its parameters, its source and its departures from that."""
    names = ALGORITHMS.names
    return page_of(query, len(names), lambda indices: [algorithm_view(names[k]) for k in indices])


@router.get("/algorithms/{name}", response_model=Algorithm)
def get_algorithm(name: Annotated[str, Path(examples=["mi-zoa"])]) -> Json:
    """Names match whatever their case, spaces, `-` and `_`."""
    return Json(algorithm_view(entry(ALGORITHMS, name).about.name))


@router.get("/problems", response_model=Page[Problem])
def list_problems(query: Annotated[PageQuery, Query()]) -> Json:
    """Every built-in problem, with its variables, constraints and best known value."""
    names = PROBLEMS.names
    return page_of(query, len(names), lambda indices: [problem_view(names[k]) for k in indices])


class ProblemQuery(Input):
    dimension: int | None = Field(None, ge=1)
    """Describe it at this dimension."""


@router.get("/problems/{name}", response_model=Problem)
def get_problem(
    name: Annotated[str, Path(examples=["spring"])], query: Annotated[ProblemQuery, Query()], services: Context
) -> Json:
    """Names match whatever their case, spaces, `-` and `_`."""
    services.limits.check("dimension", query.dimension or 0, "/dimension")
    return Json(problem_view(entry(PROBLEMS, name).name, query.dimension))


_EXAMPLES = examples(a_published_spring={"problem": "spring", "points": [[0.0524, 0.37417, 10.34209]]})


@router.post("/evaluations", response_model=Evaluations)
async def evaluate(spec: Annotated[EvaluationSpec, Body(openapi_examples=_EXAMPLES)], services: Context) -> Json:
    """Check any design, a published one too. Nothing is stored."""
    return await to_thread.run_sync(lambda: Json(spec.evaluate(services.limits)), limiter=services.evaluating)
