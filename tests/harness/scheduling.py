"""Which tests are slow, and in what order and groups they run. Both follow from what a test uses."""

from collections import Counter
from functools import cache
from inspect import getsource

import pytest
from hypothesis import is_hypothesis_test

_SERVERS = {"embedded", "cluster", "postgres", "postgresql", "deployment", "browser"}
_STARTERS = ("Deployment(", "Postgres(", "Redis(", "subprocess.")
_WHOLE_JOBS = ("tests/engine/methods/", "tests/worker/")  # where each case of a test solves a problem


def _uses(item):
    """Its fixtures, and those that a parameter names for `getfixturevalue`."""
    values = item.callspec.params.values() if hasattr(item, "callspec") else ()
    return {*item.fixturenames, *(each for each in values if isinstance(each, str))}


@cache
def _starts_programs(module):
    source = getsource(module)
    return any(call in source for call in _STARTERS)


def _cost(item):
    """A guess, in which a test of a few lines in this process counts as 1."""
    if _starts_programs(item.module) or "browser" in item.fixturenames or item.get_closest_marker("slow"):
        return 200
    if _SERVERS & _uses(item) or is_hypothesis_test(item.obj):
        return 50
    return 10 if hasattr(item, "callspec") and item.nodeid.startswith(_WHOLE_JOBS) else 1


def _group(item):
    """One process runs a whole group, so a cluster starts once, and so does what the tests of a file share."""
    return "cluster" if "cluster" in _uses(item) else item.nodeid.partition("::")[0]


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    costs, with_slow_tests = Counter(), set()
    for item in items:  # before `-m` and xdist read the markers
        cost, group = _cost(item), _group(item)
        costs[group] += cost
        item.add_marker(pytest.mark.xdist_group(group))
        if cost > 1:
            item.add_marker("slow")
            with_slow_tests.add(group)
    yield
    # Quick groups go last, so that no process is left alone with a long one at the end.
    items.sort(key=lambda item: (_group(item) not in with_slow_tests, -costs[_group(item)], _group(item)))
