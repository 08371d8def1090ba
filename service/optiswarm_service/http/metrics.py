"""What /metrics reports."""

from collections.abc import Iterator

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from optiswarm.store import teams, work
from optiswarm.store.database import Database, DatabaseUnavailableError


class Metrics:
    def __init__(self, database: Database) -> None:
        self.registry = CollectorRegistry()
        self.registry.register(_StoreCollector(database))
        self.latency = Histogram(
            "optiswarm_request_seconds",
            "Time until a reply begins, which includes any `Prefer: wait`.",
            ["method", "route", "status"],
            registry=self.registry,
        )
        ProcessCollector(registry=self.registry)


class _StoreCollector(Collector):
    """Figures of the whole service, read from the database, so every API process reports the same."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        try:
            waiting, age = work.backlog(self._database)
            with self._database.reading() as connection:
                totals = teams.totals(connection)
        except DatabaseUnavailableError:
            yield GaugeMetricFamily("optiswarm_database_up", "Whether the database answers.", 0)
            return
        yield GaugeMetricFamily("optiswarm_database_up", "Whether the database answers.", 1)
        yield GaugeMetricFamily("optiswarm_queue_runs", "Runs that wait for a worker.", waiting)
        yield GaugeMetricFamily("optiswarm_queue_age_seconds", "The longest wait for a turn.", age)
        yield CounterMetricFamily("optiswarm_runs", "Runs finished.", totals.runs or 0)
        yield CounterMetricFamily("optiswarm_evaluations", "Evaluations committed.", totals.evaluations or 0)
        yield CounterMetricFamily(
            "optiswarm_recoveries", "Slices taken back from lost workers.", totals.recoveries or 0
        )
