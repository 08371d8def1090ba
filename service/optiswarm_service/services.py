"""What a route can reach."""

from collections import Counter
from typing import Annotated

from anyio import CapacityLimiter
from fastapi import Depends, Request

from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from optiswarm_service.background.change_notifier import ChangeNotifier
from optiswarm_service.background.dispatch import new_dispatcher
from optiswarm_service.background.heavy_work_pool import HeavyWorkPool


class Services:
    def __init__(self, settings: Settings, thread_first: bool = False) -> None:
        self.settings = settings
        self.limits = settings.limits
        self.database = Database(settings.database)
        self.notifier = ChangeNotifier()
        self.dispatcher = new_dispatcher(self.database, settings, self.notifier.notify, thread_first)
        self.heavy_work = HeavyWorkPool()
        self.evaluation_threads = CapacityLimiter(2)  # so that evaluations cannot take the threads of other requests
        self.upload_threads = CapacityLimiter(2)  # which also bounds the memory of large imports
        self.open_streams = Counter[str]()  # by team

    def start(self) -> None:
        self.dispatcher.start()

    def stop(self) -> None:
        self.dispatcher.stop()
        self.heavy_work.close()
        self.database.close()


async def _services(request: Request) -> Services:
    return request.app.state.services


InjectedServices = Annotated[Services, Depends(_services)]
