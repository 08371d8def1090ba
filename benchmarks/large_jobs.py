"""What a job of 40,000 variables costs against a tiny one, on both databases: python -m benchmarks.large_jobs

The targets: with `fields`, a poll and a page of 100 jobs take at most twice as long, and a slice that finds nothing new
writes under 10 kB. The service runs in this process, so that no network hides a difference, and times are its CPU time.
"""

import time
from statistics import median
from tempfile import TemporaryDirectory

from anyio.from_thread import start_blocking_portal
from sqlalchemy import event

import optiswarm_migrations as migrations
from benchmarks.model_size import transport
from optiswarm.config.limits import Limits
from optiswarm.requests.job import JobSpec
from optiswarm.store import jobs, work
from optiswarm.store.database import Database
from optiswarm.store.submissions import Envelope
from optiswarm_worker.slices import run_slice
from tests.harness.programs import Postgres
from tests.releases.in_process import service_on

FIELDS = "status,done,result.best.value"
TINY = {"variables": [{"name": "x", "lower": 1, "upper": 2}], "minimize": "x"}


def store_finished(database: Database, problem: dict, tag: str) -> str:
    """100 jobs, which are all given the answer of the first. Returns the id of one."""
    accepted, reports = JobSpec(problem=problem, tags=[tag]).accept(Limits()), None
    for _ in range(100):
        job = jobs.create_job(database, accepted, Envelope())
        lease = work.claim(database, "benchmark", 1, 600)
        reports = reports or run_slice(lease, 600).reports
        work.commit(database, lease, reports, None)
    return job.id


def compare(api, name: str, large: str, tiny: str, repeats: int) -> None:
    times: dict[str, list[float]] = {large: [], tiny: []}
    for path in [large, tiny] * repeats:
        began = time.process_time()
        api.get(path).raise_for_status()
        times[path].append(1000 * (time.process_time() - began))
    slow, quick = median(times[large]), median(times[tiny])
    size = len(api.get(large).content)
    print(f"  {name}: {slow / quick:.2f} times a tiny job's ({slow:.1f} and {quick:.1f} ms), {size:,} bytes")


def idle_slices(database: Database, spec: dict) -> tuple[float, float, int]:
    """For each slice after which the best value stands: the bytes sent to the database, and those of its checkpoint."""
    job, sent, found = jobs.create_job(database, JobSpec(**spec).accept(Limits()), Envelope()), [], []

    def count(_connection, _cursor, _statement, parameters, _context, is_many) -> None:
        for row in parameters if is_many and isinstance(parameters, list) else [parameters]:
            for value in row.values() if isinstance(row, dict) else row:
                value = getattr(value, "obj", value)  # the drivers wrap JSON and bytes
                sent.append(len(value if isinstance(value, bytes) else str(value)))

    event.listen(database.engine, "before_cursor_execute", count)
    held = value = lease = None
    for _ in range(30):
        sent.clear()
        if not (lease := lease if held else work.claim(database, "benchmark", 1, 600)):
            break
        done = run_slice(lease, 0.02, held=held)
        store = work.hold if (held := done.held) else work.commit
        lease = store(database, lease, done.reports, done.checkpoint, 0.0)
        if value is not None and done.reports[-1].value == value and done.checkpoint:
            found.append((sum(sent), len(done.checkpoint)))
        value = done.reports[-1].value
    event.remove(database.engine, "before_cursor_execute", count)
    if held:
        held.run.close()
    jobs.delete_job(database, job.id)
    return median(each[0] for each in found), median(each[1] for each in found), len(found)


def measure(url: str) -> None:
    migrations.upgrade(database := Database(url))
    print(database.engine.name)
    model = transport(1)
    large, tiny = store_finished(database, model, "large"), store_finished(database, TINY, "tiny")
    with service_on(url) as api, start_blocking_portal() as api.portal:  # one event loop for all requests
        compare(api, "a poll", *(f"/v1/jobs/{id}?fields={FIELDS}" for id in (large, tiny)), 100)
        compare(api, "a page", *(f"/v1/jobs?tag={tag}&fields={FIELDS}" for tag in ("large", "tiny")), 30)
        compare(api, "a poll without fields", f"/v1/jobs/{large}", f"/v1/jobs/{tiny}", 10)
    # A start point gives the run an answer to keep while the solver works on a better one.
    model["variables"][0] |= {"type": "integer", "upper": 100}
    start = [[100 * (depot == shop) for depot in range(200) for shop in range(200)]]
    search = {"problem": {"name": "rastrigin", "dimension": 1000}, "algorithm": "de", "start": [[0] * 1000]}
    for name, spec in (("solving", {"problem": model, "start": start}), ("a search of 1,000 variables", search)):
        written, saved, slices = idle_slices(database, spec | {"seed": 1})
        print(f"  {name}, {slices} idle slices: {written / 1000:,.1f} kB each, checkpoint {saved / 1000:,.0f} kB")
    database.close()


if __name__ == "__main__":
    with TemporaryDirectory() as folder, Postgres() as postgres:
        measure(f"sqlite:///{folder}/benchmark.db")
        measure(postgres.driver_url())
