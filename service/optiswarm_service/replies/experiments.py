"""Experiments."""

from typing import Any

from optiswarm.analysis.fairness import listing
from optiswarm.store.experiments import Experiment
from optiswarm.store.submissions import UNFINISHED


def experiment_view(experiment: Experiment) -> dict[str, Any]:
    row, jobs = experiment.row, experiment.jobs
    cells = [
        {"id": job.id, "algorithm": cell["algorithm"], "problem": cell["problem"], "status": job.status}
        for job, cell in zip(jobs, row.cells, strict=True)
    ]
    failed = [f"{cell['algorithm']} on {cell['problem']}" for cell in cells if cell["status"] == "failed"]
    path = f"/v1/experiments/{row.id}"
    return {
        "id": row.id,
        "status": row.status,
        "done": row.status not in UNFINISHED,
        "spec": row.spec,
        "progress": {
            "jobs_done": sum(job.status not in UNFINISHED for job in jobs),
            "jobs": len(jobs),
            **{name: sum(getattr(job, name) for job in jobs) for name in ("runs_done", "runs", "evaluations")},
            "fraction": sum(job.fraction for job in jobs) / len(jobs),
        },
        "jobs": cells,
        "warnings": [f"These jobs failed, and each has its error: {listing(failed)}."] if failed else [],
        "webhook": row.webhook,
        "version": row.version,
        "created_at": row.created_at,
        "started_at": row.started_at,
        "finished_at": row.finished_at,
        "links": {"self": path, **{name: f"{path}/{name}" for name in ("comparison", "events", "plot", "cancel")}},
    }
