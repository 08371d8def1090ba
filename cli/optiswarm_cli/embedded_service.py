"""The service inside this process, for as long as one command needs it. What it stores stays in the data folder."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import httpx

from optiswarm.config.start_up import loading, without
from optiswarm_cli.exit_codes import Exit, fail
from optiswarm_cli.settings_and_database import load_settings, open_database


@contextmanager
def embedded_service(with_workers: bool, with_webhooks: bool, is_large: bool) -> Iterator[httpx.BaseTransport]:
    """Work that `is_large` gets the worker processes at once."""
    with loading():
        if with_workers:
            settings = load_settings(log_level="warning")
        elif with_webhooks:
            settings = load_settings(log_level="warning", workers=0)
        else:
            settings = load_settings(log_level="warning", workers=0, webhooks=False)
        with without("uvicorn"):
            import sse_starlette  # noqa: F401 - it would load the server, to learn of its shutdown
        from optiswarm_service.in_process import serving
        from optiswarm_service.services import Services
        from optiswarm_worker.local_pool import CANNOT_START

        with open_database(settings):
            services = Services(settings, thread_first=not is_large)
    with serving(services) as transport:
        while outage := services.dispatcher.outages().get("workers"):
            if outage == CANNOT_START:
                fail(outage, Exit.UNREACHABLE)
            time.sleep(0.01)
        yield transport
