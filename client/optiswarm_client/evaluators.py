"""Calls the function given to `minimize` on a batch of trials: on threads, or as asyncio tasks.

This is the one part in which the blocking and the async client differ. Both evaluators yield each result as it comes,
so that an exception does not wait behind a slow call.
"""

import asyncio
import inspect
from collections.abc import AsyncGenerator, Callable, Generator
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from typing import Any

from optiswarm_client.objective import Objective
from optiswarm_client.records import Trial

Workers = int | Executor
AsyncWorkers = int


class Evaluator:
    def __init__(self, function: Callable[[Any], Any], objective: Objective, workers: Workers) -> None:
        self._function, self._objective = function, objective
        self._executor: Executor | None = None  # with one worker, the function runs in the caller's thread
        self._own_threads: ThreadPoolExecutor | None = None
        if isinstance(workers, Executor):
            self._executor = workers
        elif workers != 1:
            self._executor = self._own_threads = ThreadPoolExecutor(workers)

    def evaluate(self, trials: list[Trial]) -> Generator[tuple[Trial, Any]]:
        if self._executor is None:
            for trial in trials:
                yield trial, self._function(self._objective.argument(trial))
            return
        futures = {self._executor.submit(self._function, self._objective.argument(trial)): trial for trial in trials}
        try:
            for future in as_completed(futures):
                yield futures[future], future.result()
        finally:
            for future in futures:
                future.cancel()

    def close(self) -> None:
        if self._own_threads:
            self._own_threads.shutdown(cancel_futures=True)


class AsyncEvaluator:
    def __init__(self, function: Callable[[Any], Any], objective: Objective, workers: AsyncWorkers) -> None:
        self._function, self._objective = function, objective
        self._threads, self._free_workers = ThreadPoolExecutor(workers), asyncio.Semaphore(workers)

    async def evaluate(self, trials: list[Trial]) -> AsyncGenerator[tuple[Trial, Any]]:
        tasks = [asyncio.create_task(self._evaluate_one(trial)) for trial in trials]
        try:
            for next_finished in asyncio.as_completed(tasks):
                yield await next_finished
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _evaluate_one(self, trial: Trial) -> tuple[Trial, Any]:
        async with self._free_workers:
            # A plain function runs in a thread, so that it does not block the event loop.
            returned = await asyncio.wrap_future(self._threads.submit(self._function, self._objective.argument(trial)))
            if inspect.isawaitable(returned):
                returned = await returned
            return trial, returned

    def close(self) -> None:
        self._threads.shutdown(wait=False)
