"""What is stored and reported of a run's best point."""

from optiswarm.engine.search import Search
from optiswarm.replies.results import Design


def design_of(search: Search) -> Design | None:
    """None until a point has had a finite value."""
    best, problem = search.best, search.plan.problem
    if best is None:
        return None
    design: Design = {"x": best.x, "constraints": best.constraints}
    if variables := problem.space.named(best.x):
        design["variables"] = variables
    if problem.best_known is not None:
        design["gap"] = abs(best.value - problem.best_known) if best.violation == 0 else None
    if used := search.algorithm.used(search.evaluations):
        design["used"] = used
    return design
