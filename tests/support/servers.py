"""Real servers for a test, each on a free loopback port."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest
import redis


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, seconds=120, what=None):
    """Gives the condition's first true value."""
    deadline = time.monotonic() + seconds
    pause = 0.02
    while not (value := condition()):
        if time.monotonic() > deadline:
            pytest.fail(f"still waiting after {seconds} s: {what() if what else condition}")
        time.sleep(pause)
        pause = min(pause * 1.3, 0.25)
    return value


def program(name, *folders):
    """Its path, or the test is skipped."""
    path = os.pathsep.join([os.environ["PATH"], *map(str, folders)])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


def certificate(folder):
    """A self-signed one for 127.0.0.1, and its key."""
    cert, key = folder / "cert.pem", folder / "key.pem"
    kind = "-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=planloop"
    names = "-addext subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), "req", *f"{kind} {names}".split(), "-out", cert, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return cert, key


class RedisServer:
    """It needs a password, and keeps nothing when it is killed."""

    def __init__(self, *options):
        self.port = free_port()
        password = secrets.token_hex(8)
        self.url = f"redis://:{password}@127.0.0.1:{self.port}/0"
        self.client = redis.from_url(self.url)
        self._command = [
            *(program("redis-server"), "--bind", "127.0.0.1", "--port", str(self.port)),
            *("--requirepass", password, "--save", "", *options),
        ]
        self.start()

    def start(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL)
        eventually(self._answers)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        assert self.process.poll() is None, "redis-server did not start"
        with suppress(redis.ConnectionError):
            return self.client.ping()


class PostgresServer:
    """A cluster of its own, which needs a password and offers TLS."""

    def __init__(self):
        versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._bin = Path(program("pg_ctl", *versions)).resolve().parent
        self.port = free_port()
        self._password = secrets.token_hex(8)
        # PostgreSQL refuses to run as root, and its own user cannot enter pytest's folders.
        self._user = "postgres" if os.geteuid() == 0 else None
        self.folder = Path(tempfile.mkdtemp(prefix="planloop-pg-"))
        (self.folder / "password").write_text(self._password)
        self.cert, _ = certificate(self.folder)
        for path in (self.folder, *self.folder.iterdir()) if self._user else ():
            shutil.chown(path, self._user)
        self._run(
            "initdb", "-U", "planloop", "--pwfile=password", "-A", "scram-sha-256", "-N", "-EUTF8"
        )
        self.start()

    def start(self):
        options = f"-p {self.port} -h 127.0.0.1 -k '' -c fsync=off -c max_connections=300"
        options += " -c ssl=on -c ssl_cert_file=../cert.pem -c ssl_key_file=../key.pem"
        self._run("pg_ctl", "start", "-w", "-l", "log", "-o", options)

    def crash(self):
        self._run("pg_ctl", "stop", "-w", "-m", "immediate")

    def remove(self):
        with suppress(subprocess.CalledProcessError):
            self.crash()
        shutil.rmtree(self.folder)

    def new_database(self):
        """Gives its URL."""
        name = f"test_{secrets.token_hex(4)}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {name}")
        return self._url(name)

    def _url(self, name):
        return f"postgresql://planloop:{self._password}@127.0.0.1:{self.port}/{name}"

    def _run(self, name, *arguments):
        subprocess.run(
            [self._bin / name, "-D", "cluster", *arguments],
            cwd=self.folder,
            user=self._user,
            check=True,
            stdout=subprocess.DEVNULL,
        )
