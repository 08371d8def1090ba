"""The pool's side of one worker process. Threads serve its pipes, since Windows cannot poll one."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from optiswarm.config.settings import Settings
from optiswarm_worker.local_worker import STOP, WAKE

_START_UP = 120.0  # seconds


class LocalChild:
    def __init__(self, name: str, settings: Settings) -> None:
        # -P: a file in the current folder must not shadow a package.
        command = [sys.executable, "-P", "-m", "optiswarm_worker.local_worker", name]
        # In a group of its own it is spared the terminal's Ctrl-C, which is the parent's to act on.
        apart: dict[str, Any] = {} if sys.platform == "win32" else {"process_group": 0}
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **apart)
        self.has_shown_life = False
        self._silent_after = time.monotonic() + _START_UP
        self._is_stopping, self._has_news = False, threading.Event()
        threading.Thread(target=self._keep_telling, args=(settings.model_dump_json(),), daemon=True).start()

    def wake(self) -> None:
        self._has_news.set()

    def stop(self) -> None:
        self._is_stopping = True
        self._has_news.set()

    def messages(self, patience: float) -> Iterator[str]:
        """All that it says until it ends. One that falls silent is killed: it might hold SQLite's only lock."""
        threading.Thread(target=self._watch, daemon=True).start()
        assert self.process.stdout
        with self.process.stdout as lines:
            for line in lines:
                self.has_shown_life, self._silent_after = True, time.monotonic() + patience
                if message := line.decode().strip():
                    yield message
        self.process.kill()
        self.process.wait()
        self._has_news.set()

    def _watch(self) -> None:
        while self.process.poll() is None:
            if time.monotonic() > self._silent_after:
                self.process.kill()
            time.sleep(0.25)

    def _keep_telling(self, line: str) -> None:
        """From a thread, so that a frozen child blocks no request."""
        assert self.process.stdin
        with suppress(OSError), self.process.stdin as pipe:
            while self.process.returncode is None:
                pipe.write(f"{line}\n".encode())
                pipe.flush()
                self._has_news.wait()
                self._has_news.clear()
                line = STOP if self._is_stopping else WAKE
