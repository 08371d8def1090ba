"""The problem of imported runs, of which the service knows only the label."""

import math
from typing import Any, Literal, NoReturn

from optiswarm.config.limits import Limits
from optiswarm.engine.core.space import Space, Variable
from optiswarm.engine.problems.base import Problem
from optiswarm.fields.common import Label
from optiswarm.inputs.base import Count, Input
from optiswarm.inputs.errors import InputError


def _refuse() -> NoReturn:
    raise InputError("/computed_by", "An imported problem is only a label, so nothing can run on it. Leave this out.")


class LabelSpec(Input):
    """Only in replies: the problem of imported runs. It is never a built-in one, whatever its name."""

    name: Label
    computed_by: Literal["caller"]
    goal: Literal["minimize", "maximize"] = "minimize"
    dimension: Count | None = None
    """The number of variables, if the runs came with their points."""

    def build(self) -> Problem:
        space = Space([Variable(-math.inf, math.inf)] * (self.dimension or 1))
        return Problem(space, _refuse, maximize=self.goal == "maximize")

    def resolve(self, limits: Limits) -> NoReturn:
        _refuse()


def is_label(problem: Any) -> bool:
    return isinstance(problem, LabelSpec) or (isinstance(problem, dict) and problem.get("computed_by") is not None)
