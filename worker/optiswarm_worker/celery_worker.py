"""`optiswarm worker`: a Celery worker whose children each hold a runner."""

import os
import signal
from contextlib import suppress
from typing import Any

from celery import signals

from optiswarm.config.settings import Settings
from optiswarm_worker import celery_child
from optiswarm_worker.broker import new_celery
from optiswarm_worker.messenger import new_worker_name


def run_worker(settings: Settings, concurrency: int) -> int:
    assert settings.redis_url
    app = new_celery(settings.redis_url)
    # A child that is spawned, as on macOS, inherits nothing but this configuration.
    app.conf.update(
        imports=[celery_child.__name__], optiswarm_settings=settings.model_dump_json(), optiswarm_parent=os.getpid()
    )
    worker = app.Worker(
        hostname=f"optiswarm@{new_worker_name()}",
        pool="prefork",
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )

    def stop_after_this_slice(**_: Any) -> None:
        for child in worker.pool.info["processes"] if worker.pool and worker.pool.active else ():
            with suppress(ProcessLookupError):
                os.kill(child, celery_child.STOP)

    signals.worker_shutting_down.connect(stop_after_this_slice, weak=False)
    signal.signal(celery_child.STOP, signal.SIG_IGN)  # a child that is still starting inherits this
    worker.start()
    return int(worker.exitcode or 0)
