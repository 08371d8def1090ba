"""One process of the local pool.

Its first line of input is the settings; each later one is `wake` or `stop`. It writes `wake`, a changed id, or an
empty line to show that it has started and is alive.
"""

import os
import signal
import sys
import threading
import time
from contextlib import suppress

from optiswarm.config.start_up import loading

WAKE, STOP = "wake", "stop"


class _ToParent:
    def __init__(self) -> None:
        self._pipe = os.dup(sys.stdout.fileno())
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print is no message

    def keep_showing_life(self) -> None:
        while True:
            self.changed("")
            time.sleep(1)

    def wake(self) -> None:
        self.changed(WAKE)

    def changed(self, changed_id: str) -> None:
        with suppress(OSError):
            os.write(self._pipe, f"{changed_id}\n".encode())


def main(name: str) -> None:
    # A signal to the whole process group is the parent's to act on: it lets each slice end first.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    with loading():
        from optiswarm.config import logs
        from optiswarm.config.settings import Settings
        from optiswarm.store.database import Database
        from optiswarm_worker.runner import Runner

    settings = Settings.model_validate_json(sys.stdin.readline())
    logs.configure(settings)
    woken, stopping, parent = threading.Event(), threading.Event(), _ToParent()

    def listen() -> None:
        for line in sys.stdin:
            if line.strip() == STOP:
                stopping.set()
            woken.set()
        os._exit(1)  # the parent is gone

    threading.Thread(target=listen, daemon=True).start()
    runner = Runner(Database(settings.database), settings, parent, name)
    threading.Thread(target=parent.keep_showing_life, daemon=True).start()
    while not stopping.is_set():
        runner.drain(stopping.is_set)
        if not stopping.is_set():
            woken.wait()
            woken.clear()
    os._exit(0)  # an orderly exit would wait for the thread that is reading


if __name__ == "__main__":
    main(sys.argv[1])
