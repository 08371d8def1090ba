"""The solver process. It answers one task after another, and ends when its worker does."""

import importlib
import os
import sys
import threading
from contextlib import suppress
from functools import partial

from optiswarm.backends.far_limits import solve_without_far_limits
from optiswarm.config.memory_limit import limit_memory

if sys.platform == "win32":
    from multiprocessing.connection import PipeConnection as Connection
else:
    from multiprocessing.connection import Connection


def main(descriptor: int, megabytes: int) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    limit_memory(megabytes * 2**20)
    worker = Connection(descriptor)
    with suppress(EOFError, BrokenPipeError, ConnectionResetError):
        while True:
            solver, task = worker.recv()
            solve = importlib.import_module(solver.adapter).solve
            if solver.is_misled_by_far_limits:
                solve = partial(solve_without_far_limits, solve)
            if task is not None:  # without one it only gets the solver ready
                worker.send(solve(task, worker.send))
    os._exit(0)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
