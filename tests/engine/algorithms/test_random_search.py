from tests.engine.algorithms.placing import assert_close, clock_at, feasible, in_box, place


def test_every_batch_is_uniform_in_the_box():
    search, draws = place("random-search", 0)
    for t in (1, 2):
        assert_close(search.ask(clock_at(t)), in_box(draws.uniforms(3, 3)))
        search.tell(feasible(1, 2, 3))
