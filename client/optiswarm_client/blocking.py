"""Generated from asynchronous.py by scripts/write_blocking_client.py. Do not edit."""

import math
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, suppress
from typing import Any, Literal, Self, Unpack, overload

import httpx

from optiswarm_client import calls, options
from optiswarm_client.blocking_connection import Connection
from optiswarm_client.calls import Call
from optiswarm_client.errors import OptiswarmError, WaitTimeoutError
from optiswarm_client.evaluators import Evaluator, Workers
from optiswarm_client.event_reader import EventReader
from optiswarm_client.http_options import http_options
from optiswarm_client.job_state import LONGEST_WAIT, ExperimentState, JobState, Submission
from optiswarm_client.objective import WHOLE_BATCH, Objective, outcome
from optiswarm_client.options import ComparisonOptions, MinimizeOptions, Named, StudyPlotOptions, TextFormat
from optiswarm_client.records import Best, Event, FittedValues, Json, Run, Trial


class _Handle(Submission):
    def __init__(self, connection: Connection, data: Json) -> None:
        super().__init__(data)
        self._connection = connection

    def _update(self, call: Call) -> Self:
        self.data = self._connection.send(call)
        return self

    def refresh(self) -> Self:
        return self._update(Call("GET", self._path))

    def wait(self, timeout: float | None = None) -> Self:
        """Until it has succeeded or been cancelled. Raises FailedError, or WaitTimeoutError after `timeout` s."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        while not self.done:
            wait = min(LONGEST_WAIT, max(deadline - time.monotonic(), 0))
            self._update(Call("GET", self._path, wait=wait, deadline=deadline))
            if not self.done and time.monotonic() >= deadline:
                raise WaitTimeoutError(f"{self.id} is still {self.status}, and goes on.")
        self._raise_if_failed()
        return self

    def cancel(self) -> Self:
        """Stop it, and keep what it has found."""
        return self._update(Call("POST", f"{self._path}/cancel"))

    def delete(self) -> None:
        self._connection.send(Call("DELETE", self._path))

    def _events(self, after: str | None, **query: bool) -> Iterator[Event]:
        for event in self._connection.events(EventReader(f"{self._path}/events", query, after)):
            yield self._apply_event(event)


class Job(_Handle, JobState):
    def events(self, *, points: bool = True, after: str | None = None) -> Iterator[Event]:
        """Up to `done`. It reconnects and resumes by itself, so no run or point is missed or repeated."""
        return self._events(after, points=points)

    def runs(self) -> Iterator[Run]:
        return (Run.of(run) for run in self._connection.items(Call("GET", f"{self._path}/runs")))

    def history(self, run: int = 0) -> dict[str, list[float]]:
        """The best so far, in the columns `evaluations`, `iterations`, `value` and `violation`."""
        return self._connection.send(Call("GET", f"{self._path}/runs/{run:d}/history"))

    def fit(self) -> FittedValues:
        """The data, the fitted values and the residuals of a least-squares job. `result.fit` has its errors."""
        return FittedValues.of(self._connection.send(Call("GET", f"{self._path}/fit")))

    def plot(self, format: str = "svg", **how: Unpack[options.PlotOptions]) -> bytes:
        return self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))

    def ask(self, count: int = 1, *, lease_seconds: float | None = None) -> list[Trial]:
        """Up to `count` points of an external job. It waits for some; none means that the job is done."""
        body = {"count": count, "lease_seconds": lease_seconds}
        call = Call("POST", f"{self._path}/ask", body=body, wait=LONGEST_WAIT)
        while not (asked := self._connection.send(call))["trials"]:
            if asked["done"]:
                self.refresh()
                break
        return list(map(Trial.of, asked["trials"]))

    def tell(self, results: Iterable[Mapping[str, Any]]) -> Self:
        """Each has `id`, `value` and any `constraints`. None, NaN and infinity count as failed."""
        return self._update(calls.tell(self._path, results))


class Experiment(_Handle, ExperimentState):
    def events(self, *, after: str | None = None) -> Iterator[Event]:
        """Up to `done`. It reconnects and resumes by itself."""
        return self._events(after)

    @overload
    def comparison(self, format: Literal["json"] = "json", **how: Unpack[ComparisonOptions]) -> Json: ...
    @overload
    def comparison(self, format: TextFormat, **how: Unpack[ComparisonOptions]) -> str: ...
    def comparison(self, format: str = "json", **how: Unpack[ComparisonOptions]) -> Json | str:
        """Figures, tests and ranks over the finished runs."""
        return self._connection.send(Call("GET", f"{self._path}/comparison", {"format": format, **how}))

    def plot(self, format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        return self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))


class Client:
    """`url` and `api_key` default to OPTISWARM_URL and OPTISWARM_API_KEY. Threads may share a blocking client.

    A call that cannot connect or finds the service busy is tried `retries` more times. `timeout` is for each try.
    Any other keyword, such as `verify` or `transport`, goes to httpx.
    """

    def __init__(
        self,
        url: str | None = None,
        api_key: str | None = None,
        *,
        retries: int = 7,
        timeout: float | None = 120,
        **http: Any,
    ) -> None:
        self._connection = Connection(httpx.Client(**http_options(url, api_key, timeout, http)), retries)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.http.close()

    def submit(self, /, problem: Named, **job: Unpack[options.JobOptions]) -> Job:
        """Start a job, and return at once. Each of the problem's `tables` may be a path or a pandas frame."""
        return Job(self._connection, self._connection.send(calls.create("jobs", {"problem": problem, **job})))

    def experiment(self, /, **experiment: Unpack[options.ExperimentOptions]) -> Experiment:
        """Start a `preset`, or `algorithms` on `problems`, and return at once."""
        return Experiment(self._connection, self._connection.send(calls.create("experiments", experiment)))

    def get_job(self, id: str) -> Job:
        return Job(self._connection, self._connection.send(calls.get("jobs", id)))

    def get_experiment(self, id: str) -> Experiment:
        return Experiment(self._connection, self._connection.send(calls.get("experiments", id)))

    def jobs(self, **filters: Unpack[options.JobFilters]) -> Iterator[Job]:
        """Newest first, fetched a page at a time."""
        return (Job(self._connection, data) for data in self._connection.items(Call("GET", "/v1/jobs", filters)))

    def experiments(self, *, status: str | None = None) -> Iterator[Experiment]:
        listed = self._connection.items(Call("GET", "/v1/experiments", {"status": status}))
        return (Experiment(self._connection, data) for data in listed)

    def algorithms(self) -> list[Json]:
        return list(self._connection.items(Call("GET", "/v1/algorithms")))

    def algorithm(self, name: str) -> Json:
        return self._connection.send(calls.get("algorithms", name))

    def problems(self) -> list[Json]:
        return list(self._connection.items(Call("GET", "/v1/problems")))

    def problem(self, name: str) -> Json:
        return self._connection.send(calls.get("problems", name))

    def presets(self) -> list[Json]:
        return list(self._connection.items(Call("GET", "/v1/presets")))

    def evaluate(self, problem: Named, points: Any) -> Json:
        """The `values`, `violations`, `constraints` and `feasible` of the points."""
        return self._connection.send(calls.evaluate(problem, points))

    def read_table(self, table: Any, name: str = "table") -> Json:
        """How the service reads a path, a frame, CSV text or records: its `rows`, `columns` and `warnings`."""
        return self._connection.send(calls.read_table(name, table))

    @overload
    def compare(
        self, jobs: Iterable[Job | str], format: Literal["json"] = "json", **how: Unpack[ComparisonOptions]
    ) -> Json: ...
    @overload
    def compare(self, jobs: Iterable[Job | str], format: TextFormat, **how: Unpack[ComparisonOptions]) -> str: ...
    def compare(self, jobs: Iterable[Job | str], format: str = "json", **how: Unpack[ComparisonOptions]) -> Json | str:
        """As an experiment's comparison, for any stored jobs."""
        return self._connection.send(calls.about_jobs("/v1/comparison", jobs, {"format": format, **how}))

    def plot(self, jobs: Iterable[Job | str], format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        """As an experiment's plot, for any stored jobs."""
        return self._connection.send(calls.about_jobs("/v1/comparison/plot", jobs, {"format": format, **how}))

    def minimize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: Workers = 1,
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        """Search for the least value of a function that runs here, with `workers` calls at a time.

        With `bounds` it gets a NumPy array, or a list where NumPy is not installed; with `variables`, a dict.
        With `constraints=n` it returns (value, [n numbers that hold at <= 0]). None or NaN is a failed point.
        If it raises, the job is cancelled and you get that exception.
        The blocking client also takes an executor as `workers`. The async client also takes a coroutine function.
        """
        return self._optimize(function, Objective("minimize", bounds, job), workers)

    def maximize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: Workers = 1,
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        """As `minimize`, for the greatest value."""
        return self._optimize(function, Objective("maximize", bounds, job), workers)

    def _optimize(self, function: Callable[[Any], Any], objective: Objective, workers: Workers) -> Best:
        with closing(Evaluator(function, objective, workers)) as evaluator:
            job = self.submit(objective.problem, **objective.job_options)
            try:
                while trials := job.ask(**WHOLE_BATCH):
                    _evaluate_batch(job, trials, evaluator, objective)
            except BaseException as error:
                error.add_note(f"{job.id} is cancelled, and keeps any results so far.")
                with suppress(OptiswarmError):
                    job.tell(objective.take_results())
                with suppress(OptiswarmError):
                    job.cancel()
                raise
        return outcome(job.wait())


def _evaluate_batch(job: Job, trials: list[Trial], evaluator: Evaluator, objective: Objective) -> None:
    with closing(evaluator.evaluate(trials)) as evaluated:
        for trial, returned in evaluated:
            objective.record(trial, returned)
            if objective.is_time_to_tell():
                job.tell(objective.take_results())
                if job.done:
                    break
    job.tell(objective.take_results())
