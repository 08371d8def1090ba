"""Delivers webhooks from the outbox, at least once. Every API process takes part."""

import asyncio
import logging
import socket
import ssl
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

import httpx
from fastapi.concurrency import run_in_threadpool
from standardwebhooks import Webhook

from optiswarm import __version__
from optiswarm.config import logs
from optiswarm.config.settings import Settings
from optiswarm.fields.webhook import NOT_ALLOWED, Networks, may_call
from optiswarm.inputs.errors import NotFoundError
from optiswarm.replies.delivery import Delivery
from optiswarm.replies.encoding import to_json
from optiswarm.store import outbox
from optiswarm.store.database import Database, DatabaseUnavailableError
from optiswarm.store.experiments import get_experiment
from optiswarm.store.jobs import get_job
from optiswarm.store.outages import carrying_on
from optiswarm.store.schema import Record
from optiswarm_service.background.webhook_retries import pause_after
from optiswarm_service.replies.experiments import experiment_reply
from optiswarm_service.replies.jobs import job_reply
from optiswarm_service.replies.webhooks import experiment_webhook, job_webhook

log = logging.getLogger(__name__)

_AT_ONCE = 128
_LOOK_EVERY = 0.25
_GONE = 410


class _RefusedError(Exception):
    """Trying again would not help."""


class _Outcome(NamedTuple):
    error: str | None
    is_final: bool = False
    retry_after: str = ""


async def keep_delivering(database: Database, settings: Settings, ending: asyncio.Event) -> None:
    """Once `ending` is set, it looks once more, and returns when the attempts under way are over."""
    sending: dict[asyncio.Task[None], str] = {}  # with their teams
    async with asyncio.TaskGroup() as group:
        while True:
            is_last = ending.is_set()
            due: Sequence[Record] = []
            with carrying_on(log, "look for webhooks that are due"):
                lease = 2 * settings.webhook_timeout_seconds + 5
                due = await run_in_threadpool(
                    outbox.take_due, database, _AT_ONCE - len(sending), lease, [*sending.values()]
                )
            for taken in due:
                sending[task := group.create_task(_attempt(database, settings, taken))] = taken.team
                task.add_done_callback(sending.pop)
            if is_last:
                return
            if sending and not due:
                await asyncio.wait(sending, timeout=_LOOK_EVERY, return_when=asyncio.FIRST_COMPLETED)
            else:
                with suppress(TimeoutError):
                    async with asyncio.timeout(0.01 if due else _LOOK_EVERY):
                        await ending.wait()


async def _attempt(database: Database, settings: Settings, taken: Record) -> None:
    try:
        headers, body = await run_in_threadpool(_message, database, taken)
        error, is_final, retry_after = await _send(taken.url, headers, body, settings)
        retry_in = None if is_final else pause_after(taken.attempts, retry_after)
        state: Delivery = {
            "url": taken.url,
            "status": "pending" if retry_in else "failed" if error else "delivered",
            "attempts": taken.attempts,
            "last_attempt_at": datetime.now(UTC),
            "last_error": error,
        }
        await run_in_threadpool(outbox.settle, database, taken, state, retry_in)
        log.info("Webhook %s%s", state["status"], f": {error}" if error else "", extra=logs.about(taken.submission))
    except (NotFoundError, DatabaseUnavailableError):
        pass  # deleted with its row; or it falls due again after its lease
    except Exception:  # the other deliveries must go on
        log.exception("A webhook attempt failed", extra=logs.about(taken.submission))


def _message(database: Database, taken: Record) -> tuple[dict[str, str], bytes]:
    if taken.submission.startswith("exp_"):
        body = to_json(experiment_webhook(experiment_reply(get_experiment(database, taken.submission))))
    else:
        body = to_json(job_webhook(job_reply(get_job(database, taken.submission))))
    message_id, now = f"msg_{taken.submission}", datetime.now(UTC)
    headers = {
        "content-type": "application/json",
        "user-agent": f"optiswarm/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": Webhook(taken.secret).sign(message_id, now, body.decode()),
    }
    return headers, body


async def _send(url: str, headers: dict[str, str], body: bytes, settings: Settings) -> _Outcome:
    try:
        async with asyncio.timeout(settings.webhook_timeout_seconds):
            reply = await _post(httpx.URL(url), headers, body, settings.webhook_networks)
    except _RefusedError as refusal:
        return _Outcome(str(refusal), is_final=True)
    except TimeoutError:
        return _Outcome(f"No answer within {settings.webhook_timeout_seconds:g} s.")
    except (httpx.HTTPError, OSError, UnicodeError) as error:
        return _Outcome(f"Could not be reached ({type(error).__name__}).")
    if reply.is_success:
        return _Outcome(None, is_final=True)
    answer = f"It answered {reply.status_code}." + (" Redirects are not followed." if reply.is_redirect else "")
    return _Outcome(answer, reply.status_code == _GONE, reply.headers.get("retry-after", ""))


@cache
def _trusted() -> ssl.SSLContext:
    return httpx.create_ssl_context()


async def _post(url: httpx.URL, headers: dict[str, str], body: bytes, allowed: Networks) -> httpx.Response:
    """Connects to an address that it has judged, so a name cannot change its answer in between."""
    host = url.raw_host.decode()
    found = await asyncio.get_running_loop().getaddrinfo(host, None, type=socket.SOCK_STREAM)
    addresses = [address for address in dict.fromkeys(str(each[4][0]) for each in found) if may_call(address, allowed)]
    if not addresses:
        raise _RefusedError(NOT_ALLOWED.format(found[0][4][0]))
    request: dict[str, Any] = {"content": body, "headers": headers | {"host": url.netloc.decode()}}
    trusted = await run_in_threadpool(_trusted)
    async with httpx.AsyncClient(verify=trusted, trust_env=False, timeout=None) as client:
        while True:
            target = url.copy_with(host=addresses.pop(0))
            try:
                # The body is not read, so a receiver cannot send back more than it is worth.
                async with client.stream("POST", target, extensions={"sni_hostname": host}, **request) as reply:
                    return reply
            except httpx.ConnectError:
                if not addresses:
                    raise
