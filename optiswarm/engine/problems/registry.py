"""Every built-in problem, in the catalog's order."""

from optiswarm.engine.problems.base import Definition
from optiswarm.engine.problems.cec2017.suite import CEC2017, WITHDRAWN
from optiswarm.engine.problems.classic import CLASSIC
from optiswarm.engine.problems.engineering import ENGINEERING
from optiswarm.names import Registry

_ALL: tuple[Definition, ...] = (*CLASSIC, *CEC2017, *ENGINEERING)

PROBLEMS = Registry("problem", {definition.name: definition for definition in _ALL}, WITHDRAWN)
SUITES = Registry("suite", {each.suite: [member for member in _ALL if member.suite == each.suite] for each in _ALL})
