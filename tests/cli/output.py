"""Reading what the command prints, in a pipe and on a terminal."""

import os
import pty
import re
import signal
import subprocess
from contextlib import contextmanager, suppress

from tests.harness.deployment import clean_environment


def fields(ran):
    return dict(line.split("\t") for line in ran.stdout.splitlines())


@contextmanager
def on_a_terminal(command, environment):
    """Yields the process, and the end of the terminal that shows its output."""
    terminal, inner = pty.openpty()
    # A shell's background job ignores SIGINT, and so would its children. A handler, though, is not inherited.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = subprocess.Popen(command, stdout=inner, stderr=inner, env=environment)
    finally:
        signal.signal(signal.SIGINT, earlier)
        os.close(inner)
    try:
        yield process, terminal
    finally:
        process.kill()  # after a failure or a time-out it would run for ever
        process.wait()
        os.close(terminal)


def shown(service, *arguments):
    """All that a terminal gets, with its escape codes."""
    environment, output = clean_environment(url=service.url) | {"TERM": "xterm", "COLUMNS": "120"}, b""
    with on_a_terminal(["optiswarm", *arguments], environment) as (_, terminal), suppress(OSError):
        while more := os.read(terminal, 4096):
            output += more
    return output.decode()


def lines_of(output):
    """Without colours, and with single spaces."""
    return [" ".join(line.split()) for line in re.sub(r"\x1b\[[\d;]*m", "", output).splitlines()]
