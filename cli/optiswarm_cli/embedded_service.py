"""The service in a thread, for as long as one command needs it. What it stores stays in the data folder."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from optiswarm_cli.exit_codes import Exit, fail
from optiswarm_cli.settings_and_database import load_settings, open_database
from optiswarm_service.server import Server, listen, url_of
from optiswarm_worker.local_pool import CANNOT_START


@contextmanager
def embedded_service(with_workers: bool, with_webhooks: bool) -> Iterator[str]:
    if with_workers:
        settings = load_settings(log_level="warning")
    elif with_webhooks:
        settings = load_settings(log_level="warning", workers=0)
    else:
        settings = load_settings(log_level="warning", workers=0, webhooks=False)
    with open_database(settings):
        listener, ready = listen("127.0.0.1", 0), threading.Event()
    logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
    server = Server(settings, on_ready=ready.set)
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    thread.start()
    try:
        while not ready.wait(0.1):
            if not thread.is_alive():
                fail("The embedded service did not start.", Exit.UNREACHABLE)
        while outage := server.app.state.services.dispatcher.outages().get("workers"):
            if outage == CANNOT_START:
                fail(outage, Exit.UNREACHABLE)
            time.sleep(0.01)
        yield url_of(listener)
    finally:
        server.stop()
        thread.join()
