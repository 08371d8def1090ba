"""Jobs and their runs."""

from typing import Any

from optiswarm.engine.search import run_seed
from optiswarm.store.jobs import Job
from optiswarm.store.runs import Run
from optiswarm.store.submissions import UNFINISHED


def progress_view(job: Job) -> dict[str, Any]:
    return {
        "runs_done": job.runs_done,
        "runs": job.runs,
        "evaluations": job.evaluations,
        "fraction": job.fraction,
        "best_value": job.result["best"]["value"] if job.result else None,
    }


def job_view(job: Job) -> dict[str, Any]:
    path = f"/v1/jobs/{job.id}"
    links = ["runs", "events", "plot", "cancel"]
    if "external" in job.spec["problem"]:
        links += ["ask", "tell"]
    return {
        "id": job.id,
        "status": job.status,
        "done": job.status not in UNFINISHED,
        "spec": job.spec,
        "experiment": job.experiment,
        "progress": progress_view(job),
        "result": job.result,
        "error": job.error,
        "warnings": job.warnings,
        "webhook": job.webhook,
        "version": job.version,
        "created_at": job.created_at,
        "started_at": job.started_at,
        "finished_at": job.finished_at,
        "links": {"self": path, **{name: f"{path}/{name}" for name in links}},
    }


def run_view(job: Job, index: int, run: Run | None) -> dict[str, Any]:
    """`run` is None for one that has not begun."""
    view = {
        "index": index,
        "seed": run_seed(job.spec["seed"], index),
        "status": _run_status(job, run),
        "value": run.value if run else None,
        "x": None,
        "feasible": run is not None and run.violation == 0,
        "violation": run.violation if run else None,
        "constraints": None,
        "evaluations": run.evaluations if run else 0,
        "iterations": run.iterations if run else 0,
        "seconds": run.seconds if run else 0.0,
        "stop_reason": run.stop_reason if run else None,
    }
    return view | run.design if run and run.design else view


def _run_status(job: Job, run: Run | None) -> str:
    if run and run.stop_reason:
        return "failed" if run.value is None else "succeeded"
    if job.status not in UNFINISHED:
        return str(job.status)
    return "running" if run else "queued"
