"""A job's events, worked out from what is stored: there is no event log, and any API process can resume."""

import re
from dataclasses import dataclass, field
from typing import Any

from optiswarm.engine.core.history import History
from optiswarm.store.database import Database
from optiswarm.store.jobs import Job, get_slim_job
from optiswarm.store.runs import finished_runs, unfinished_histories
from optiswarm.store.submissions import UNFINISHED
from optiswarm_service.events.server_sent import Event, EventBatch, invalid_event_id
from optiswarm_service.http.job_fields import Wanted, job_json
from optiswarm_service.replies.events import JobProgressEvent, NewPoints
from optiswarm_service.replies.jobs import progress_reply
from optiswarm_service.replies.runs import history_reply, run_reply

_RUNS_WITH_POINTS, _RUNS_WITHOUT = 50, 500  # for each progress event
_EVENT_ID = re.compile(r"([0-9]{1,9})\.([0-9]{1,9})((?:\.[0-9]{1,9}-[0-9]{1,9})*)")


@dataclass
class StreamPosition:
    """How much a reader has seen. Its text is the event id."""

    announced: int = 0  # finished runs whose `run` event was sent
    drawn: int = 0  # finished runs whose points were all sent
    points: dict[int, int] = field(default_factory=dict)  # how many were sent of each other run

    def __str__(self) -> str:
        return f"{self.announced}.{self.drawn}" + "".join(f".{run}-{sent}" for run, sent in self.points.items())

    @classmethod
    def parse(cls, event_id: str | None) -> "StreamPosition":
        if not event_id:
            return cls()
        match = _EVENT_ID.fullmatch(event_id)
        if not match:
            raise invalid_event_id()
        pairs = (pair.split("-") for pair in match[3].split(".")[1:])
        return cls(int(match[1]), int(match[2]), {int(run): int(sent) for run, sent in pairs})


class JobStream:
    def __init__(
        self, database: Database, job_id: str, position: StreamPosition, with_points: bool, wanted: Wanted = None
    ) -> None:
        self._database, self._job_id, self._position, self._with_points = (database, job_id, position, with_points)
        self._wanted = wanted
        self._last_figures: JobProgressEvent | None = None

    def read(self) -> EventBatch:
        """At most one `progress` event, then the `run` events that it accounts for."""
        job, position = get_slim_job(self._database, self._job_id), self._position
        last = min(job.runs_done, position.announced + (_RUNS_WITH_POINTS if self._with_points else _RUNS_WITHOUT))
        finished = []
        if last > position.announced:
            finished = list(finished_runs(self._database, job.pk, position.announced, last, self._with_points))
        caught_up = last == job.runs_done
        figures: JobProgressEvent = {"status": job.status, **progress_reply(job), "points": []}
        events = []
        if finished or figures != self._last_figures:
            points = self._new_points(job, finished, caught_up) if self._with_points else []
            position.drawn, self._last_figures = max(position.drawn, last), figures
            progress: JobProgressEvent = {**figures, "points": points}
            events.append(Event("progress", str(position), progress))
        for run in finished:
            position.announced = run.finish_order
            events.append(Event("run", str(position), run_reply(job, run.run, run)))
        if caught_up and job.status not in UNFINISHED:
            events.append(Event("done", str(position), job_json(self._database, self._wanted, job)))
        return EventBatch(events, caught_up)

    def _new_points(self, job: Job, finished: list[Any], caught_up: bool) -> list[NewPoints]:
        sent = self._position.points
        fresh = [
            (run.run, History.from_bytes(run.history), sent.pop(run.run, 0))
            for run in finished
            if run.finish_order > self._position.drawn
        ]
        if caught_up and job.runs_done < job.runs:
            for index, history in unfinished_histories(self._database, job.pk).items():
                fresh.append((index, history, sent.get(index, 0)))
                sent[index] = len(history)
        return [
            {"run": index, **history_reply(history, start)} for index, history, start in fresh if len(history) > start
        ]
