"""The worker's side of a solver process, which it can pause, end, or lose without harm."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Pipe
from typing import Any

from optiswarm.backends.messages import Report, Solver
from optiswarm.backends.registry import solver_for

log = logging.getLogger(__name__)

DEFAULT_MEGABYTES = 4096
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def _handing_over(handle: int) -> dict[str, Any]:
    """The options that let a child inherit one end of a pipe."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        return {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    # In a group of its own, a paused process is ended by the system when its parent dies.
    return {"pass_fds": [handle], "process_group": 0}


class SolverProcess:
    def __init__(self, megabytes: int) -> None:
        ours, theirs = Pipe()
        command = [sys.executable, "-P", "-m", "optiswarm.backends.serve", str(theirs.fileno()), str(megabytes)]
        with theirs:
            self._child = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=None if log.isEnabledFor(logging.DEBUG) else subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                **_handing_over(theirs.fileno()),
            )
        self._connection = ours
        self.is_busy, self._so_far = False, Report(0.0)

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def send(self, solver: Solver, task: object) -> None:
        self.is_busy, self._so_far = task is not None, Report(0.0)
        with suppress(OSError):  # `receive` finds that it has gone
            self._connection.send((solver, task))

    def receive(self, seconds: float) -> Report | None:
        """If the process has died, the report is "failed", and `end` still gives what it had found."""
        try:
            return self._read() if self._connection.poll(seconds) else None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(1)
            self.end()
            log.warning("A solver process ended with status %s", self._child.returncode)
            return Report(0.0, status="failed")

    def _read(self) -> Report:
        report: Report = self._connection.recv()
        point = self._so_far.point if report.point is None else report.point
        bound = self._so_far.bound if report.status else max(self._so_far.bound, report.bound)
        self.is_busy, self._so_far = not report.status, Report(report.effort, bound, point, "stopped")
        return report

    @contextmanager
    def paused(self) -> Iterator[None]:
        if sys.platform == "win32":  # it has no such signals, so the solver works on meanwhile
            yield
            return
        self._child.send_signal(signal.SIGSTOP)
        yield
        self._child.send_signal(signal.SIGCONT)

    def end(self) -> Report:
        """Returns the last point and the best bound that it had sent, read or not."""
        with self._child:
            self._child.kill()
        with suppress(EOFError, OSError), self._connection:
            while self._connection.poll():
                self._read()
        return self._so_far


class SolverPool:
    """Keeps an idle process for each solver that was used, because starting one takes longer than most models do."""

    def __init__(self, megabytes: int = DEFAULT_MEGABYTES) -> None:
        self._megabytes = megabytes
        self._idle: dict[str, SolverProcess] = {}

    def prepare(self, *needs: str) -> None:
        """Get the solver for these needs ready, without waiting for it."""
        with self.start(solver_for(set(needs)), None):
            pass

    @contextmanager
    def start(self, solver: Solver, task: object) -> Iterator[SolverProcess]:
        """A solver that is still at work when the block is left is ended."""
        key = "shared" if solver.shares_process else solver.name
        process = self._idle.pop(key, None) or SolverProcess(self._megabytes)
        if not process.is_alive:
            process.end()
            process = SolverProcess(self._megabytes)
        try:
            process.send(solver, task)
            yield process
        finally:
            if process.is_busy or not process.is_alive or self._idle.setdefault(key, process) is not process:
                process.end()
