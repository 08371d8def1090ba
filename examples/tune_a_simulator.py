"""Two evaluators tune a controller in a simulator that the service never sees. Start a service first: make run"""

from concurrent.futures import ThreadPoolExecutor

from optiswarm_client import Client


def simulate(stiffness: float, damping: float) -> tuple[float, float]:
    """Steer a mass from 0 to 1. Returns the summed error and the largest force."""
    position = speed = error = peak = 0.0
    for _ in range(500):
        force = stiffness * (1 - position) - damping * speed
        speed += 0.01 * force
        position += 0.01 * speed
        error, peak = error + 0.01 * abs(1 - position), max(peak, abs(force))
    return error, peak


def evaluate_until_done(job_id: str) -> None:
    """An evaluator needs only the job's id, so each could run on a machine of its own."""
    with Client() as client:
        job = client.get_job(job_id)
        while trials := job.ask():
            error, peak = simulate(**trials[0].variables)
            job.tell([{"id": trials[0].id, "value": error, "constraints": [peak - 20]}])


if __name__ == "__main__":
    variables = [{"name": name, "lower": 0.1, "upper": 100, "scale": "log"} for name in ("stiffness", "damping")]
    tuning = Client().submit({"variables": variables, "external": {"constraints": 1}}, seed=1)
    with ThreadPoolExecutor() as evaluators:
        list(evaluators.map(evaluate_until_done, [tuning.id] * 2))

    print(f"after {tuning.wait().progress.evaluations} simulations:", tuning.result.best.variables)
