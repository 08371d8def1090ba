import numba
import numpy as np
import pytest
from scipy import stats

from optiswarm.engine.numerics.random import (
    below,
    cauchy,
    draw,
    fill_cauchy,
    fill_normal,
    fill_uniform,
    new_rng,
    normal,
)
from tests.engine.draws import Draws, rng_at

# The first outputs of Vigna's splitmix64.c for two seeds.
PUBLISHED = {
    0: [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F],
    1234567: [6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431, 16408922859458223821],
}


@numba.njit
def fill_singly(rng, out):
    for i in range(out.shape[1]):
        out[0, i], out[1, i], out[2, i] = normal(rng), cauchy(rng), below(rng, 7)


@pytest.mark.parametrize("seed", PUBLISHED)
def test_draws_are_the_top_53_bits_of_splitmix64(seed):
    words, rng, replay = PUBLISHED[seed], rng_at(seed), Draws([seed])
    assert [draw(rng) for _ in words] == [(word >> 11) / 2**53 for word in words]
    assert [replay.word() for _ in words] == words


@pytest.mark.parametrize(("shape", "used"), [((0, 3), 0), ((1, 1), 8), ((2, 4), 8), ((3, 3), 16), ((5, 7), 40)])
def test_a_fill_gives_the_single_draws_and_uses_them_up_in_eights(shape, used):
    bulk, single, out = rng_at(2**64 - 1), rng_at(2**64 - 1), np.empty(shape)
    fill_uniform(bulk, out)
    assert out.ravel().tolist() == [draw(single) for _ in range(used)][: out.size]
    assert bulk == single


@pytest.mark.parametrize("fill", [fill_uniform, fill_normal, fill_cauchy])
def test_a_fill_writes_all_of_its_array_and_nothing_beyond(fill):
    for size in range(20):
        memory = np.full((40, 1), np.nan)
        fill(new_rng(0), memory[:size])
        assert np.isfinite(memory).ravel().tolist() == [True] * size + [False] * (40 - size)


@pytest.mark.parametrize(("fill", "law"), [(fill_uniform, "uniform"), (fill_normal, "norm"), (fill_cauchy, "cauchy")])
def test_a_fill_follows_its_law_and_its_lanes_are_uncorrelated(fill, law):
    out = np.empty((5000, 16))
    fill(new_rng(1), out)
    assert stats.kstest(out.ravel(), law).pvalue > 0.001
    assert abs(stats.spearmanr(out).statistic - np.eye(16)).max() < 0.06


def test_single_draws_follow_their_laws():
    out = np.empty((3, 30_000))
    fill_singly(new_rng(1), out)
    assert stats.kstest(out[0], "norm").pvalue > 0.001
    assert stats.kstest(out[1], "cauchy").pvalue > 0.001
    values, counts = np.unique(out[2], return_counts=True)
    assert values.tolist() == list(range(7))
    assert stats.chisquare(counts).pvalue > 0.001


def test_streams_and_seeds_give_different_states():
    assert len({int(new_rng(stream, seed)[0]) for stream in (1, 2) for seed in range(100)}) == 200
