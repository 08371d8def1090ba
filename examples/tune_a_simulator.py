"""Two evaluators tune a controller in a simulator that the service never sees. Start a service first: make run"""

import os
from concurrent.futures import ThreadPoolExecutor

import httpx

api = httpx.Client(base_url=os.environ.get("OPTISWARM_URL", "http://127.0.0.1:8000"), timeout=70)


def simulate(stiffness: float, damping: float) -> tuple[float, float]:
    """Steer a mass from 0 to 1. Returns the summed error and the largest force."""
    position = speed = error = peak = 0.0
    for _ in range(500):
        force = stiffness * (1 - position) - damping * speed
        speed += 0.01 * force
        position += 0.01 * speed
        error, peak = error + 0.01 * abs(1 - position), max(peak, abs(force))
    return error, peak


def evaluate_until_done(job: dict) -> None:
    while not (asked := api.post(job["links"]["ask"], headers={"Prefer": "wait=30"}).json())["done"]:
        for trial in asked["trials"]:
            error, peak = simulate(**trial["variables"])
            result = {"id": trial["id"], "value": error, "constraints": [peak - 20]}
            api.post(job["links"]["tell"], json={"results": [result]}).raise_for_status()


variables = [{"name": name, "lower": 0.1, "upper": 100, "scale": "log"} for name in ("stiffness", "damping")]
job = api.post("/v1/jobs", json={"problem": {"variables": variables, "external": {"constraints": 1}}, "seed": 1}).json()
with ThreadPoolExecutor() as evaluators:
    list(evaluators.map(evaluate_until_done, [job, job]))

job = api.get(job["links"]["self"]).json()
print(f"after {job['progress']['evaluations']} simulations:", job["result"]["best"]["variables"])
