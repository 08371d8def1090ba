"""Runs a peer's side of a benchmark in an environment of its own, made on first use."""

import json
import subprocess
import sys
import venv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
_MEALPY = ("mealpy==3.0.3", "minionpy==1.9.1")


@contextmanager
def mealpy() -> Iterator[Callable[..., dict[str, Any]]]:
    """Gives a function that makes one run there. mealpy pins an old NumPy, so it cannot share ours."""
    environment = HERE.parent / ".venv-mealpy"
    python = environment / "bin/python"
    if not (environment / "installed").exists():
        venv.create(environment)
        subprocess.run([sys.executable, "-m", "pip", "--python", python, "install", "-q", *_MEALPY], check=True)
        (environment / "installed").touch()
    with subprocess.Popen(
        [python, HERE / "mealpy_side.py"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:

        def run(**request: Any) -> dict[str, Any]:
            print(json.dumps(request), file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        yield run
