"""A PostgreSQL and a Redis of our own, on free loopback ports."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import pytest
import redis


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(look, seconds=90, ignoring=()):
    """The first truthy thing that `look` returns. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            if found := look():
                return found
        except ignoring:
            if time.monotonic() > deadline:
                raise
        assert time.monotonic() <= deadline, "gave up waiting"
        time.sleep(0.03)


def find_program(name, *folders):
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *map(str, folders)]))
    return path or pytest.skip(f"{name} is not installed")


class Program:
    stop_signal = signal.SIGTERM

    def __enter__(self):
        self.port = free_port()
        self.start()
        return self

    def stop(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(self.stop_signal)
        self.process.wait()

    def __exit__(self, *_):
        self.stop()


class Redis(Program):
    def start(self):
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        eventually(self.client.ping, ignoring=redis.ConnectionError)


class Postgres(Program):
    stop_signal = signal.SIGINT

    def __init__(self, durable=False):
        self._programs = (
            Path(find_program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin")))).resolve().parent
        )
        self._folder = Path(tempfile.mkdtemp(prefix="optiswarm-postgres-"))
        self._options = {"cwd": self._folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self._durable = durable
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            shutil.chown(self._folder, "nobody")
            self._options["user"] = "nobody"
        initdb = [self._programs / "initdb", "-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale"]
        subprocess.run([*initdb, "--no-sync"], check=True, **self._options)

    def start(self):
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "timezone=Asia/Kolkata"]
        settings += ["max_connections=200", f"fsync={self._durable}"]
        command = [self._programs / "postgres", "-D", "data", "-p", str(self.port), *(f"--{s}" for s in settings)]
        self.process = subprocess.Popen(command, **self._options)
        eventually(lambda: self.execute("SELECT 1"), ignoring=psycopg.OperationalError)

    def execute(self, statement):
        with psycopg.connect(f"postgresql://test@127.0.0.1:{self.port}/postgres", autocommit=True) as connection:
            return connection.execute(statement).statusmessage

    def new_database(self):
        name = f"test_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name}")
        return f"postgresql://test@127.0.0.1:{self.port}/{name}"

    def driver_url(self):
        return self.new_database().replace("postgresql:", "postgresql+psycopg:")

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)
