"""Runs the centre-bias preset on a service of its own, and stores the ratios that the catalog shows.

python -m scripts.measure_centre_bias [ALGORITHM ...]     every algorithm, unless some are named
"""

import json
import sys
import tempfile
from pathlib import Path

from optiswarm.engine.algorithms.registry import ALGORITHMS
from optiswarm.spec.centre_bias import MEASURED, measured_ratios
from tests.harness.calls import get, submit, wait
from tests.harness.deployment import Deployment

if __name__ == "__main__":
    ratios = dict(measured_ratios())
    with tempfile.TemporaryDirectory() as folder, Deployment(Path(folder), slice_seconds=1) as deployment:
        api = deployment.start().client
        for name in sys.argv[1:] or ALGORITHMS.names:
            request = {"preset": "centre-bias", "algorithms": [name], "seed": 1}
            experiment = wait(api, submit(api, request, "/v1/experiments"))
            ratios[name] = float(f"{get(api, experiment, 'comparison')['centre_bias'][name]:.3g}")
            api.delete(experiment["links"]["self"])
            print(name, ratios[name], flush=True)
    MEASURED.write_text(
        json.dumps({name: ratios[name] for name in ALGORITHMS.names if name in ratios}, indent=2) + "\n"
    )
