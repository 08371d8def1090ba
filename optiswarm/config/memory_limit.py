"""Limits the memory of a child process, which may be lost without harm. It imports little, as they must start fast."""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

_LOOK_EVERY = 0.02  # seconds


def limit_memory(size: int) -> None:
    """In bytes. Past them an allocation fails, or this process ends with "MemoryError" on its standard error."""
    if sys.platform == "win32":
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # some libraries abort when an allocation fails
    if sys.platform == "linux":
        with suppress(ValueError):  # a lower limit is set already
            resource.setrlimit(resource.RLIMIT_AS, (size, size))
        with suppress(OSError):  # when the machine runs out, Linux then ends this process before any other
            Path("/proc/self/oom_score_adj").write_text("1000")
    else:  # macOS does not enforce that limit
        threading.Thread(target=_end_beyond, args=(max(size, _peak_bytes()),), daemon=True).start()


def _end_beyond(size: int) -> None:
    """It looks while a library works, so long as that releases the GIL, as the solvers and Calamine do."""
    while _peak_bytes() <= size:
        time.sleep(_LOOK_EVERY)
    with suppress(OSError):
        os.write(2, b"MemoryError\n")
    os._exit(1)


def _peak_bytes() -> int:
    """A child may inherit its parent's peak."""
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
