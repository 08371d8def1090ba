"""Runs a peer's side of a benchmark in an environment of its own, made on first use."""

import json
import subprocess
import sys
import venv
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
_MEALPY = ("mealpy==3.0.3", "minionpy==1.9.1")


def in_mealpy(requests: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """mealpy pins an old NumPy, so it cannot share ours."""
    environment = HERE.parent / ".venv-mealpy"
    python = environment / "bin/python"
    if not (environment / "installed").exists():
        venv.create(environment)
        subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "-q", *_MEALPY], check=True)
        (environment / "installed").touch()
    script = [python, HERE / "mealpy_side.py"]
    return json.loads(
        subprocess.run(script, input=json.dumps(requests), stdout=subprocess.PIPE, text=True, check=True).stdout
    )
