"""What the service adds to the engine."""

import sys
import time
from collections.abc import Callable
from datetime import datetime
from multiprocessing import Pool
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.bare_celery import new_app
from benchmarks.engine_speed import Verdict
from benchmarks.service import service
from optiswarm.config.limits import Limits
from optiswarm.engine.core.seeds import run_seed
from optiswarm.engine.methods.search.loop import Search
from optiswarm.requests.experiment import ExperimentSpec
from optiswarm.requests.job import JobSpec
from tests.harness.calls import WAIT, finish

TINY = {"algorithm": "zoa", "problem": {"name": "sphere", "dimension": 2}, "stop": {"evaluations": 100}}
STUDY = {"preset": "mi-zoa", "runs": 30, "seed": 1}


def seconds_of(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def tiny_job() -> list[Verdict]:
    with service(cluster=True) as cluster, new_app(cluster.redis.url) as celery:
        cluster.spawn([sys.executable, Path(__file__).with_name("bare_celery.py")])

        def stages() -> np.ndarray:
            began, job = time.time(), cluster.client.post("/v1/jobs", json=TINY, headers=WAIT).json()
            marks = [
                datetime.fromisoformat(job[f"{mark}_at"]).timestamp() for mark in ("created", "started", "finished")
            ]
            return np.diff([began, *marks, time.time()])

        ours, theirs = [], []
        for _ in range(6):  # in turns, so that both meet the same noise; the first warms them
            ours += [stages() for _ in range(50)]
            theirs += [seconds_of(lambda: celery.send_task("echo", [1]).get(timeout=60)) for _ in range(50)]
    own, peer, parts = np.median(np.sum(ours[50:], axis=1)), median(theirs[50:]), 1000 * np.median(ours[50:], axis=0)
    print(f"  {1000 * own:.1f} ms against {1000 * peer:.1f}")
    print("  until created {:.1f} ms, started {:.1f}, finished {:.1f}, answered {:.1f}".format(*parts))
    return [("a tiny job's time over a bare Celery round trip's", own / peer, "at most", 4)]


def bare_job(spec: dict) -> float:
    plan, values = JobSpec.model_validate(spec).as_kind().plan, []
    for run in range(spec["runs"]):
        search = Search(plan, run_seed(spec["seed"], run))
        search.advance()
        values.append(search.best.value)
    return min(values)


def through_the_service(cluster: bool, workers: int, expected: list[float]) -> float:
    with service(cluster, workers=workers) as running:
        api, studies = running.client, []
        finish(api, STUDY | {"runs": 4}, "/v1/experiments")
        seconds = median(seconds_of(lambda: studies.append(finish(api, STUDY, "/v1/experiments"))) for _ in range(3))
        assert [cell["best"] for cell in api.get(studies[-1]["links"]["comparison"]).json()["cells"]] == expected
    return seconds


def large_experiment() -> list[Verdict]:
    specs, verdicts = [job.spec for job in ExperimentSpec.model_validate(STUDY).accept(Limits()).jobs], []
    for spec in specs:
        bare_job(spec | {"runs": 1})
    with Pool(2) as pool:
        bests: list[list[float]] = []
        bare = median(seconds_of(lambda: bests.append(pool.map(bare_job, specs, 1))) for _ in range(3))
    for mode in ("embedded", "cluster"):
        two, one = (through_the_service(mode == "cluster", workers, bests[0]) for workers in (2, 1))
        print(f"  {mode}: {two:.1f} s on two workers, {one:.1f} s on one; the bare engine {bare:.1f} s; same results")
        verdicts.append((f"an experiment's time over the bare engine's, {mode}", two / bare, "at most", 1.25))
        verdicts.append((f"two workers against one, {mode}", one / two, "at least", 1.8))
    return verdicts
