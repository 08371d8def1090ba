"""No error ends the loops that run beside the API's requests."""

import asyncio

import pytest

from optiswarm.config.settings import Settings
from optiswarm_service.background import expiry, webhooks


@pytest.mark.parametrize(
    ("module", "query", "loop"),
    [
        (expiry, "delete_expired", lambda: expiry.keep_expiring(None, 1e-9)),
        (webhooks.outbox, "take_due", lambda: webhooks.keep_delivering(None, Settings(), asyncio.Event())),
    ],
    ids=["expiry", "webhooks"],
)
def test_a_loop_tries_again_after_an_error_that_is_no_outage(monkeypatch, module, query, loop):
    tries = []

    def fail(*_):
        tries.append(True)
        raise RuntimeError

    async def watch():
        task = asyncio.create_task(loop())
        while len(tries) < 2 and not task.done():
            await asyncio.sleep(0.02)
        task.cancel()

    monkeypatch.setattr(module, query, fail)
    asyncio.run(watch())
    assert len(tries) > 1
