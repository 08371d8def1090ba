"""SciPy, loaded when it is first needed."""

import importlib
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


@cache
def scipy_module(name: str) -> Any:
    """It brings a BLAS of its own, which is held to one thread as NumPy's is."""
    module = importlib.import_module(f"scipy.{name}")
    for library in ThreadpoolController().select(user_api="blas").lib_controllers:
        # From 3.8 on it heeds only the first thread that called it, and a run may have a thread of its own.
        if hasattr(library, "clear_controlling_thread"):
            library.clear_controlling_thread(force=True)
        library.set_num_threads(1)
    return module
