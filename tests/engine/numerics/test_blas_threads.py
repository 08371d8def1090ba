"""A threaded BLAS rounds differently, so a seed would give other numbers after other jobs, or on more cores."""

import os
import subprocess
import sys

LOAD_ON_A_THREAD = """
import threading, threadpoolctl
from optiswarm.engine.numerics.lazy_scipy import scipy_module
thread = threading.Thread(target=scipy_module, args=["linalg"])
thread.start()
thread.join()
print(max((each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"), default=1))
"""


def test_scipys_blas_has_one_thread_when_a_runs_own_thread_loads_it():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    assert subprocess.check_output([sys.executable, "-c", LOAD_ON_A_THREAD], env=environment, text=True) == "1\n"
