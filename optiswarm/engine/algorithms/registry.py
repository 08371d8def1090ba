"""Every algorithm, in the catalog's order."""

from optiswarm.engine.algorithms.auto import Auto
from optiswarm.engine.algorithms.base import Algorithm
from optiswarm.engine.algorithms.dbo import Dbo
from optiswarm.engine.algorithms.edbo import Edbo
from optiswarm.engine.algorithms.esoa import Esoa
from optiswarm.engine.algorithms.iesoa import Iesoa
from optiswarm.engine.algorithms.l_shade import LShade
from optiswarm.engine.algorithms.logistic_woa import LogisticWoa
from optiswarm.engine.algorithms.mi_zoa import MiZoa
from optiswarm.engine.algorithms.msczoa import Msczoa
from optiswarm.engine.algorithms.woa import Woa
from optiswarm.engine.algorithms.zoa import Zoa
from optiswarm.names import Registry

_ALL: tuple[type[Algorithm], ...] = (
    Auto,
    MiZoa,
    Msczoa,
    Edbo,
    LogisticWoa,
    Iesoa,
    Zoa,
    Dbo,
    Woa,
    Esoa,
    LShade,
)

ALGORITHMS = Registry("algorithm", {algorithm.about.name: algorithm for algorithm in _ALL})
