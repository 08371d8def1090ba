"""Every algorithm, in the catalog's order."""

from optiswarm.engine.algorithms.auto.sequence import Auto
from optiswarm.engine.algorithms.base import Algorithm
from optiswarm.engine.algorithms.bee_colony import Abc
from optiswarm.engine.algorithms.boa import Boa
from optiswarm.engine.algorithms.cma_es import CmaEs
from optiswarm.engine.algorithms.czoa import Czoa
from optiswarm.engine.algorithms.dbo import Dbo
from optiswarm.engine.algorithms.de import De
from optiswarm.engine.algorithms.edbo import Edbo
from optiswarm.engine.algorithms.esoa import Esoa
from optiswarm.engine.algorithms.ga import Ga
from optiswarm.engine.algorithms.goa import Goa
from optiswarm.engine.algorithms.gold_sa import GoldSa
from optiswarm.engine.algorithms.gwo import Gwo
from optiswarm.engine.algorithms.hho import Hho
from optiswarm.engine.algorithms.iesoa import Iesoa
from optiswarm.engine.algorithms.izoa import Izoa
from optiswarm.engine.algorithms.jade import Jade
from optiswarm.engine.algorithms.l_shade import LShade
from optiswarm.engine.algorithms.l_srtde import LSrtde
from optiswarm.engine.algorithms.logistic_woa import LogisticWoa
from optiswarm.engine.algorithms.mfo import Mfo
from optiswarm.engine.algorithms.mi_zoa import MiZoa
from optiswarm.engine.algorithms.msczoa import Msczoa
from optiswarm.engine.algorithms.msczoa_ablations import Lzoa, Pzoa, Szoa
from optiswarm.engine.algorithms.pso import Pso
from optiswarm.engine.algorithms.random_search import RandomSearch
from optiswarm.engine.algorithms.salp_swarm import SalpSwarm
from optiswarm.engine.algorithms.sca import Sca
from optiswarm.engine.algorithms.several.mo_edbo import MoEdbo
from optiswarm.engine.algorithms.several.nsga2 import Nsga2
from optiswarm.engine.algorithms.several.nsga3 import Nsga3
from optiswarm.engine.algorithms.soa import Soa
from optiswarm.engine.algorithms.sparrow_search import SparrowSearch
from optiswarm.engine.algorithms.surrogate import Surrogate
from optiswarm.engine.algorithms.tlbo import Tlbo
from optiswarm.engine.algorithms.tso import Tso
from optiswarm.engine.algorithms.woa import Woa
from optiswarm.engine.algorithms.zoa import Zoa
from optiswarm.inputs.names import Registry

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
    Lzoa,
    Szoa,
    Pzoa,
    Izoa,
    Czoa,
    Gwo,
    Hho,
    Tso,
    Ga,
    Boa,
    Goa,
    GoldSa,
    Mfo,
    Soa,
    Tlbo,
    Sca,
    SalpSwarm,
    SparrowSearch,
    Abc,
    Pso,
    De,
    Jade,
    LShade,
    LSrtde,
    CmaEs,
    Surrogate,
    RandomSearch,
    Nsga2,
    Nsga3,
    MoEdbo,
)
_ABSENT = {
    "ssa": "'ssa' is ambiguous: papers use it for two algorithms. Choose 'salp-swarm' (Mirjalili et al., 2017) or "
    "'sparrow-search' (Xue and Shen, 2020)."
}

ALGORITHMS = Registry("algorithm", {algorithm.about.name: algorithm for algorithm in _ALL}, _ABSENT)
FOR_ONE_OBJECTIVE = tuple(each.about.name for each in _ALL if each.about.objectives != "several")
FOR_SEVERAL_OBJECTIVES = tuple(each.about.name for each in _ALL if each.about.objectives != "one")
