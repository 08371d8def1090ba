"""What /metrics reports."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, ProcessCollector
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from optiswarm.store import work
from optiswarm.store.database import Database, DatabaseUnavailableError


class Metrics:
    def __init__(self, database: Database) -> None:
        self.registry = CollectorRegistry()
        self.registry.register(_StoreCollector(database))
        ProcessCollector(registry=self.registry)


class _StoreCollector(Collector):
    """Figures of the whole service, read from the database, so every API process reports the same."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        try:
            waiting, age = work.backlog(self._database)
        except DatabaseUnavailableError:
            yield GaugeMetricFamily("optiswarm_database_up", "Whether the database answers.", 0)
            return
        yield GaugeMetricFamily("optiswarm_database_up", "Whether the database answers.", 1)
        yield GaugeMetricFamily("optiswarm_queue_runs", "Runs that wait for a worker.", waiting)
        yield GaugeMetricFamily("optiswarm_queue_age_seconds", "The longest wait for a turn.", age)
