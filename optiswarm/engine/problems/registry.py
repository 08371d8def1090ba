"""Every built-in problem, in the catalog's order."""

from optiswarm.engine.problems.base import Definition
from optiswarm.engine.problems.cec.cec2017 import CEC2017, WITHDRAWN
from optiswarm.engine.problems.cec.cec2022 import CEC2022
from optiswarm.engine.problems.classic import CLASSIC
from optiswarm.engine.problems.engineering import ENGINEERING
from optiswarm.engine.problems.trade_offs.dtlz import DTLZ
from optiswarm.engine.problems.trade_offs.engineering import ENGINEERING_TRADE_OFFS
from optiswarm.engine.problems.trade_offs.zdt import ZDT
from optiswarm.inputs.names import Registry

_ALL: tuple[Definition, ...] = (*CLASSIC, *CEC2017, *CEC2022, *ENGINEERING, *ZDT, *DTLZ, *ENGINEERING_TRADE_OFFS)
_ABSENT = WITHDRAWN | {"zdt5": "ZDT5 is defined on bit strings, and is not built in. Choose zdt1 to zdt4, or zdt6."}

PROBLEMS = Registry("problem", {definition.name: definition for definition in _ALL}, _ABSENT)
SUITES = Registry("suite", {each.suite: [member for member in _ALL if member.suite == each.suite] for each in _ALL})
