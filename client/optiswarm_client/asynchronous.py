"""The client, and its handles of jobs and experiments.

blocking.py is generated from this file. After a change, run `python scripts/write_blocking_client.py`.
"""

import math
import time
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from contextlib import aclosing, suppress
from dataclasses import replace
from typing import Any, Literal, Self, Unpack, overload

import httpx

from optiswarm_client import calls, options
from optiswarm_client.async_connection import AsyncConnection
from optiswarm_client.async_evaluation import AsyncEvaluation
from optiswarm_client.calls import Call
from optiswarm_client.errors import InputError, OptiswarmError, WaitTimeoutError
from optiswarm_client.evaluators import AsyncEvaluator, AsyncWorkers, worker_count
from optiswarm_client.event_reader import EventReader
from optiswarm_client.http_options import http_options
from optiswarm_client.job_state import LONGEST_WAIT, ExperimentState, JobState, Submission
from optiswarm_client.objective import Objective, OtherGoalsError, external_request, in_place_of, outcome, with_goals
from optiswarm_client.options import Catch, ComparisonOptions, MinimizeOptions, Named, StudyPlotOptions, TextFormat
from optiswarm_client.records import Best, Event, FittedValues, Front, Json, Run, Trial, TrialRecord


class _Handle(Submission):
    def __init__(self, connection: AsyncConnection, data: Json) -> None:
        super().__init__(data)
        self._connection = connection

    async def _update(self, call: Call) -> Self:
        query = {**call.query, "fields": self._changing}
        self.data = self.data | await self._connection.send(replace(call, query=query))
        return self

    async def refresh(self) -> Self:
        self.data = await self._connection.send(Call("GET", self._path))
        return self

    async def wait(self, timeout: float | None = None) -> Self:
        """Until it has succeeded or been cancelled. Raises FailedError, or WaitTimeoutError after `timeout` s."""
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        is_long = False
        while not self.done:
            # Most work ends within the first poll. After that, the result is fetched only at the end.
            while is_long and deadline - time.monotonic() > LONGEST_WAIT:
                poll = Call("GET", self._path, {"fields": "done"}, wait=LONGEST_WAIT, deadline=deadline)
                is_long = not (await self._connection.send(poll))["done"]
            wait = min(LONGEST_WAIT, max(deadline - time.monotonic(), 0))
            await self._update(Call("GET", self._path, wait=wait, deadline=deadline))
            if not self.done and time.monotonic() >= deadline:
                raise WaitTimeoutError(f"{self.id} is still {self.status}, and goes on.")
            is_long = bool(self._changing)
        self._raise_if_failed()
        return self

    async def cancel(self) -> Self:
        """Stop it, and keep what it has found."""
        return await self._update(Call("POST", f"{self._path}/cancel"))

    async def delete(self) -> None:
        await self._connection.send(Call("DELETE", self._path))

    async def _events(self, after: str | None, **query: Any) -> AsyncIterator[Event]:
        async for event in self._connection.events(EventReader(f"{self._path}/events", query, after)):
            yield self._apply_event(event)


