"""The solver process. It answers one task after another, and ends when its worker does."""

import importlib
import os
import sys
import threading
from contextlib import suppress

from optiswarm.backends.far_limits import solve_without_far_limits
from optiswarm.backends.messages import Task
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
            task: Task | str = worker.recv()
            # A name alone asks it to get that solver ready.
            name = task if isinstance(task, str) else task.formulation.solver
            solver = importlib.import_module(f"optiswarm.backends.{name}.adapter")
            if isinstance(task, Task):
                worker.send(solve_without_far_limits(solver.solve, task, worker.send))
    os._exit(0)


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
