"""Load, in both modes: python -m benchmarks.load [jobs] [lookup]

`jobs`: 10,000 small jobs from 50 clients with 200 open streams; none may be lost or run twice.
`lookup`: getting and listing jobs at 100,000 stored, against 1,000. Target: within 2 times.
"""

import asyncio
import sys
import time
from collections import Counter
from statistics import median

import httpx

from benchmarks.service import service
from optiswarm.store.schema import job_tags, jobs
from tests.harness.calls import EXTERNAL, SMALL, finish, get, submit
from tests.harness.deployment import Deployment
from tests.harness.programs import eventually

JOBS, CLIENTS, STREAMS = 10_000, 50, 200


async def post_all(url: str, watched: list[dict]) -> tuple[list[str], Counter]:
    """A client of its own for each connection: one shared pool would be the bottleneck."""
    ids, endings, opened = [], Counter(), asyncio.Barrier(STREAMS + 1)

    def client() -> httpx.AsyncClient:
        return httpx.AsyncClient(base_url=url, timeout=600, trust_env=False, verify=False)

    async def watch(job: dict) -> None:
        async with client() as api, api.stream("GET", job["links"]["events"]) as reply:
            await opened.wait()
            lines = [line async for line in reply.aiter_lines()]
            endings["done events"] += lines.count("event: done")

    async def post() -> None:
        async with client() as api:
            for _ in range(JOBS // CLIENTS):
                ids.append(
                    (await api.post("/v1/jobs", json=SMALL | {"tags": ["load"]})).raise_for_status().json()["id"]
                )

    watching = asyncio.gather(*map(watch, watched))
    await opened.wait()
    await asyncio.gather(*(post() for _ in range(CLIENTS)))
    async with client() as api:
        for job in watched:
            await api.post(job["links"]["cancel"])
    await watching
    return ids, endings


def many_jobs(deployment: Deployment) -> None:
    api = deployment.client
    expected, watched = finish(api, SMALL)["result"], [submit(api, {"problem": EXTERNAL}) for _ in range(STREAMS)]
    began = time.perf_counter()
    ids, endings = asyncio.run(post_all(deployment.url, watched))
    eventually(lambda: time.sleep(0.5) or deployment.metric("runs_total") > JOBS, 600)
    seconds, query, right = time.perf_counter() - began, {"tag": "load", "limit": 1000}, set()
    while query.get("cursor", "") is not None:
        page = api.get("/v1/jobs", params=query).json()
        right |= {job["id"] for job in page["items"] if job["result"] == expected}
        query["cursor"] = page["next_cursor"]
    twice = deployment.metric("runs_total") - 1 - JOBS + deployment.metric("recoveries_total")
    lost = len(set(ids) - right)
    print(f"  {JOBS:,} jobs in {seconds:.0f} s: {lost} lost or wrong, {twice:.0f} run twice, {dict(endings)}")


def lookup(deployment: Deployment) -> None:
    api, database = deployment.client, deployment.database()
    job, stored = finish(api, SMALL | {"tags": ["first"]}), 1
    with database.reading() as connection:
        row = connection.execute(jobs.select()).one()._asdict()
    calls = {
        "get": lambda: get(api, job),
        "list": lambda: api.get("/v1/jobs"),
        **{
            f"list?{query}": lambda query=query: api.get(f"/v1/jobs?{query}")
            for query in ("tag=first", "tag=rest", "status=failed", "algorithm=de")
        },
    }
    times = []
    for size in (1000, 100_000):
        with database.writing() as connection:
            keys = range(stored + 1, size + 1)
            connection.execute(jobs.insert(), [row | {"pk": k, "id": f"job_{k:020x}"} for k in keys])
            connection.execute(job_tags.insert(), [{"job_pk": k, "tag": "rest"} for k in keys])
            if not database.is_sqlite:
                connection.exec_driver_sql("ANALYZE")  # as autovacuum would have by then
        stored = size
        times.append({name: median(timed(call) for _ in range(60)) for name, call in calls.items()})
    for name in calls:
        few, many = (1000 * each[name] for each in times)
        print(f"  {name:20} {few:5.1f} ms, then {many:5.1f} ms: x {many / few:.2f}")


def timed(call: object) -> float:
    began = time.perf_counter()
    call()
    return time.perf_counter() - began


if __name__ == "__main__":
    for part in sys.argv[1:] or ("jobs", "lookup"):
        for cluster in (False, True):
            print(part, "cluster" if cluster else "embedded", flush=True)
            with service(cluster) as running:
                {"jobs": many_jobs, "lookup": lookup}[part](running)
