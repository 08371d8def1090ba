"""An experiment of which some algorithms run here, and the rest on the service."""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from queue import Empty
from typing import Any, Self

from optiswarm import __version__
from optiswarm.analysis.fairness import listing
from optiswarm.config.cores import usable_cores
from optiswarm.inputs.names import counted
from optiswarm.own_algorithm.failures import Failure
from optiswarm.own_algorithm.functions import Function, UnusableFunctionError, entry_for
from optiswarm.own_algorithm.pool import Finished, Pool, Task
from optiswarm_client import ApiError, Client, Experiment, OptiswarmError
from optiswarm_client.options import Named

_UPLOAD_EVERY = 0.5  # seconds
_ASK_EVERY = 5.0  # while no run ends: this renews the service's wait, and notices a cancel
_MOST_TRACEBACKS = 5


def _to_standard_error(text: str) -> None:
    print(text, file=sys.stderr)


class OwnAlgorithms:
    """The functions among an experiment's algorithms. As a context, it holds the processes that run them."""

    def __init__(
        self,
        algorithms: Sequence[Function | Named],
        workers: int | None = None,
        start_method: str | None = None,
        say: Callable[[str], None] = _to_standard_error,
    ) -> None:
        if workers is not None and workers < 1:
            raise ValueError("Give at least 1 as `workers`, or leave it out for one on each core.")
        self._functions: dict[str, Function] = {}
        self.entries = [self._entry(each) for each in algorithms]  # what the service is told
        self._pool = Pool(self._functions, (workers or usable_cores()) if self._functions else 0, start_method)
        self._say = say
        self.failures = Counter[str]()  # of each kind

    def _entry(self, algorithm: Function | Named) -> Named:
        given: Any = {"function": algorithm} if callable(algorithm) else algorithm
        if not isinstance(given, Mapping) or "function" not in given:
            return given
        function = given["function"]
        entry = entry_for(function, {key: value for key, value in given.items() if key != "function"})
        if self._functions.setdefault(entry["name"], function) != function:
            detail = f'Two functions are called {entry["name"]}. Give one as {{"function": ..., "name": "another"}}.'
            raise UnusableFunctionError(detail)
        return entry

    def __enter__(self) -> Self:
        try:
            self._pool.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._pool.close()

    def compute(self, client: Client, experiment: Experiment) -> Iterator[None]:
        """Run and upload until all is done, or the experiment has ended. It yields as it updates `experiment`."""
        tasks = self._tasks(client, experiment)
        if tasks and experiment.data["version"] != __version__:
            self._say(
                f"The service is release {experiment.data['version']} and this is {__version__}. Your function "
                "meets this release's problems, so install the service's to be sure that they are the same."
            )
        self._pool.run(tasks)
        left, short = len(tasks), Counter[str]()
        while left and not experiment.done:
            finished = self._gather(left)
            left -= len(finished)
            for task, result in finished:
                if isinstance(result, Failure):
                    self._report(task, result)
                elif _returned_early(task, result.evaluations):
                    short[task.cell["algorithm"]] += 1
            _upload(client, experiment, finished)
            yield
        self.close()
        if self.failures:
            self._say(f"{self.failures.total():,} of {counted(len(tasks), 'run')} of your own failed.")
        if short:
            names = listing(list(short))
            self._say(f"In {counted(short.total(), 'run')}, {names} returned before the budget was used.")

    def _tasks(self, client: Client, experiment: Experiment) -> list[Task]:
        cells = [(cell, client.get_job(cell["id"]).spec) for cell in experiment.cells if "computed_by" in cell]
        ours = [(cell, spec) for cell, spec in cells if spec["algorithm"]["name"] in self._functions]
        return [Task(cell, spec, run) for cell, spec in ours for run in range(spec["runs"])]

    def _gather(self, most: int) -> list[Finished]:
        finished: list[Finished] = []
        began = time.monotonic()
        with suppress(Empty):
            while len(finished) < most:
                patience = began + (_UPLOAD_EVERY if finished else _ASK_EVERY) - time.monotonic()
                arrived = self._pool.finished.get(timeout=max(patience, 0))
                if isinstance(arrived, Exception):
                    raise arrived
                finished.append(arrived)
        return finished

    def _report(self, task: Task, failure: Failure) -> None:
        """A fault that repeats is shown once."""
        self.failures[failure.kind] += 1
        if self.failures[failure.kind] == 1 and len(self.failures) <= _MOST_TRACEBACKS:
            self._say(f"Run {task.run} of {task.cell['algorithm']} on {task.cell['problem']} failed.\n{failure.shown}")


def _returned_early(task: Task, evaluations: int) -> bool:
    stop = task.spec["stop"]
    return evaluations < stop["evaluations"] and stop.keys() <= {"evaluations", "iterations"}


def _upload(client: Client, experiment: Experiment, finished: list[Finished]) -> None:
    runs = [
        {"algorithm": task.cell["algorithm"], "problem": task.cell["problem"], "run": task.run}
        | ({"error": result.sent} if isinstance(result, Failure) else vars(result))
        for task, result in finished
    ]
    try:
        experiment.data = client.upload_runs(experiment, runs).data
    except ApiError as error:
        ended = {cell["id"] for cell in experiment.refresh().cells if cell["status"] in ("cancelled", "failed")}
        if error.status != 409 or not all(task.cell["id"] in ended for task, _ in finished):
            raise


def run_experiment(
    algorithms: Sequence[Function | Named],
    *,
    client: Client | None = None,
    workers: int | None = None,
    start_method: str | None = None,
    **request: Any,
) -> Experiment:
    """As `Client.experiment`, but an algorithm may be a function of (problem, rng). Returns when all has ended.

    Functions run here, in `workers` processes, by default one for each core. For settings or a sweep, give
    `{"function": search, "parameters": {...}}`. Tracebacks go to standard error, and Ctrl-C cancels.
    """
    listed = [algorithms] if callable(algorithms) or isinstance(algorithms, (str, Mapping)) else algorithms
    with OwnAlgorithms(listed, workers, start_method) as own:
        client = client or Client()  # the experiment goes on using it
        experiment = client.experiment(algorithms=own.entries, **request)
        try:
            for _ in own.compute(client, experiment):
                pass
            return experiment.wait()
        except BaseException:
            own.close()
            with suppress(OptiswarmError):
                experiment.cancel()
            raise
