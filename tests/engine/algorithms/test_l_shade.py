import numpy as np
import pytest

from optiswarm.engine.algorithms.l_shade import LShade
from optiswarm.engine.methods.search.loop import Search
from tests.engine.algorithms.placing import LOWER, SEEDS, UPPER, X, assert_close, clock_at, feasible, place
from tests.engine.draws import Draws
from tests.engine.searches import plan_of, step

AGENTS, VALUES = np.vstack([X, [9.0, -3.5, -5.0]]), [5, 2, 9, 3]


def generation(shade, values, controls=None):
    trials = shade.ask(clock_at(1)).copy()
    if controls:
        shade.controls[:] = controls
    shade.tell(feasible(*values))
    return trials


def draw_controls(draws, memory, seen):
    mean_f, mean_cr = memory[draws.below(len(memory))]
    while (f := mean_f + 0.1 * draws.cauchy()) <= 0:
        seen.add("F drawn again")
    cr = mean_cr + 0.1 * draws.normal()
    seen.update(["F cut"] * (f > 1) + ["CR cut"] * (not 0 <= cr <= 1))
    return min(f, 1), np.clip(cr, 0, 1)


def other_than(draws, count, *taken):
    while (index := draws.below(count)) in taken:
        pass
    return index


def test_trials_are_current_to_pbest_with_an_archive_and_binomial_crossover():
    memory, archive, seen = [(0.1, 0.05), (0.9, 0.95), (0.5, 0.5)], [[-9.0, 7.0, 2.5]], set()
    pool = np.vstack([AGENTS, archive])
    for seed in SEEDS:
        shade, draws = place("l-shade", seed, AGENTS, VALUES, memory_size=3)
        shade.memory[:], shade.archive[:1], shade.archived = memory, archive, 1
        controls = [draw_controls(draws, memory, seen) for _ in AGENTS]
        u, expected = draws.uniforms(4, 3), []
        for i, (x, (f, cr)) in enumerate(zip(AGENTS, controls, strict=True)):
            best = AGENTS[[1, 3][draws.below(2)]]
            r1 = other_than(draws, 4, i)
            r2 = other_than(draws, 5, i, r1)
            v = x + f * (best - x) + f * (pool[r1] - pool[r2])
            taken = (u[i] < cr) | (np.arange(3) == draws.below(3))
            events = {"archive": r2 == 4, "below": any(taken & (v < LOWER)), "above": any(taken & (v > UPPER))}
            seen.update(name for name, happened in events.items() if happened)
            v = np.where(v < LOWER, (LOWER + x) / 2, np.where(v > UPPER, (UPPER + x) / 2, v))
            expected.append(np.where(taken, v, x))
        assert_close(shade.ask(clock_at(1)), expected)
    assert seen == {"F drawn again", "F cut", "CR cut", "archive", "below", "above"}


def test_a_tie_replaces_its_parent_but_only_a_success_archives_it():
    shade, _ = place("l-shade", 0, AGENTS, VALUES)
    trials = generation(shade, [4, 2, 6, 8])
    assert np.array_equal(shade.agents, [*trials[:3], AGENTS[3]])
    assert np.array_equal(shade.archive[: shade.archived], AGENTS[[0, 2]])


def test_a_full_archive_loses_a_random_member():
    for seed in range(6):
        shade, _ = place("l-shade", seed, AGENTS, VALUES, archive_rate=0.5)
        shade.ask(clock_at(1))
        expected = AGENTS[:2].copy()
        expected[Draws(shade.rng).below(2)] = AGENTS[2]
        shade.tell(feasible(0, 0, 0, 99))
        assert np.array_equal(shade.archive[: shade.archived], expected)


def test_memories_take_turns_to_store_lehmer_means_weighted_by_gain():
    shade, _ = place("l-shade", 0, AGENTS, VALUES, memory_size=2)
    controls = [(0.2, 0.9), (0.7, 0.7), (0.6, 0.3), (0.9, 0.1)]
    generation(shade, [4, 2, 6, 8], controls)
    successes, weights = np.array(controls)[[0, 2]], np.array([1, 3]) / 4
    first = weights @ successes**2 / (weights @ successes)
    assert_close(shade.memory, [first, (0.5, 0.5)])
    generation(shade, [99] * 4)
    generation(shade, [99, 1, 99, 99], controls)
    assert_close(shade.memory, [first, controls[1]])
    generation(shade, [99, 99, 99, 1], controls)
    assert_close(shade.memory, [controls[3], controls[1]])


def test_a_memory_whose_successes_all_had_cr_zero_stays_at_zero():
    shade, _ = place("l-shade", 0, AGENTS, VALUES, memory_size=1)
    generation(shade, [4, 99, 99, 99], [(0.5, 0.0)] * 4)
    generation(shade, [3, 99, 99, 99], [(0.5, 0.8)] * 4)
    generation(shade, [99] * 4)
    assert shade.controls[:, 1].tolist() == [0] * 4


def test_the_population_falls_linearly_to_four_and_loses_its_worst():
    search = Search(plan_of(LShade, population=30, evaluations=1000), 0)
    step(search)
    step(search)
    shade = search.algorithm
    while search.evaluations < 996:
        size, values = round(30 + (4 - 30) * search.evaluations / 1000), np.sort(shade.scores.imag)
        points = search.ask()
        assert len(points) == size
        assert np.array_equal(np.sort(shade.scores.imag), values[:size])
        assert shade.archived <= round(2.6 * size)
        search.tell(*search.plan.problem.evaluator()(points, None))
    assert size == 4


@pytest.mark.parametrize(("dimension", "population"), [(1, 18), (30, 540), (117, 2106), (1000, 250)])
def test_the_default_population_is_18_d_until_that_is_too_large(dimension, population):
    assert LShade.default_population(dimension) == population
