"""One process of a Celery worker. Importing this registers its task and hooks, whether it was forked or spawned."""

import os
import signal
import threading
from typing import Any

from celery import current_app, shared_task, signals

from optiswarm.config import logs
from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from optiswarm_worker.broker import TASK, BrokerMessenger
from optiswarm_worker.messenger import new_worker_name
from optiswarm_worker.runner import Runner
from optiswarm_worker.sweeper import Sweeper

STOP = signal.SIGUSR2  # the parent sends it to have a child stop after this slice


class _Child:
    runner: Runner
    is_stopping = False


@signals.setup_logging.connect
def _keep_our_logging(**_: Any) -> None:
    """Celery configures its own unless something listens here."""


@signals.worker_process_init.connect
def _start(**_: Any) -> None:
    """Connections and threads are made here, after any fork. Nothing compiles: Celery times this hook."""
    signal.signal(STOP, lambda *_: setattr(_Child, "is_stopping", True))
    settings = Settings.model_validate_json(current_app.conf.optiswarm_settings)
    assert settings.redis_url
    logs.configure(settings)
    database, messenger = Database(settings.database), BrokerMessenger(settings.redis_url)
    _Child.runner = Runner(database, settings, messenger, new_worker_name())
    Sweeper(database, settings, messenger, is_backup=True).start()
    threading.Thread(target=_die_with, args=(current_app.conf.optiswarm_parent,), daemon=True).start()


@shared_task(name=TASK)
def drain() -> None:
    _Child.runner.drain(lambda: _Child.is_stopping)


def _die_with(parent: int) -> None:
    pause = threading.Event()
    while os.getppid() == parent:
        pause.wait(0.5)
    os.kill(os.getpid(), signal.SIGKILL)
