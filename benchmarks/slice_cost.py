"""What one slice costs PostgreSQL and Redis, in a cluster of two workers: python -m benchmarks.slice_cost"""

import time
from statistics import median

import numpy as np
import psutil
from sqlalchemy import event

from benchmarks.service import service
from optiswarm.store import work
from optiswarm.store.database import Database
from optiswarm_worker.slices import run_slice
from tests.harness.calls import ENDLESS, submit, under_way
from tests.harness.deployment import Deployment

SECONDS = 20
WORK = {
    "short runs": ("/v1/experiments", {"preset": "mi-zoa", "runs": 300}),
    "long runs of 30 agents": ("/v1/jobs", ENDLESS | {"runs": 4}),
    "long runs of auto's largest population": ("/v1/jobs", ENDLESS | {"algorithm": "auto", "runs": 4}),
}


def counters(cluster: Deployment, database: Database) -> np.ndarray:
    """Slices, runs, PostgreSQL's CPU seconds and WAL bytes, Redis's CPU seconds and commands."""
    postmaster, redis = psutil.Process(cluster.postgres.process.pid), cluster.redis.client.info()
    cpu = sum(sum(each.cpu_times()[:4]) for each in (postmaster, *postmaster.children()))
    with database.reading() as connection:
        wal = connection.exec_driver_sql("SELECT pg_current_wal_lsn() - '0/0'").scalar()
    done = cluster.log.read_text().count("Committed runs"), cluster.metric("runs_total")
    return np.array(
        [*done, cpu, wal, redis["used_cpu_sys"] + redis["used_cpu_user"], redis["total_commands_processed"]], float
    )


def transactions(database: Database) -> tuple[float, float]:
    """The seconds and the statements of a claim and a commit. They hold the submission's row for less than that."""
    statements, costs = [], []
    event.listen(database.engine, "before_cursor_execute", lambda *_: statements.append(1))
    for _ in range(9):
        began = time.perf_counter()
        lease = work.claim(database, "benchmark", 1, 60)
        claimed, found, searched = time.perf_counter(), run_slice(lease, 1), time.perf_counter()
        work.commit(database, lease, found.reports, found.checkpoint)
        costs.append(claimed - began + time.perf_counter() - searched)
    return median(costs), len(statements) / len(costs)


def main() -> None:
    for name, (path, spec) in WORK.items():
        with service(cluster=True, log_level="debug") as cluster:
            database = cluster.database()
            under_way(cluster.client, submit(cluster.client, spec, path))
            time.sleep(5)
            before = counters(cluster, database)
            time.sleep(SECONDS)
            slices, *rest = counters(cluster, database) - before
            runs, cpu, wal, redis_cpu, commands = np.array(rest) / slices
            print(f"{name}, for each of {slices:.0f} slices, with all polling: {runs:.0f} runs")
            print(f"  PostgreSQL {1000 * cpu:.1f} ms of CPU and {wal / 1000:.0f} kB of WAL")
            print(f"  Redis {1000 * redis_cpu:.1f} ms of CPU and {commands:.1f} commands")
            with database.reading() as connection:
                query = "SELECT count(*) - 1 FROM pg_stat_activity WHERE datname = current_database()"
                print(f"  {connection.exec_driver_sql(query).scalar()} connections for the API and two workers")
            cluster.workers[0].terminate()
            cluster.workers[0].wait()
            seconds, statements = transactions(database)
            print(f"  claim and commit take {1000 * seconds:.1f} ms in {statements:.0f} statements")


if __name__ == "__main__":
    main()
