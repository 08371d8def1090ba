"""Random faults against a busy cluster: python -m benchmarks.soak [SECONDS]

Every job must end with the numbers of an undisturbed one.
"""

import random
import sys
import time
from collections import Counter
from contextlib import suppress

import httpx
import psutil

from benchmarks.service import service
from tests.harness.calls import numbers, undisturbed, wait
from tests.harness.deployment import Deployment
from tests.harness.programs import eventually


def kill_a_child(cluster: Deployment) -> None:
    for child in cluster.busy_workers()[:1]:
        with suppress(psutil.NoSuchProcess):
            child.kill()


def kill_the_worker(cluster: Deployment) -> None:
    cluster.workers.pop().kill()
    cluster.start_worker()


def kill_the_api(cluster: Deployment) -> None:
    cluster.api.kill()
    cluster.api.wait()
    cluster.start_api()


def restart_redis(cluster: Deployment) -> None:
    cluster.redis.stop()
    cluster.redis.start()


def restart_postgresql(cluster: Deployment) -> None:
    cluster.postgres.stop()
    cluster.postgres.start()


def main(seconds: float = 300) -> int:
    chance, faults, jobs = random.Random(1), Counter(), []
    with service(cluster=True) as cluster:
        api, deadline = cluster.client, time.monotonic() + seconds
        while time.monotonic() < deadline:
            spec = {"algorithm": chance.choice(["auto", "edbo", "hho"]), "problem": "cec2017-f21", "seed": len(jobs)}
            spec |= {"runs": 2, "stop": {"evaluations": 1_500_000}}
            post = {"json": spec, "headers": {"Idempotency-Key": str(len(jobs))}}
            jobs.append(
                eventually(
                    lambda post=post: api.post("/v1/jobs", **post).raise_for_status(), ignoring=httpx.HTTPError
                ).json()
            )
            time.sleep(chance.uniform(0.5, 3))
            fault = chance.choice([kill_a_child, kill_the_worker, kill_the_api, restart_redis, restart_postgresql])
            faults[fault.__name__] += 1
            fault(cluster)
        wrong = [
            job["id"]
            for job in jobs
            if wait(api, job)["status"] != "succeeded" or numbers(api, job) != undisturbed(job["spec"])
        ]
        print(
            dict(faults), f"{len(jobs)} jobs, {len(wrong)} wrong; slices recovered:", cluster.metric("recoveries_total")
        )
    return len(wrong)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
