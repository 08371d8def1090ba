"""How the command's process begins and ends."""

import gc
import os
import sys
import threading
from contextlib import suppress
from typing import Any

import typer

from optiswarm.config.start_up import without


class Program(typer.Typer):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        try:
            with without("httpx._main"):  # httpx's own command line, which brings Click, Rich and Pygments
                return super().__call__(*arguments, **options)
        except SystemExit as ending:
            if isinstance(ending.code, int) and any(each.name == "runner" for each in threading.enumerate()):
                _end_at_once(ending.code)
            raise
        finally:
            gc.freeze()  # spares the exit a search for garbage


def _end_at_once(code: int) -> None:
    """The embedded service's runner is still compiling or computing, and an orderly exit could crash under it."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(code)