class AsyncJob(_Handle, JobState):
    def events(self, *, points: bool = True, after: str | None = None) -> AsyncIterator[Event]:
        """Up to `done`. It reconnects and resumes by itself, so no run or point is missed or repeated."""
        return self._events(after, points=points, fields=self._changing)

    def runs(self) -> AsyncIterator[Run]:
        return (Run.of(run) async for run in self._connection.items(Call("GET", f"{self._path}/runs")))

    async def history(self, run: int = 0) -> dict[str, list[float]]:
        """The best so far, in the columns `evaluations`, `iterations`, `value` and `violation`."""
        return await self._connection.send(Call("GET", f"{self._path}/runs/{run:d}/history"))

    async def diversity(self, run: int = 0) -> Json:
        """Of a job with `diversity=True`: columns such as `iterations` and `diversity`, and any points `visited`."""
        return await self._connection.send(Call("GET", f"{self._path}/runs/{run:d}/diversity"))

    async def fit(self) -> FittedValues:
        """The data, the fitted values and the residuals of a least-squares job. `result.fit` has its errors."""
        return FittedValues.of(await self._connection.send(Call("GET", f"{self._path}/fit")))

    async def plot(self, format: str = "svg", **how: Unpack[options.JobPlotOptions]) -> bytes:
        return await self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))

    async def front(self, size: int | None = None, **how: Unpack[options.FrontOptions]) -> Front:
        """The trade-off between several objectives so far, thinned to `size` points, by default 100."""
        return Front.of(await self._connection.send(calls.front(self._path, size, "json", how)))

    async def front_csv(self, size: int | None = None, **how: Unpack[options.FrontOptions]) -> str:
        return await self._connection.send(calls.front(self._path, size, "csv", how))

    async def front_plot(self, format: str = "svg", *, size: int | None = None, run: int | None = None) -> bytes:
        query = {"format": format, "size": size, "run": run}
        return await self._connection.send(Call("GET", f"{self._path}/front/plot", query))

    async def ask(self, count: int = 1, *, lease_seconds: float | None = None) -> list[Trial]:
        """Up to `count` points of an external job. It waits for some; none means that the job is done."""
        call = calls.ask(self._path, count, lease_seconds, LONGEST_WAIT)
        while not (asked := await self._connection.send(call))["trials"]:
            if asked["done"]:
                await self.refresh()
                break
        return list(map(Trial.of, asked["trials"]))

    async def tell(self, results: Iterable[Mapping[str, Any]]) -> Self:
        """Each has `id`, `value` or several `values`, and any `constraints`. None, NaN and infinity count as failed.

        A failure may also be `{"id": ..., "failed": True, "error": "why"}`. The text is cut to 2,000 characters.
        """
        return await self._update(calls.tell(self._path, results))

    async def renew(self, trials: Iterable[Trial | int], *, lease_seconds: float | None = None) -> list[int]:
        """Start the leases of these trials anew. Returns the ids of those that are still out."""
        ids = (trial.id if isinstance(trial, Trial) else trial for trial in trials)
        return (await self._connection.send(calls.renew(self._path, ids, lease_seconds)))["renewed"]

    async def work(
        self, function: Callable[[Any], Any], *, workers: AsyncWorkers = 1, catch: Catch = (), as_array: bool = False
    ) -> Self:
        """Evaluate this external job's trials until it is done. Any number of processes may do so at once.

        The function is as for `minimize`. It gets a dict, or with `as_array` an array.
        If it raises, you get that exception and the job goes on.
        """
        external = self.spec["problem"].get("external")
        if external is None:
            raise ValueError(f"The service evaluates {self.id} itself. `work` is for a problem with `external`.")
        objective, capacity = Objective(external["constraints"], as_array, catch), worker_count(workers)
        async with aclosing(AsyncEvaluator(function, workers)) as evaluator:
            await AsyncEvaluation(self._connection, self, objective, evaluator, capacity).run()
        return await self.refresh()

    def trials(self) -> AsyncIterator[TrialRecord]:
        """All that an external job has handed out, in the order asked."""
        listed = self._connection.items(Call("GET", f"{self._path}/trials"))
        return (TrialRecord.of(trial) async for trial in listed)

    async def trials_csv(self) -> str:
        """The trials as CSV, which another job takes as `known`."""
        return await self._connection.send(Call("GET", f"{self._path}/trials", {"format": "csv"}))

    async def extend(self, evaluations: int, *, idempotency_key: str | None = None) -> "AsyncJob":
        """A new job that goes on from this finished one, for that many more evaluations."""
        call = calls.extend(self._path, evaluations, idempotency_key)
        return AsyncJob(self._connection, await self._connection.send(call))


class AsyncExperiment(_Handle, ExperimentState):
    def events(self, *, after: str | None = None) -> AsyncIterator[Event]:
        """Up to `done`. It reconnects and resumes by itself."""
        return self._events(after)

    @overload
    async def comparison(self, format: Literal["json"] = "json", **how: Unpack[ComparisonOptions]) -> Json: ...
    @overload
    async def comparison(self, format: TextFormat, **how: Unpack[ComparisonOptions]) -> str: ...
    async def comparison(self, format: str = "json", **how: Unpack[ComparisonOptions]) -> Json | str:
        """Figures, tests and ranks over the finished runs."""
        return await self._connection.send(Call("GET", f"{self._path}/comparison", {"format": format, **how}))

    async def plot(self, format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        return await self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))


