"""The service's one door to the workers, in either mode."""

import threading
from collections.abc import Callable
from typing import Protocol

from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from optiswarm_worker.local_pool import LocalPool
from optiswarm_worker.messenger import Messenger
from optiswarm_worker.sweeper import Sweeper


class Dispatcher(Messenger, Protocol):
    def start(self) -> None: ...

    def stop(self) -> None: ...

    def outages(self) -> dict[str, str | None]:
        """For each part that it depends on, what is wrong with it, if anything."""


def new_dispatcher(
    database: Database, settings: Settings, on_change: Callable[[str], None], thread_first: bool = False
) -> Dispatcher:
    if settings.redis_url:
        return _Cluster(database, settings, settings.redis_url, on_change)
    if thread_first and settings.workers:
        from optiswarm_worker.thread_first_pool import ThreadFirstPool

        return ThreadFirstPool(database, settings, on_change)
    return LocalPool(database, settings, on_change)


class _Cluster:
    def __init__(self, database: Database, settings: Settings, redis_url: str, on_change: Callable[[str], None]):
        from optiswarm_worker.broker import BrokerMessenger  # the embedded mode starts sooner without Celery

        self._messenger, self._on_change = BrokerMessenger(redis_url), on_change
        self._sweeper = Sweeper(database, settings, self)
        self._stopping = threading.Event()

    def start(self) -> None:
        from optiswarm.store import signal  # and without Redis's client

        listening = (self._messenger.redis, self._on_change, self._stopping)
        threading.Thread(target=signal.listen, args=listening, name="signal", daemon=True).start()
        self._sweeper.start()

    def stop(self) -> None:
        self._stopping.set()
        self._sweeper.stop()

    def wake(self) -> None:
        self._messenger.wake()

    def changed(self, changed_id: str) -> None:
        self._on_change(changed_id)
        self._messenger.changed(changed_id)

    def outages(self) -> dict[str, str | None]:
        return {"redis": self._messenger.outage()}
