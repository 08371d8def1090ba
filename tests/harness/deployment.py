"""The service as real processes, started with the commands that docker-compose.yml has."""

import os
import re
import signal
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psutil
import yaml

from optiswarm.config.settings import Settings
from optiswarm.store.database import Database
from tests.harness.programs import eventually, free_port

ROOT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
PROGRAMS = Path(sys.executable).parent


def clean_environment(**settings):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPTISWARM_")}
    environment["PATH"] = f"{PROGRAMS}{os.pathsep}{environment['PATH']}"
    return environment | {f"OPTISWARM_{name.upper()}": str(value) for name, value in settings.items()}


class Deployment:
    """Embedded; or a cluster, given a PostgreSQL and a Redis."""

    def __init__(self, folder, postgres=None, redis=None, **settings):
        self.folder, self.postgres, self.redis = folder, postgres, redis
        self.settings = {"data_dir": folder / "data", "workers": 2, "slice_seconds": 0.1, **settings}
        if postgres:
            self.settings |= {"database_url": postgres.new_database(), "redis_url": redis.url}
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        self.log = folder / "output.log"
        self.workers, self._started = [], []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        for process in self._started:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # each leads a group of its own
            process.wait()
        if self.log.exists() and "Traceback" in self.log.read_text():
            print(*(line for line in self.log.read_text().splitlines() if '"level": "info"' not in line), sep="\n")

    def spawn(self, command):
        with self.log.open("a") as log:
            options = {"stdout": log, "stderr": log, "cwd": self.folder, "start_new_session": True}
            self._started.append(subprocess.Popen(command, env=clean_environment(**self.settings), **options))
        return self._started[-1]

    def start(self, workers=1):
        if self.postgres:
            assert self.spawn(COMPOSE["services"]["migrate"]["command"]).wait() == 0
            for _ in range(workers):
                self.start_worker()
        self.start_api()
        return self

    def start_api(self):
        command = COMPOSE["services"]["api"]["command"] if self.postgres else ["optiswarm", "serve"]
        # Of a repeated option the last counts, which keeps the test on loopback.
        self.api = self.spawn([*command, "--host", "127.0.0.1", "--port", str(self.port)])

        def ready():
            assert self.api.poll() is None, self.log.read_text()
            return self.client.get("/readyz").is_success

        eventually(ready, ignoring=httpx.TransportError)

    def start_worker(self):
        self.workers.append(self.spawn(COMPOSE["services"]["worker"]["command"]))

    def database(self):
        return Database(Settings(**self.settings).database)

    def command(self, *arguments, **options):
        environment = clean_environment(**self.settings | {"url": self.url} | options.pop("settings", {}))
        return subprocess.run(["optiswarm", *arguments], env=environment, capture_output=True, text=True, **options)

    def metric(self, name):
        return float(
            re.search(rf"^optiswarm_{re.escape(name)} (.*)", self.client.get("/metrics").text, re.MULTILINE)[1]
        )

    def leases(self):
        with closing(self.database()) as database, database.reading() as connection:
            return connection.exec_driver_sql("SELECT worker, queue FROM tasks WHERE worker IS NOT NULL").all()

    def busy_workers(self, job=None):
        """The processes that hold a lease, on one job or any."""
        names = [worker for worker, queue in self.leases() if job is None or queue == job["id"]]
        family = [child for parent in self._started if parent.poll() is None for child in children_of(parent)]
        return [
            child for child in family if any(name in command_of(child) or f"-{child.pid}-" in name for name in names)
        ]


def children_of(process):
    return [child for child in psutil.Process(process.pid).children(recursive=True) if is_alive(child)]


def command_of(process):
    with suppress(psutil.NoSuchProcess):
        return " ".join(process.cmdline())
    return ""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