class AsyncClient:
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
        self._connection = AsyncConnection(httpx.AsyncClient(**http_options(url, api_key, timeout, http)), retries)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        await self._connection.http.aclose()

    async def submit(self, /, problem: Named, **job: Unpack[options.JobOptions]) -> AsyncJob:
        """Start a job, and return at once. Each of the problem's `tables` may be a path or a pandas frame."""
        return AsyncJob(
            self._connection, await self._connection.send(calls.create("jobs", {"problem": problem, **job}))
        )

    async def experiment(self, /, **experiment: Unpack[options.ExperimentOptions]) -> AsyncExperiment:
        """Start a `preset`, or `algorithms` on `problems`, and return at once."""
        return AsyncExperiment(self._connection, await self._connection.send(calls.create("experiments", experiment)))

    async def upload_runs(
        self, experiment: AsyncExperiment | str, runs: Iterable[Mapping[str, Any]]
    ) -> AsyncExperiment:
        """Fill an experiment's cells that are `computed_by` the caller. Repeating an upload is harmless.

        Each run has its cell's `algorithm` and `problem`, its index `run`, and a `value` or an `error`. It may have
        `violation`, `evaluations`, `iterations`, `seconds`, `x`, `constraints` and `history`.
        Many runs go in several requests. With none, the experiment only begins its wait anew.
        """
        for call in calls.upload_runs(experiment, runs):
            reply = await self._connection.send(call)
        return AsyncExperiment(self._connection, reply)

    async def import_runs(self, runs: Any, **how: Unpack[options.ImportOptions]) -> AsyncExperiment:
        """Store results from elsewhere as a finished experiment.

        `runs` is a path, a pandas frame or CSV text with the columns algorithm, problem, run and value; or else
        records as for `upload_runs`.
        """
        return AsyncExperiment(self._connection, await self._connection.send(calls.import_runs(runs, how)))

    async def get_job(self, id: str, *, fields: str | Iterable[str] | None = None) -> AsyncJob:
        """With `fields`, such as "result.best.value", it has only those, its id, status, progress, error and links."""
        call = replace(calls.get("jobs", id), query=calls.only(fields))
        return AsyncJob(self._connection, await self._connection.send(call))

    async def get_experiment(self, id: str) -> AsyncExperiment:
        return AsyncExperiment(self._connection, await self._connection.send(calls.get("experiments", id)))

    def jobs(
        self, *, fields: str | Iterable[str] | None = None, **filters: Unpack[options.JobFilters]
    ) -> AsyncIterator[AsyncJob]:
        """Newest first, fetched a page at a time. `fields` is as for `get_job`."""
        listed = self._connection.items(Call("GET", "/v1/jobs", {**filters, **calls.only(fields)}))
        return (AsyncJob(self._connection, data) async for data in listed)

    def experiments(self, *, status: str | None = None) -> AsyncIterator[AsyncExperiment]:
        listed = self._connection.items(Call("GET", "/v1/experiments", {"status": status}))
        return (AsyncExperiment(self._connection, data) async for data in listed)

    async def algorithms(self) -> list[Json]:
        return [item async for item in self._connection.items(Call("GET", "/v1/algorithms"))]

    async def algorithm(self, name: str) -> Json:
        return await self._connection.send(calls.get("algorithms", name))

    async def problems(self) -> list[Json]:
        return [item async for item in self._connection.items(Call("GET", "/v1/problems"))]

    async def problem(self, name: str) -> Json:
        return await self._connection.send(calls.get("problems", name))

    async def presets(self) -> list[Json]:
        return [item async for item in self._connection.items(Call("GET", "/v1/presets"))]

    async def maps(self) -> list[Json]:
        """The chaotic maps that an algorithm's `map` parameter can name."""
        return [item async for item in self._connection.items(Call("GET", "/v1/maps"))]

    async def map_plot(
        self, maps: str | Iterable[str] = (), format: str = "svg", **how: Unpack[options.MapPlotOptions]
    ) -> bytes:
        """A scatter plot and a histogram of each map's values; by default of all but the sinusoidal map."""
        names = [maps] if isinstance(maps, str) else list(maps)
        return await self._connection.send(Call("GET", "/v1/maps/plot", {"map": names, "format": format, **how}))

    async def evaluate(self, problem: Named, points: Any) -> Json:
        """The `values`, `violations`, `constraints` and `feasible` of the points."""
        return await self._connection.send(calls.evaluate(problem, points))

    async def read_table(self, table: Any, name: str = "table") -> Json:
        """How the service reads a path, a frame, CSV text or records: its `rows`, `columns` and `warnings`."""
        return await self._connection.send(calls.read_table(name, table))

    @overload
    async def compare(
        self, jobs: Iterable[AsyncJob | str], format: Literal["json"] = "json", **how: Unpack[ComparisonOptions]
    ) -> Json: ...
    @overload
    async def compare(
        self, jobs: Iterable[AsyncJob | str], format: TextFormat, **how: Unpack[ComparisonOptions]
    ) -> str: ...
    async def compare(
        self, jobs: Iterable[AsyncJob | str], format: str = "json", **how: Unpack[ComparisonOptions]
    ) -> Json | str:
        """As an experiment's comparison, for any stored jobs."""
        return await self._connection.send(calls.about_jobs("/v1/comparison", jobs, {"format": format, **how}))

    async def plot(self, jobs: Iterable[AsyncJob | str], format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        """As an experiment's plot, for any stored jobs."""
        return await self._connection.send(calls.about_jobs("/v1/comparison/plot", jobs, {"format": format, **how}))

    async def minimize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: AsyncWorkers = 1,
        catch: Catch = (),
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        """Search for the least value of a function that runs here, with `workers` calls at a time.

        With `bounds` it gets a NumPy array, or a list where NumPy is not installed; with `variables`, a dict.
        With `constraints=n` it returns (value, [n numbers]). A constraint is satisfied when its number is 0 or less.
        A value of None or NaN marks a failed point.
        So is raising TrialFailedError or a kind in `catch`. Any other exception cancels the job and reaches you.
        A function that returns 2 to 10 values gives a compromise, with the trade-off as its `front`. `goals` says
        which to minimize or maximize, as a list or by name.
        The result does not depend on `workers`, which share each `batch`. `parallel=True` keeps them all busy instead.
        The blocking client also takes an executor as `workers`. The async client also takes a coroutine function.
        """
        request = external_request("minimize", bounds, worker_count(workers), job)
        return await self._optimize(function, request, bounds is not None, workers, catch)

    async def maximize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: AsyncWorkers = 1,
        catch: Catch = (),
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        """As `minimize`, for the greatest value."""
        request = external_request("maximize", bounds, worker_count(workers), job)
        return await self._optimize(function, request, bounds is not None, workers, catch)

    async def _optimize(
        self, function: Callable[[Any], Any], request: Json, as_array: bool, workers: AsyncWorkers, catch: Catch
    ) -> Best:
        external = request["problem"]["external"]
        objective = Objective(external["constraints"], as_array, catch)
        objective.goal_if_several = external.get("goal")
        # The only evaluator can take a whole batch at once, which spares a fast function most of the calls.
        capacity = worker_count(workers) if "parallel" in external else None
        job = await self._submit_guess(request)
        try:
            async with aclosing(AsyncEvaluator(function, workers)) as evaluator:
                evaluation = AsyncEvaluation(self._connection, job, objective, evaluator, capacity)
                try:
                    await evaluation.run()
                except OtherGoalsError as other:
                    job = await self._submit_instead(job, request, other.goals, evaluation.calls.points)
                    objective.goal_if_several = None
                    evaluation.follow(job)
                await evaluation.run()  # at once over, unless the job was replaced
        except BaseException as error:
            error.add_note(f"{job.id} is cancelled, and keeps any results so far.")
            with suppress(OptiswarmError):
                await job.cancel()
            raise
        best = outcome(await job.wait())
        return replace(best, front=await job.front()) if job.objectives else best

    async def _submit_guess(self, request: Json) -> AsyncJob:
        """Without `goals` a job starts with one objective, or with two if its algorithm needs several."""
        try:
            return await self.submit(**request)
        except InputError:
            goal, algorithm = request["problem"]["external"].get("goal"), request.get("algorithm")
            name = algorithm.get("name") if isinstance(algorithm, Mapping) else algorithm
            catalog = await self.algorithms() if goal and name else []
            if not any(each["name"] == name and each.get("objectives") == "several" for each in catalog):
                raise
        return await self.submit(**with_goals(request, [goal] * 2))

    async def _submit_instead(
        self, job: AsyncJob, request: Json, goals: list[str] | dict[str, str], asked: list[list[float]]
    ) -> AsyncJob:
        await job.delete()
        try:
            return await self.submit(**in_place_of(job, request, goals, asked))
        except InputError as error:
            raise TypeError(
                f"For this request the function must return one number, not {len(goals)}. {error}"
            ) from None
