"""`optiswarm worker`: a Celery worker whose children each hold a runner."""

import multiprocessing
import os
import signal
import threading
from typing import Any

from celery import signals

from optiswarm.settings import Settings
from optiswarm.store.database import Database
from optiswarm_worker.broker import TASK, BrokerMessenger, new_celery
from optiswarm_worker.runner import Runner, new_worker_name
from optiswarm_worker.sweeper import Sweeper


def run_worker(settings: Settings, redis_url: str, concurrency: int) -> int:
    app = new_celery(redis_url)
    stopping = multiprocessing.RawValue("b", 0)  # shared with the children, and free of locks that a kill strands
    parent = os.getpid()
    runners: list[Runner] = []

    def start_child(**_: Any) -> None:
        # Connections and threads are made here, after the fork. Nothing compiles: Celery times this hook.
        database, messenger = Database(settings.database), BrokerMessenger(redis_url)
        runners.append(Runner(database, settings, messenger, new_worker_name()))
        Sweeper(database, settings, messenger).start()
        threading.Thread(target=_die_with, args=(parent,), daemon=True).start()

    def stop_after_this_slice(**_: Any) -> None:
        stopping.value = 1

    def drain() -> None:
        runners[0].drain(lambda: bool(stopping.value))

    app.task(name=TASK)(drain)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from configuring its own
    signals.worker_process_init.connect(start_child, weak=False)
    signals.worker_shutting_down.connect(stop_after_this_slice, weak=False)
    worker = app.Worker(
        hostname=f"optiswarm@{new_worker_name()}",
        pool="prefork",
        concurrency=concurrency,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _die_with(parent: int) -> None:
    pause = threading.Event()
    while os.getppid() == parent:
        pause.wait(0.5)
    os.kill(os.getpid(), signal.SIGKILL)
