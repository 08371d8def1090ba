"""An experiment's events. An id has one bit, in hexadecimal, for each job that has been announced."""

import re

from optiswarm.store.database import Database
from optiswarm.store.experiments import get_experiment
from optiswarm.store.submissions import UNFINISHED
from optiswarm_service.events.server_sent import Event, EventBatch, invalid_event_id
from optiswarm_service.replies.events import EventData, ExperimentProgressEvent
from optiswarm_service.replies.experiments import experiment_reply


class ExperimentStream:
    def __init__(self, database: Database, experiment_id: str, last_event_id: str | None) -> None:
        if last_event_id and not re.fullmatch("[0-9a-f]+", last_event_id):
            raise invalid_event_id()
        self._database, self._id, self._announced = database, experiment_id, int(last_event_id or "0", 16)
        self._last_figures: ExperimentProgressEvent | None = None

    def read(self) -> EventBatch:
        reply, events = experiment_reply(get_experiment(self._database, self._id)), []
        figures: ExperimentProgressEvent = {"status": reply["status"], **reply["progress"]}
        if figures != self._last_figures:
            self._last_figures = figures
            events.append(self._event("progress", figures))
        for k, job in enumerate(reply["jobs"]):
            if job["status"] not in UNFINISHED and not self._announced >> k & 1:
                self._announced |= 1 << k
                events.append(self._event("job", job))
        if reply["done"]:
            events.append(self._event("done", reply))
        return EventBatch(events, caught_up=True)

    def _event(self, name: str, data: EventData) -> Event:
        return Event(name, f"{self._announced:x}", data)
