"""The last known state of a job or an experiment. Reading these properties makes no request."""

from datetime import datetime

from optiswarm_client.errors import FailedError, NoResultError
from optiswarm_client.records import Best, Event, Fit, Json, Optimality, Progress, Result, Status, Summary

LONGEST_WAIT = 25.0  # seconds; proxies commonly give up on a silent reply at 30
_CHANGING = "status,done,progress,result,error,warnings,webhook,started_at,finished_at"


class Submission:
    def __init__(self, data: Json) -> None:
        self.data = data
        """The whole reply, unless only some `fields` were asked for."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.id} {self.status}>"

    @property
    def id(self) -> str:
        return self.data["id"]

    @property
    def status(self) -> Status:
        return self.data["status"]

    @property
    def done(self) -> bool:
        return self.data["done"]

    @property
    def spec(self) -> Json:
        return self.data["spec"]

    @property
    def progress(self) -> Progress:
        return Progress.of(self.data["progress"])

    @property
    def warnings(self) -> list[str]:
        return self.data["warnings"]

    @property
    def error(self) -> str | None:
        return self.data.get("error")

    @property
    def created_at(self) -> datetime:
        return datetime.fromisoformat(self.data["created_at"])

    @property
    def _path(self) -> str:
        return self.data["links"]["self"]

    @property
    def _changing(self) -> str | None:
        """The `fields` that bring it up to date. Experiments and release 0.2.0 take none, and have no `kind`."""
        return _CHANGING if "kind" in self.data else None

    def _apply_event(self, event: Event) -> Event:
        if event.name == "done":
            self.data = self.data | event.data
            event.data.update(self.data)  # the caller gets the whole job
        elif event.name == "progress" and not self.done:
            self.data["progress"] = {name: event.data[name] for name in self.data["progress"]}
            if event.data["status"] == "running":
                self.data["status"] = "running"
        return event

    def _raise_if_failed(self) -> None:
        if self.status == "failed":
            raise FailedError(f"{self.id} failed: {self.error or ' '.join(self.warnings)}")


class JobState(Submission):
    @property
    def kind(self) -> str | None:
        """Such as `built-in`, `formulas`, `external` or `uploaded`. A service of release 0.2.0 gives none."""
        return self.data.get("kind")

    @property
    def objectives(self) -> list[Json]:
        """The `name` and `goal` of each, if it has several. Otherwise empty."""
        return self.data.get("objectives") or []

    @property
    def result(self) -> Result:
        """The best so far while it runs. It stays after a cancel."""
        result = self.data["result"]
        if result is None:
            raise NoResultError(f"{self.id} is {self.status} and has no result. {self.error or ''}".strip())
        optimality = Optimality.of(result["optimality"]) if result.get("optimality") else None
        fit = Fit.of(result["fit"]) if result.get("fit") else None
        best = Best.of({**result["best"], "job_id": self.id})
        return Result(best, Summary.of(result["summary"]), optimality, fit)


class ExperimentState(Submission):
    @property
    def cells(self) -> list[Json]:
        """The `id`, `algorithm`, `problem` and `status` of each of its jobs."""
        return self.data["jobs"]
