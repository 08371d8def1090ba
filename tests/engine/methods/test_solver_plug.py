"""A solver that the engine has never heard of is chosen, served, and ended like any other."""

import subprocess
import sys
from pathlib import Path

import pytest

from optiswarm.backends.messages import Solver, Task
from optiswarm.backends.process import SolverPool, SolverProcess
from optiswarm.backends.registry import SOLVERS, solver_for
from optiswarm.engine.methods.choice import open_run
from optiswarm.engine.methods.exact.calls import call_solver
from optiswarm.engine.methods.exact.translation import translate
from optiswarm.engine.methods.solving.context import RunEndedError, SolveContext
from tests.engine.methods.solving import plan_of, variable

STAND_IN = Solver("corner", "Corner", "stand_in_solver", {"integers", "lists"}, gap=1e-9)
BOX = {"variables": [variable("n", 0, 10**4, type="integer", size=3)], "maximize": "n[0] - n[1] + 2*n[2]"}
CORNER = [10**4, 0, 10**4]


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parent))
    SOLVERS.insert(0, STAND_IN)
    yield (pool := SolverPool())
    SOLVERS.remove(STAND_IN)
    for process in pool._idle.values():
        process.end()


def answer(pool, solver, task):
    with pool.start(solver, task) as process:
        return process.receive(60).point.tolist()


def test_the_first_solver_that_takes_all_that_is_needed_is_chosen(pool):
    needs = [{"integers"}, {"integers", "reals"}, {"integers", "curves"}, {"lists"}]
    assert [solver_for(each).name for each in needs] == ["corner", "highs", "scip", "corner"]


def test_a_registered_solver_proves_a_model_and_is_named(pool, monkeypatch):
    monkeypatch.setenv("FATE", "finish")
    run = open_run(plan_of(BOX), 1, solvers=pool)
    run.advance()
    run = run.report()
    assert (run.best.x, run.assessment.status, run.used["corner"] > 0) == (CORNER, "proven", True)


def test_a_task_need_be_no_formulation_and_libraries_are_kept_apart(pool):
    pool.prepare("reals")
    assert answer(pool, STAND_IN, [30, 10, 20]) == [1, 2, 0]
    assert answer(pool, STAND_IN, "modules") == [False, False]


def test_choosing_a_solver_loads_no_library():
    code = "import sys, optiswarm.backends.process; sys.exit('highspy' in sys.modules or 'pyscipopt' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


class Clock:
    """It stands still until the solver has sent two points, and then jumps while the second lies unread."""

    def __init__(self, monkeypatch, later):
        self.seconds, receive = 0.0, SolverProcess.receive

        def receive_and_jump(process, seconds):
            if (report := receive(process, seconds)) and later and process._connection.poll(60):
                self.seconds = later
            return report

        monkeypatch.setattr(SolverProcess, "receive", receive_and_jump)

    def now(self):
        return self.seconds

    def breathe(self, meanwhile):
        pass


@pytest.mark.parametrize(
    ("fate", "stop", "later", "ending", "warning"),
    [
        ("crash", {}, 0, "failed", "Corner crashed"),
        ("hang", {}, 1e6, "stopped", "Corner took too long"),
        ("hang", {"seconds": 10}, 9.6, "stopped", ""),
        ("hang", {"seconds": 10}, 11, "seconds", ""),
    ],
)
def test_a_solver_that_is_cut_off_leaves_its_best_point(pool, monkeypatch, fate, stop, later, ending, warning):
    monkeypatch.setenv("FATE", fate)
    context = SolveContext(plan_of(BOX, stop=stop), Clock(monkeypatch, later), pool)
    context.count(1)
    translation = translate(context.functions, None)
    try:
        report = call_solver(context, Task(translation.formulation, 1.0), translation.point)
        assert report.status == ending
        assert ending == "failed" or translation.value(report.bound) < context.best.value
    except RunEndedError as ended:
        assert ended.reason == ending
    assert (context.best.x.tolist(), pool._idle) == (CORNER, {})
    assert [each[: len(warning)] for each in context.findings.warnings] == ([warning] if warning else [])
