"""A PostgreSQL and a Redis of our own, on free loopback ports."""

import os
import re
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

_MEMORY = Path("/dev/shm")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(look, seconds=90, ignoring=()):
    """The first truthy thing that `look` returns. The limit only keeps a broken test from hanging."""
    begun = time.monotonic()
    deadline = begun + seconds
    while True:
        try:
            if found := look():
                return found
        except ignoring:
            if time.monotonic() > deadline:
                raise
        assert time.monotonic() <= deadline, "gave up waiting"
        # A look takes CPU time from what is waited for, so the longer the wait, the rarer the looks.
        time.sleep(min(0.03 + (time.monotonic() - begun) / 30, 0.2))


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
    def __init__(self, *options):
        self._options = options

    def start(self):
        command = [find_program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen([*command, *self._options], stdout=subprocess.DEVNULL)
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        eventually(self.client.ping, ignoring=redis.ConnectionError)


class TlsRedis(Program):
    """Its certificate is for `localhost`, and signed by itself."""

    def __init__(self, folder):
        self.certificate, self._key = folder / "certificate.pem", folder / "key.pem"
        request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost".split()
        files = ["-addext", "subjectAltName=DNS:localhost", "-keyout", self._key, "-out", self.certificate]
        subprocess.run([find_program("openssl"), *request, *files], check=True, capture_output=True)

    def start(self):
        tls = ["--tls-cert-file", self.certificate, "--tls-key-file", self._key, "--tls-auth-clients", "no"]
        ports = ["--bind", "127.0.0.1", "--port", "0", "--tls-port", str(self.port)]
        command = [find_program("redis-server"), *ports, *tls, "--requirepass", "p@ss/word", "--save", ""]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        self.address = f"rediss://:p%40ss%2Fword@localhost:{self.port}/3"
        self.url = f"{self.address}?ssl_ca_certs={self.certificate}"
        self.client = redis.Redis.from_url(self.url)
        eventually(self.client.ping, ignoring=redis.ConnectionError)


class Postgres(Program):
    stop_signal = signal.SIGINT

    def __init__(self, durable=False):
        self._programs = (
            Path(find_program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin")))).resolve().parent
        )
        # Making and deleting hundreds of databases is far quicker in memory.
        has_room = not durable and _MEMORY.is_dir() and shutil.disk_usage(_MEMORY).free > 4e9
        self._folder = Path(tempfile.mkdtemp(prefix="optiswarm-postgres-", dir=_MEMORY if has_room else None))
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

    def new_database(self, options=""):
        name = f"test_{secrets.token_hex(6)}"
        self.execute(f"CREATE DATABASE {name} {options}")
        return f"postgresql://test@127.0.0.1:{self.port}/{name}"

    def dump(self, url):
        """As plain statements, which any driver can run."""
        options = ["--no-owner", "--no-privileges", "--rows-per-insert=100", url.replace("+psycopg", "")]
        text = subprocess.check_output([self._programs / "pg_dump", *options], encoding="utf-8")
        return re.sub(r"(?m)^\\(un)?restrict .*\n", "", text)  # commands of psql's

    def restored(self, dump):
        url = self.new_database()
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(dump)
        return url.replace("postgresql:", "postgresql+psycopg:")

    def driver_url(self):
        return self.new_database().replace("postgresql:", "postgresql+psycopg:")

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)


class PgBouncer(Program):
    """In transaction mode. Each transaction gets the next of a few sessions, so nothing can lean on the last."""

    def __init__(self, postgres):
        self._postgres, self._folder = postgres, Path(tempfile.mkdtemp(prefix="optiswarm-pgbouncer-"))
        self._folder.chmod(0o755)

    def start(self):
        (self._folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={self._postgres.port} user=test\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\n"
        )
        command = [find_program("pgbouncer", "/usr/sbin"), self._folder / "pgbouncer.ini"]
        self.process = subprocess.Popen(command, stderr=subprocess.DEVNULL, user=None if os.geteuid() else "nobody")
        url = f"postgresql://test@127.0.0.1:{self.port}/postgres"
        eventually(lambda: psycopg.connect(url).close() is None, ignoring=psycopg.OperationalError)

    def new_database(self):
        return self._postgres.new_database().replace(f":{self._postgres.port}/", f":{self.port}/")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self._folder)
