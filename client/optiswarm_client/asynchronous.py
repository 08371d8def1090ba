"""The async client. Its methods are those of the blocking one, which documents them."""

import asyncio
import inspect
import math
import time
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Literal, Self, Unpack, overload

import httpx

from optiswarm_client import calls, options
from optiswarm_client.calls import Call
from optiswarm_client.connections import AsyncConnection, http_options
from optiswarm_client.errors import OptiswarmError
from optiswarm_client.event_reader import EventReader
from optiswarm_client.objective import WHOLE_BATCH, Objective, outcome
from optiswarm_client.options import ComparisonOptions, MinimizeOptions, Named, StudyPlotOptions, TextFormat
from optiswarm_client.records import Best, Event, Json, Run, Trial
from optiswarm_client.submissions import LONGEST_WAIT, ExperimentState, JobState, Submission


class _Handle(Submission):
    def __init__(self, connection: AsyncConnection, data: Json) -> None:
        super().__init__(data)
        self._connection = connection

    async def _update(self, call: Call) -> Self:
        self.data = await self._connection.send(call)
        return self

    async def refresh(self) -> Self:
        return await self._update(Call("GET", self._path))

    async def wait(self, timeout: float | None = None) -> Self:
        deadline, looked = time.monotonic() + (math.inf if timeout is None else timeout), False
        while not self.done:
            await self._update(Call("GET", self._path, wait=self._seconds_to_wait(deadline, looked), deadline=deadline))
            looked = True
        self._raise_if_failed()
        return self

    async def cancel(self) -> Self:
        return await self._update(Call("POST", f"{self._path}/cancel"))

    async def delete(self) -> None:
        await self._connection.send(Call("DELETE", self._path))

    async def _events(self, after: str | None, **query: bool) -> AsyncIterator[Event]:
        async for event in self._connection.events(EventReader(f"{self._path}/events", query, after)):
            yield self._hear(event)


class AsyncJob(_Handle, JobState):
    def events(self, *, points: bool = True, after: str | None = None) -> AsyncIterator[Event]:
        return self._events(after, points=points)

    def runs(self) -> AsyncIterator[Run]:
        return (Run.of(run) async for run in self._connection.items(Call("GET", f"{self._path}/runs")))

    async def history(self, run: int = 0) -> dict[str, list[float]]:
        return await self._connection.send(Call("GET", f"{self._path}/runs/{run:d}/history"))

    async def plot(self, format: str = "svg", **how: Unpack[options.PlotOptions]) -> bytes:
        return await self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))

    async def ask(self, count: int = 1, *, lease_seconds: float | None = None) -> list[Trial]:
        call = Call("POST", f"{self._path}/ask", {}, {"count": count, "lease_seconds": lease_seconds}, {}, LONGEST_WAIT)
        while not (asked := await self._connection.send(call))["trials"]:
            if asked["done"]:
                await self.refresh()
                break
        return list(map(Trial.of, asked["trials"]))

    async def tell(self, results: Iterable[Mapping[str, Any]]) -> Self:
        return await self._update(calls.tell(self._path, results))


class AsyncExperiment(_Handle, ExperimentState):
    def events(self, *, after: str | None = None) -> AsyncIterator[Event]:
        return self._events(after)

    @overload
    async def comparison(self, format: Literal["json"] = "json", **how: Unpack[ComparisonOptions]) -> Json: ...
    @overload
    async def comparison(self, format: TextFormat, **how: Unpack[ComparisonOptions]) -> str: ...
    async def comparison(self, format: str = "json", **how: Unpack[ComparisonOptions]) -> Json | str:
        return await self._connection.send(Call("GET", f"{self._path}/comparison", {"format": format, **how}))

    async def plot(self, format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        return await self._connection.send(Call("GET", f"{self._path}/plot", {"format": format, **how}))


class AsyncClient:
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
        return AsyncJob(
            self._connection, await self._connection.send(calls.create("jobs", {"problem": problem, **job}))
        )

    async def experiment(self, /, **experiment: Unpack[options.ExperimentOptions]) -> AsyncExperiment:
        return AsyncExperiment(self._connection, await self._connection.send(calls.create("experiments", experiment)))

    async def get_job(self, id: str) -> AsyncJob:
        return AsyncJob(self._connection, await self._connection.send(calls.get("jobs", id)))

    async def get_experiment(self, id: str) -> AsyncExperiment:
        return AsyncExperiment(self._connection, await self._connection.send(calls.get("experiments", id)))

    def jobs(self, **filters: Unpack[options.JobFilters]) -> AsyncIterator[AsyncJob]:
        return (
            AsyncJob(self._connection, data) async for data in self._connection.items(Call("GET", "/v1/jobs", filters))
        )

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

    async def evaluate(self, problem: Named, points: Any) -> Json:
        return await self._connection.send(Call("POST", "/v1/evaluations", body={"problem": problem, "points": points}))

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
        return await self._connection.send(calls.about_jobs("/v1/comparison", jobs, {"format": format, **how}))

    async def plot(self, jobs: Iterable[AsyncJob | str], format: str = "svg", **how: Unpack[StudyPlotOptions]) -> bytes:
        return await self._connection.send(calls.about_jobs("/v1/comparison/plot", jobs, {"format": format, **how}))

    async def minimize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: int = 1,
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        return await self._optimize(function, Objective("minimize", bounds, job), workers)

    async def maximize(
        self,
        function: Callable[[Any], Any],
        bounds: Any = None,
        *,
        workers: int = 1,
        **job: Unpack[MinimizeOptions],
    ) -> Best:
        return await self._optimize(function, Objective("maximize", bounds, job), workers)

    async def _optimize(self, function: Callable[[Any], Any], objective: Objective, workers: int) -> Best:
        threads, turns = ThreadPoolExecutor(workers), asyncio.Semaphore(workers)

        async def evaluate(trial: Trial) -> tuple[Trial, Any]:
            """A plain function runs in a thread, so that it does not hold the event loop."""
            async with turns:
                returned = await asyncio.wrap_future(threads.submit(function, objective.argument(trial)))
                return trial, await returned if inspect.isawaitable(returned) else returned

        job = await self.submit(objective.problem, **objective.job_options)
        try:
            while trials := await job.ask(**WHOLE_BATCH):
                tasks = [asyncio.create_task(evaluate(trial)) for trial in trials]
                try:
                    for arrival in asyncio.as_completed(tasks):
                        if objective.note(*await arrival) and (await job.tell(objective.take_results())).done:
                            break
                finally:
                    for task in tasks:
                        task.cancel()
                    await asyncio.gather(*tasks, return_exceptions=True)
                await job.tell(objective.take_results())
        except BaseException as error:
            error.add_note(f"{job.id} is cancelled, and keeps any results so far.")
            with suppress(OptiswarmError):
                await job.tell(objective.take_results())
            with suppress(OptiswarmError):
                await job.cancel()
            raise
        finally:
            threads.shutdown(wait=False)
        return outcome(await job.wait())
