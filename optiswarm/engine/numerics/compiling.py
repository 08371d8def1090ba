"""Compiles kernels with Numba and keeps them on disk.

Kernels allocate nothing: Python hands them every array. That spares Numba's reference counting, which
would cost more than the arithmetic of a small batch.
"""

import hashlib
import os
import re
import tempfile
import threading
import time
import types
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite import binding
from numba.core import event

import optiswarm

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SOURCE_ROOT = Path(optiswarm.__file__).parent.parent  # the folder that holds the package
_ENGINE_IMPORT = re.compile(r"^from (optiswarm\.engine[\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@cache
def cache_folder() -> Path:
    """The first of the setting, the user's cache and a temporary folder that can be written."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 - never raises
    for folder in filter(None, (os.environ.get("OPTISWARM_CACHE_DIR"), f"{home}/optiswarm")):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return Path(folder)
    # Cached code is executed, so the fallback is private. Child processes inherit it.
    os.environ["OPTISWARM_CACHE_DIR"] = tempfile.mkdtemp(prefix="optiswarm-kernels-")
    return Path(os.environ["OPTISWARM_CACHE_DIR"])


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module and all that it imports from the engine; Numba alone watches just one file."""
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    if not path.is_file():
        return ""
    source = path.read_text(encoding="utf-8")
    imports = [
        _fingerprint(of) or "".join(_fingerprint(f"{of}.{name}") for name in re.findall(r"\w+", names))
        for of, names in _ENGINE_IMPORT.findall(source)
    ]
    processor = binding.get_host_cpu_name() + binding.get_host_cpu_features().flatten()
    return hashlib.sha256("".join([source, processor, *imports]).encode()).hexdigest()[:16]


def _cached(function: F, fingerprint: str) -> F:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / "kernels" / fingerprint)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: F) -> F:
    """A compiled function that Python calls. Give it one signature: Numba's cache can mix up two."""
    return _cached(function, _fingerprint(function.__module__))


def inline(function: F) -> F:
    """A small compiled function that only kernels call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def routine(function: F) -> F:
    """A compiled function that only kernels call, and that is too large to copy into each caller."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def specialise(template: F, name: str, function: Any) -> F:
    """A kernel made of `template`, in which the global `name` is the compiled `function`.

    A closure would say the same, but Numba cannot find one again in its cache.
    """
    copy: Any = types.FunctionType(template.__code__, {**template.__globals__, name: function})
    copy.__name__ = copy.__qualname__ = f"{template.__name__}_{function.__name__}"
    return _cached(copy, _fingerprint(template.__module__) + _fingerprint(function.__module__))


class _CompileTime(threading.local):
    seconds = 0.0
    depth = 0


class _CompileListener(event.Listener):
    def on_start(self, _: Any) -> None:
        if not _compile_time.depth:
            _compile_time.seconds -= time.perf_counter()
        _compile_time.depth += 1

    def on_end(self, _: Any) -> None:
        _compile_time.depth -= 1
        if not _compile_time.depth:
            _compile_time.seconds += time.perf_counter()


_compile_time = _CompileTime()
event.register("numba:compiler_lock", _CompileListener())


def working_time() -> float:
    """A clock in seconds that stands still while this thread compiles or loads a kernel."""
    return time.perf_counter() - _compile_time.seconds
