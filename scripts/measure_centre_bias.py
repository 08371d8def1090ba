"""Runs the centre-bias preset on a service of its own, and stores the ratios that the catalog shows.

python -m scripts.measure_centre_bias [ALGORITHM ...]     every algorithm, unless some are named
"""

import json
import sys

from benchmarks.service import service
from optiswarm.engine.algorithms.registry import FOR_ONE_OBJECTIVE
from optiswarm.fields.centre_bias import MEASURED, measured_ratios
from tests.harness.calls import get, submit, wait

if __name__ == "__main__":
    ratios = dict(measured_ratios())
    with service() as deployment:
        api = deployment.client
        for name in sys.argv[1:] or FOR_ONE_OBJECTIVE:
            request = {"preset": "centre-bias", "algorithms": [name], "seed": 1}
            experiment = wait(api, submit(api, request, "/v1/experiments"))
            ratios[name] = float(f"{get(api, experiment, 'comparison')['centre_bias'][name]:.3g}")
            api.delete(experiment["links"]["self"])
            print(name, ratios[name], flush=True)
    MEASURED.write_text(
        json.dumps({name: ratios[name] for name in FOR_ONE_OBJECTIVE if name in ratios}, indent=2) + "\n"
    )
