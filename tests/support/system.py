"""The real processes of planloop, started as a user starts them."""

import datetime as dt
import os
import subprocess
import sys
from contextlib import suppress

import httpx
import psutil
import redis
from prometheus_client.parser import text_string_to_metric_families

import planloop
from tests.support.servers import eventually, free_port

TODAY = dt.date(2027, 1, 4)
COMMAND = (sys.executable, "-m", "planloop_cli")


def environment(**settings):
    """Only the given settings, such as `api_keys=`, whatever the shell has."""
    others = {name: value for name, value in os.environ.items() if not name.startswith("PLANLOOP_")}
    return others | {f"PLANLOOP_{name.upper()}": str(value) for name, value in settings.items()}


def run_command(*arguments, **settings):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, env=environment(**settings), capture_output=True, text=True)


class Process:
    """A command that serves on a port of its own, with its output in `log_file`."""

    def __init__(self, log_file, *arguments, **settings):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        self.log_file = log_file
        self.settings = settings
        self._command = [*COMMAND, *map(str, arguments), "--port", str(self.port)]
        self.start()

    def start(self):
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                self._command, env=environment(**self.settings), stdout=log, stderr=log
            )

    def log(self):
        return self.log_file.read_text(errors="replace")

    def is_ready(self):
        assert self.process.poll() is None, self.log()
        with suppress(httpx.TransportError):
            return self.http.get("/readyz").status_code == 200

    def wait_until_ready(self):
        eventually(self.is_ready, 200, what=lambda: self.log()[-4000:])
        return self

    def stop(self):
        """Gives the exit code."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def metric(self, name, **labels):
        """The sum of the samples that have these labels, or None if there is none."""
        # The shared system has many plants, and the parser is slow.
        lines = [line for line in self.http.get("/metrics").iter_lines() if line.startswith(name)]
        values = [
            sample.value
            for family in text_string_to_metric_families("\n".join(lines))
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        ]
        return sum(values) if values else None

    def client(self, plant="main", **options):
        return planloop.Client(self.url, plant=plant, **options)

    def load(self, plant, files):
        """Import `(name, bytes)` pairs or a dict of table to CSV text, and wait for the plan."""
        if isinstance(files, dict):
            files = [(f"{table}.csv", text.encode()) for table, text in files.items()]
        uploads = [("files", file) for file in files]
        response = self.http.post("/v1/imports", params={"plant": plant}, files=uploads)
        assert response.is_success, response.text
        return self.settle(plant)

    def settle(self, plant="main"):
        """Gives the status, once the plan shows every fact."""

        def status():
            return self.http.get("/v1/plan/status", params={"plant": plant}).json()

        return eventually(
            lambda: (now := status()).get("settled") and now,
            what=lambda: f"{status()}\n{self.log()[-4000:]}",
        )

    def __enter__(self):
        try:
            return self.wait_until_ready()
        except BaseException:
            self.stop()
            raise

    def __exit__(self, *_):
        self.stop()
        self.http.close()


class System(Process):
    """`planloop up` on `folder`/data, pinned to `TODAY`. `with` waits until it is ready."""

    def __init__(self, folder, *flags, command="up", **settings):
        folder.mkdir(parents=True, exist_ok=True)
        self.data = folder / "data"
        settings = {"today": TODAY} | settings
        super().__init__(folder / "log", command, "--data", self.data, *flags, **settings)

    @property
    def redis_url(self):
        return self.settings.get("redis_url") or (self.data / "redis-url").read_text().strip()

    def redis(self):
        return redis.from_url(self.redis_url)

    def children(self):
        """The living services by name, and the embedded broker as "valkey"."""
        found = {}
        for child in psutil.Process(self.process.pid).children():
            with suppress(psutil.Error):
                words = " ".join(child.cmdline()).split()
                if "run" in words:
                    found[words[words.index("run") + 1]] = child
                elif "valkey" in child.name():
                    found["valkey"] = child
        return found
