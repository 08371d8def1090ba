"""Every built-in problem, in the catalog's order."""

from optiswarm.engine.problems.base import Definition
from optiswarm.engine.problems.classic import CLASSIC
from optiswarm.engine.problems.engineering import ENGINEERING
from optiswarm.names import Registry

_ALL: tuple[Definition, ...] = (*CLASSIC, *ENGINEERING)

PROBLEMS = Registry("problem", {definition.name: definition for definition in _ALL})
