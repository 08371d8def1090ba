"""Asks for a job's trials, evaluates them and tells the results, until the job is done.

blocking_evaluation.py is generated from this file. After a change, run `python scripts/write_blocking_client.py`.
"""

import time
from contextlib import suppress
from dataclasses import replace

from optiswarm_client import calls
from optiswarm_client.async_connection import AsyncConnection
from optiswarm_client.errors import ApiError, OptiswarmError
from optiswarm_client.evaluators import AsyncEvaluator
from optiswarm_client.function_calls import FunctionCalls
from optiswarm_client.held_trials import HeldTrials
from optiswarm_client.job_state import LONGEST_WAIT, JobState
from optiswarm_client.leases import async_renewing
from optiswarm_client.objective import Objective, OtherGoalsError
from optiswarm_client.records import Json, Trial

_LONGEST_LEASE = 30.0  # seconds for which the trials of a process that has died stay out
_ASK_EVERY = 1.0  # seconds, while some workers are idle and others are not
_PARTING_SECONDS = 5.0  # Ctrl-C must not wait for all the retries when the service is down


class AsyncEvaluation:
    def __init__(
        self,
        connection: AsyncConnection,
        job: JobState,
        objective: Objective,
        evaluator: AsyncEvaluator,
        capacity: int | None,
    ) -> None:
        self._connection, self._objective, self._evaluator, self._capacity = connection, objective, evaluator, capacity
        self.calls = FunctionCalls()
        self.follow(job)

    def follow(self, job: JobState) -> None:
        """Work for this job from now on. It inherits the calls that were made for one with the wrong goals."""
        self._objective.names = [each["name"] for each in job.objectives]
        self.calls.leave_trials()
        self._path, self._done = job.data["links"]["self"], job.done
        self._told = "done" if job.kind else None  # the `fields` of a reply; release 0.2.0 takes none
        self._lease = min(job.spec["problem"]["external"]["lease_seconds"], _LONGEST_LEASE)
        self._held = HeldTrials(self._capacity)

    async def run(self) -> None:
        try:
            async with async_renewing(self._renew, self._lease):
                while not self._done:
                    await self._step()
        except BaseException:
            await self._part()
            raise

    async def _step(self) -> None:
        if room := self._held.room():
            await self._ask(room)
        if self._held.running and not self._done:
            await self._collect()
        while self._evaluator.has_finished():
            await self._collect()
        if self._held.is_time_to_tell():
            await self._tell(list(self._held.untold.values()))
            self._held.mark_told()

    async def _ask(self, count: int) -> None:
        wait = 0 if self._held.running else LONGEST_WAIT
        asked = await self._connection.send(calls.ask(self._path, count, self._lease, wait))
        self._done |= asked["done"]
        for trial in map(Trial.of, asked["trials"]):
            if trial.id not in self._held.running:  # after an outage, a trial can come back to its holder
                self._held.running.add(trial.id)
                self._start(trial)

    def _start(self, trial: Trial) -> None:
        if result := self.calls.inherited_result(trial):
            self._held.finish(trial.id, result)
        elif not self.calls.adopt(trial):
            call = self.calls.begin(trial, keep=self._objective.goal_if_several is not None)
            self._evaluator.start(call, self._objective.argument(trial))

    async def _collect(self) -> None:
        if finished := await self._evaluator.next_finished(_ASK_EVERY):
            call, outcome = finished
            try:
                result = self._objective.result(outcome)
            except OtherGoalsError as other:
                self.calls.finish(call, other.result)
                raise
            if (trial_id := self.calls.finish(call, result)) is not None:
                self._held.finish(trial_id, result)

    async def _tell(self, results: list[Json]) -> None:
        try:
            told = await self._connection.send(calls.tell(self._path, results, self._told))
            self._done |= told["done"]
        except ApiError as error:
            if error.status != 409:
                raise
            # Another evaluator may have taken over a trial and told it first. The other results still count.
            if len(results) > 1:
                for result in results:
                    await self._tell([result])
            elif (await self._connection.send(calls.renew(self._path, [results[0]["id"]], self._lease)))["renewed"]:
                raise

    async def _renew(self) -> None:
        if ids := self._held.ids():
            renewed = await self._send_briefly(calls.renew(self._path, ids, self._lease))
            self._done |= renewed["done"]

    async def _part(self) -> None:
        """Tells what has been paid for, and frees the other trials for whoever goes on."""
        while self._evaluator.has_finished():
            with suppress(Exception):  # the first exception is already on its way to the caller
                await self._collect()
        with suppress(OptiswarmError):
            if self._held.untold:
                await self._send_briefly(calls.tell(self._path, self._held.untold.values(), self._told))
        with suppress(OptiswarmError):
            if self._held.running:
                await self._send_briefly(calls.renew(self._path, self._held.running, 0.001))

    async def _send_briefly(self, call: calls.Call) -> Json:
        return await self._connection.send(replace(call, deadline=time.monotonic() + _PARTING_SECONDS))
