"""A service of the benchmark's own, with its default settings."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from tests.harness.deployment import Deployment
from tests.harness.programs import Postgres, Redis


@contextmanager
def service(cluster: bool = False, **settings: Any) -> Iterator[Deployment]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        servers = (stack.enter_context(Postgres(durable=True)), stack.enter_context(Redis())) if cluster else ()
        yield stack.enter_context(Deployment(folder, *servers, slice_seconds=1, **settings)).start()
