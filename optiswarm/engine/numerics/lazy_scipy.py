"""SciPy, loaded when it is first needed."""

import importlib
from functools import cache
from typing import Any

from threadpoolctl import threadpool_limits


@cache
def scipy_module(name: str) -> Any:
    """It brings a BLAS of its own, which is held to one thread as NumPy's is."""
    module = importlib.import_module(f"scipy.{name}")
    threadpool_limits(1, user_api="blas")
    return module
