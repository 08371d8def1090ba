"""`?fields=`, and a job as JSON with just those. Only the large parts that they name are read."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from pydantic import BaseModel, Field
from sqlalchemy import Connection
from typing_extensions import is_typeddict

from optiswarm.fields.algorithm import AlgorithmSpec
from optiswarm.inputs.base import Input
from optiswarm.inputs.errors import InputError, NotFoundError
from optiswarm.inputs.names import quoted, suggest
from optiswarm.kinds.registry import KINDS
from optiswarm.replies.encoding import to_json
from optiswarm.requests.job import JobSpec
from optiswarm.store import jobs, parts
from optiswarm.store.database import Database
from optiswarm.store.submissions import PAGE_BYTES, Page
from optiswarm_service.replies.jobs import Job, job_reply
from optiswarm_service.replies.pages import page

Wanted = dict[str, "Wanted"] | None  # the members to keep; None for all


class FieldsQuery(Input):
    fields: Annotated[str, Field(max_length=1000, examples=["status,done,result.best.value"])] | None = None
    """Reply with only these fields of the job, with commas between them and dots before members.

    The reply then lacks the others, even those that its schema requires.
    """

    def wanted(self) -> Wanted:
        if self.fields is None:
            return None
        wanted: Wanted = {}
        for path in self.fields.split(","):
            _check(names := path.strip().split("."))
            wanted = _with(wanted, names)
        return wanted


def _with(wanted: Wanted, names: list[str]) -> Wanted:
    if wanted is None or not names:
        return None
    return wanted | {names[0]: _with(wanted.get(names[0], {}), names[1:])}


def _check(names: list[str]) -> None:
    if not all(names) or len(names) > 8:
        raise InputError("/fields", "Give fields of one to eight names each, as in status,done,result.best.value.")
    holders: list[Any] = [Job]
    for depth, name in enumerate(names):
        if dict in holders:  # its keys are the caller's
            return
        members = [member for holder in holders for member in _members(holder)]
        holders = [holder for known, holder in members if known == name]
        if not holders:
            before = "".join(f"{each}." for each in names[:depth])
            advice = suggest(name, dict(members)) if members else f"Ask for {quoted(before[:-1])} as a whole."
            raise InputError("/fields", f"Unknown field {quoted(before + name)}. {advice}")


@cache
def _members(holder: Any) -> list[tuple[str, Any]]:
    """Each name, once for each type that it may have."""
    hints: dict[str, Any] = {}
    if is_typeddict(holder):
        hints = get_type_hints(holder) | ({"spec": JobSpec} if holder is Job else {})
    elif issubclass(holder, BaseModel):
        hints = {name: field.annotation for name, field in holder.model_fields.items() if not field.exclude}
    members = [(name, each) for name, hint in hints.items() for each in _types(hint)]
    if holder is JobSpec:
        members = [each for each in members if each[0] not in ("problem", "algorithm")]
        members += [("algorithm", AlgorithmSpec), *(("problem", kind.spec) for kind in KINDS.values())]
    return members


def _types(hint: Any) -> Iterator[Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (dict, list) or not arguments:
        yield dict if hint is Any else origin or (hint if isinstance(hint, type) else object)
    else:
        for each in arguments[:1] if origin is Annotated else arguments:
            yield from _types(each)


def _picked(connection: Connection, value: Any, wanted: Wanted, is_slim: bool = True) -> bytes:
    """A member that the job lacks is left out, and a null stays null."""
    if wanted is None or not isinstance(value, dict):
        return parts.whole_json(connection, value) if is_slim else to_json(value)
    if is_slim and parts.MARK in value:
        return _picked(connection, parts.whole(connection, value), wanted, is_slim=False)
    members = (
        to_json(name) + b":" + _picked(connection, each, wanted[name], is_slim)
        for name, each in value.items()
        if name in wanted
    )
    return b"{%s}" % b",".join(members)


def _json(connection: Connection, job: jobs.Job, wanted: Wanted) -> bytes:
    return jobs.with_parts(connection, job, lambda slim: _picked(connection, job_reply(slim), wanted))


def job_json(database: Database, wanted: Wanted, job: jobs.Job | str) -> bytes:
    """Of a slim job, or of the one with this id."""
    with database.reading() as connection:
        return _json(connection, jobs.find_slim_job(connection, job) if isinstance(job, str) else job, wanted)


def page_json(database: Database, wanted: Wanted, found: Page) -> bytes:
    """A page of large replies is cut short."""
    items, size, cursor = list[bytes](), 0, found.next_cursor
    with database.reading() as connection:
        for place, job in enumerate(found.rows):
            with suppress(NotFoundError):  # deleted meanwhile
                size += len(item := _json(connection, job, wanted))
                if items and size > PAGE_BYTES:
                    cursor = found.rows[place - 1].pk
                    break
                items.append(item)
    return to_json(page([], cursor)).replace(b"[]", b"[%s]" % b",".join(items), 1)
