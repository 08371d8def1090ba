import math

import numpy as np
import pytest

from optiswarm.engine.algorithms.woa import Woa
from optiswarm.engine.algorithms.zoa import Zoa
from optiswarm.engine.core import checkpoint
from optiswarm.engine.core.checkpoint import CheckpointError
from optiswarm.engine.methods.search.loop import Search
from tests.engine.searches import BOX, finish, outcome, plan_of, problem_of, step

PLAN = plan_of(Zoa, iterations=3)


def saved():
    search = Search(PLAN, 0)
    step(search)
    return search.save()


def test_scalars_come_back_exactly_and_with_their_types():
    scalars = {"a": 0.1 + 0.2, "b": 2**63 + 1, "c": True, "d": None, "e": "x", "f": -math.inf, "g": 5e-324, "h": 1.0}
    assert repr(checkpoint.from_bytes(checkpoint.to_bytes(scalars))) == repr(scalars)
    assert checkpoint.from_bytes(checkpoint.to_bytes({"n": np.int64(3)})) == {"n": 3}


def test_arrays_come_back_exactly_and_ready_for_kernels():
    arrays = {
        "flags": np.array([True, False, True]),
        "strided": np.arange(12.0).reshape(3, 4).T[::2],
        "rng": np.array([2**64 - 1], dtype=np.uint64),
        "scores": np.array([complex(math.inf, math.nan)]),
        "empty": np.empty((0, 3)),
    }
    loaded = checkpoint.from_bytes(checkpoint.to_bytes(arrays))
    for name, array in arrays.items():
        copy = loaded[name]
        assert (copy.dtype, copy.shape, copy.tobytes()) == (array.dtype, array.shape, array.tobytes())
        assert copy.flags.carray


@pytest.mark.parametrize(
    "spoil",
    [lambda data: b"", lambda data: b"OSC9" + data[4:], lambda data: data[:40], lambda data: data[:-1]],
    ids=["empty", "another format", "cut in the header", "cut in the arrays"],
)
def test_a_damaged_checkpoint_is_refused(spoil):
    with pytest.raises(CheckpointError):
        Search(PLAN, 0).resume(spoil(saved()))


@pytest.mark.parametrize("name", ["evaluations", "algorithm.pioneer"])
def test_a_checkpoint_that_lacks_some_state_is_refused(name):
    state = checkpoint.from_bytes(saved())
    del state[name]
    with pytest.raises(CheckpointError):
        Search(PLAN, 0).resume(checkpoint.to_bytes(state))


@pytest.mark.parametrize(
    "plan",
    [plan_of(Woa, iterations=3), plan_of(Zoa, problem_of(variables=BOX[:2]), iterations=3)],
    ids=["algorithm", "dimension"],
)
def test_a_checkpoint_of_another_search_is_refused(plan):
    with pytest.raises(CheckpointError):
        Search(plan, 0).resume(saved())


def test_a_finished_search_stays_finished():
    search = Search(PLAN, 0)
    finish(search)
    loaded = Search(PLAN, 0).resume(search.save())
    loaded.advance()
    assert outcome(loaded) == outcome(search)


def test_a_first_batch_that_release_0_1_0_left_untold_carries_on():
    search = Search(PLAN, 0)
    search.ask()
    loaded = Search(PLAN, 0).resume(checkpoint.to_bytes(checkpoint.from_bytes(search.save()) | {"algorithm.phase": -1}))
    finish(search)
    finish(loaded)
    assert outcome(loaded) == outcome(search)
