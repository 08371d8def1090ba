"""How many workers one experiment keeps busy: python -m benchmarks.many_workers

The workers are simulated. Each claims and commits on a real PostgreSQL that waits for its disk, as a real one does, but
sleeps for the slice in which it would search. They are threads of a few processes on the database's own machine.
"""

import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import optiswarm_migrations as migrations
from optiswarm.config.limits import Limits
from optiswarm.engine.methods.choice import open_run
from optiswarm.kinds.stored_run import StoredRun
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from optiswarm.store import experiments, work
from optiswarm.store.database import Database
from optiswarm.store.submissions import Envelope
from tests.harness.programs import Postgres

PROCESSES, WARM_UP, SECONDS = 4, 8, 15
CASES = [(100, 1), (200, 1), (200, 2)]  # workers, and the seconds in a slice
PROBLEMS = [{"name": "rastrigin", "shift": shift} for shift in range(1, 101)]
STUDY = {"algorithms": ["zoa", "woa", "de", "pso"], "problems": PROBLEMS, "runs": 30, "stop": {"evaluations": 10**7}}


def simulate(url: str, workers: int, seconds: float, report: StoredRun, begin: float) -> float:
    """The seconds of search between `begin` and the end."""
    database, busy, end = Database(url), [], begin + SECONDS

    def keep_working(index: int) -> None:
        time.sleep(seconds * index / workers)
        while time.time() < end:
            if not (lease := work.claim(database, f"simulated-{threading.get_native_id()}", seconds, 60)):
                time.sleep(0.01)  # until a message would wake it
                continue
            began = time.time()
            time.sleep(seconds)
            reports = [replace(report, run=run, seconds=seconds / len(lease.runs)) for run in lease.runs]
            assert work.commit(database, lease, reports, None, seconds)
            busy.append(max(min(began + seconds, end) - max(began, begin), 0))

    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(keep_working, range(workers)))
    return sum(busy)


def busy_workers(postgres: Postgres, workers: int, seconds: float) -> float:
    url = postgres.driver_url()
    with closing(Database(url)) as database:
        migrations.upgrade(database)
        experiments.create_experiment(database, ExperimentSpec.model_validate(STUDY).accept(Limits()), Envelope())
    spec = JobSpec.model_validate({"algorithm": "zoa", "problem": PROBLEMS[0], "stop": {"iterations": 500}})
    search = open_run(spec.as_kind().plan, 1)
    search.advance()
    arguments = url, workers // PROCESSES, seconds, spec.as_kind().describe(0, search.report()), time.time() + WARM_UP
    with ProcessPoolExecutor(PROCESSES) as pool:
        shares = [pool.submit(simulate, *arguments) for _ in range(PROCESSES)]
        return sum(share.result() for share in shares) / SECONDS


def main() -> None:
    with Postgres(durable=True) as postgres:
        for workers, seconds in CASES:
            busy = busy_workers(postgres, workers, seconds)
            print(
                f"{workers} workers, slices of {seconds} s: {busy:.0f} are searching, or {busy / workers:.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
