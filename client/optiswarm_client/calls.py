"""Requests as data, for the blocking and the async connection alike."""

import json
import math
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any
from urllib.parse import quote

import httpx

from optiswarm_client.errors import NotFoundError, UnreachableError
from optiswarm_client.job_state import Submission
from optiswarm_client.known import sendable_known
from optiswarm_client.options import FrontOptions, StopOptions
from optiswarm_client.records import Json
from optiswarm_client.tables import sendable, with_tables

MOST_ERROR_CHARACTERS = 2000
_UPLOAD_BYTES = 4_000_000


@dataclass(frozen=True)
class Call:
    method: str
    path: str
    query: Mapping[str, Any] = field(default_factory=dict)
    body: Any = None
    headers: Mapping[str, str] = field(default_factory=dict)
    wait: float = 0
    deadline: float = math.inf  # for all its tries, on the monotonic clock

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        headers = dict(self.headers) | ({"Prefer": f"wait={self.wait:.3f}"} if self.wait else {})
        content = None
        if self.body is not None:
            # NaN is sent as it is, so that the service's error names the field.
            content, headers["Content-Type"] = json.dumps(self.body, default=_to_json_type), "application/json"
        query = {name: value for name, value in self.query.items() if value is not None}
        seconds = min((http.timeout.read or math.inf) + self.wait, max(self.deadline - time.monotonic(), 0) + 1)
        timeout = httpx.Timeout(None if seconds == math.inf else seconds, connect=min(seconds, 10))
        return http.build_request(
            self.method, self.path, params=query, content=content, headers=headers, timeout=timeout
        )

    def parse_reply(self, reply: httpx.Response) -> Any:
        """A plot as bytes, a document as text, and the rest parsed."""
        if self.method == "DELETE":
            return None
        if self.path.endswith("/plot"):
            return reply.content
        if self.query.get("format", "json") != "json":
            return reply.text
        try:
            return reply.json()
        except ValueError:
            raise UnreachableError(f"{reply.url} did not answer with JSON. Is that an Optiswarm service?") from None

    def page(self, cursor: str | None) -> "Call":
        return Call(self.method, self.path, {**self.query, "cursor": cursor})


def _to_json_type(value: Any) -> Any:
    """NumPy's arrays and scalars, without importing it."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    return float(value)


def create(collection: str, options: Mapping[str, Any]) -> Call:
    body = {name: value for name, value in options.items() if value is not None}
    key = body.pop("idempotency_key", None) or uuid.uuid4().hex
    stop = {name: body.pop(name) for name in StopOptions.__annotations__ if name in body}
    if stop and isinstance(given := body.get("stop", {}), Mapping):
        body["stop"] = {**given, **stop}
    if "problem" in body:
        body["problem"] = with_tables(body["problem"])
    if "known" in body:
        body["known"] = sendable_known(body["known"])
    if isinstance(body.get("problems"), (list, tuple)):
        body["problems"] = list(map(with_tables, body["problems"]))
    return Call("POST", f"/v1/{collection}", body=body, headers={"Idempotency-Key": str(key)})


def upload_runs(experiment: Submission | str, runs: Iterable[Mapping[str, Any]]) -> Iterator[Call]:
    """As many calls as keep each body well within the service's limit, and at least one."""
    body = {"experiment": experiment if isinstance(experiment, str) else experiment.id}
    part: list[Json] = []
    size = 0
    for run in map(_sendable_run, runs):
        length = len(json.dumps(run, default=_to_json_type))
        if part and size + length > _UPLOAD_BYTES:
            yield Call("POST", "/v1/runs", body=body | {"runs": part})
            part, size = [], 0
        part.append(run)
        size += length
    yield Call("POST", "/v1/runs", body=body | {"runs": part})


def import_runs(runs: Any, options: Mapping[str, Any]) -> Call:
    """Mappings are records of runs. Anything else is a table, which the service reads."""
    if isinstance(runs, Iterable) and not (isinstance(runs, (str, bytes, bytearray, Mapping)) or hasattr(runs, "iloc")):
        return create("runs", {"runs": list(map(_sendable_run, runs)), **options})
    if hasattr(runs, "iloc") and any(runs.index.names):  # such as a frame that is indexed by algorithm and problem
        runs = runs.reset_index()
    return create("runs", {"table": sendable("runs", runs), **options})


