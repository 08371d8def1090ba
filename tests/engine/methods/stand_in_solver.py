"""The adapter of a solver that needs no library."""

import os
import signal
import sys
import threading

import numpy as np

from optiswarm.backends.messages import Report


def solve(task, send):
    if task == "modules":
        return Report(0.0, point=np.array([name in sys.modules for name in ("highspy", "numba")]), status="optimal")
    if isinstance(task, list):
        return Report(0.0, point=np.argsort(task), status="optimal")
    f = task.formulation
    best = np.where(f.cost < 0, f.upper, f.lower)
    send(Report(0.0, point=f.lower))
    send(Report(0.0, float(f.cost @ best) - 1, best))
    if os.environ["FATE"] == "crash":
        os.kill(os.getpid(), signal.SIGTERM)
    if os.environ["FATE"] == "hang":
        threading.Event().wait()
    return Report(0.01, float(f.cost @ best), best, "optimal")