def _sendable_run(run: Mapping[str, Any]) -> Json:
    """JSON has no NaN or infinity. A run that ends with one has failed, and a history's point with one is left out."""
    sent = dict(run)
    if sent.get("error") is not None:
        sent["error"] = _error_text(str(sent["error"]))
    if any(isinstance(each, Real) and not math.isfinite(each) for each in (sent.get("value"), sent.get("violation"))):
        sent |= dict.fromkeys(("value", "violation", "x", "constraints", "history"))
    if isinstance(history := sent.get("history"), Mapping):
        given = {name: history[name] for name in ("value", "violation") if history.get(name) is not None}
        finite = {
            name: [each if each is None or math.isfinite(each) else None for each in column]
            for name, column in given.items()
        }
        sent["history"] = {**history, **finite}
    return sent


def evaluate(problem: Any, points: Any) -> Call:
    return Call("POST", "/v1/evaluations", body={"problem": with_tables(problem), "points": points})


def read_table(name: str, table: Any) -> Call:
    return Call("POST", "/v1/tables", body={"name": name, "table": sendable(name, table)})


def get(collection: str, name: str) -> Call:
    if not name.strip("."):
        raise NotFoundError(f"Give the id or name of one of the {collection}, not {name!r}.", 404)
    return Call("GET", f"/v1/{collection}/{quote(name, safe='')}")


def only(fields: str | Iterable[str] | None) -> Json:
    """The query for these fields of a job, and for those that its handle needs."""
    return {"fields": (given := _with_commas(fields)) and f"id,status,done,progress,error,links,{given}"}


def about_jobs(path: str, jobs: Iterable[Submission | str], query: Mapping[str, Any]) -> Call:
    return Call("GET", path, {"job": [job if isinstance(job, str) else job.id for job in jobs], **query})


def extend(job_path: str, evaluations: int, idempotency_key: str | None) -> Call:
    headers = {"Idempotency-Key": str(idempotency_key or uuid.uuid4().hex)}
    return Call("POST", f"{job_path}/extend", body={"evaluations": evaluations}, headers=headers)


def front(job_path: str, size: int | None, format: str, how: FrontOptions) -> Call:
    weights, limits = how.get("weights"), how.get("limits")
    if isinstance(weights, Mapping):
        weights = ",".join(f"{name}:{weight}" for name, weight in weights.items())
    if isinstance(limits, Mapping):
        raise TypeError('Give limits as text, such as ["cost <= 5", "life >= 100"].')
    query = {**how, "size": size, "format": format, "weights": _with_commas(weights), "limits": _with_commas(limits)}
    return Call("GET", f"{job_path}/front", query)


def _with_commas(given: Iterable[Any] | None) -> str | None:
    if given is None:
        return None
    return (given if isinstance(given, str) else ",".join(map(str, given))) or None


def ask(job_path: str, count: int, lease_seconds: float | None, wait: float) -> Call:
    return Call("POST", f"{job_path}/ask", body={"count": count, "lease_seconds": lease_seconds}, wait=wait)


def renew(job_path: str, ids: Iterable[int], lease_seconds: float | None) -> Call:
    return Call("POST", f"{job_path}/renew", body={"ids": list(ids), "lease_seconds": lease_seconds})


def tell(job_path: str, results: Iterable[Mapping[str, Any]], fields: str | None = None) -> Call:
    return Call("POST", f"{job_path}/tell", {"fields": fields}, body={"results": list(map(_finite_or_failed, results))})


def _finite_or_failed(result: Mapping[str, Any]) -> Json:
    if result.get("error") is not None:
        result = {**result, "error": _error_text(str(result["error"]))}
    constraints = result.get("constraints")
    outcome = "value" if result.get("values") is None else "values"
    values = result.get(outcome)
    if outcome == "value" or not isinstance(values, Iterable):
        values = [values]
    numbers = [
        *(values.values() if isinstance(values, Mapping) else values),
        *(() if constraints is None else constraints),
    ]
    if all(number is not None and math.isfinite(number) for number in numbers):
        return dict(result)
    return {**result, outcome: None, "constraints": None, "failed": True}  # a mistyped key is still refused


def _error_text(text: str) -> str:
    """Cut in the middle, since a message begins with what failed and a traceback ends with why."""
    text = text.encode(errors="replace").decode().replace("\0", " ")
    if len(text) <= MOST_ERROR_CHARACTERS:
        return text
    start = f"{text[: MOST_ERROR_CHARACTERS // 4]} ... "
    return start + text[len(start) - MOST_ERROR_CHARACTERS :]
