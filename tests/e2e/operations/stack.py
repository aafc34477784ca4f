"""docker-compose.yml as plain processes: its commands, settings, probes and mounted files.

Only what a container engine would provide is replaced: each service's address becomes a free
loopback port, and each mount a folder.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import yaml

from planloop_cli import wiring
from tests.support.servers import eventually, free_port, program
from tests.support.system import TODAY, environment

ROOT = Path(__file__).parents[3]
COMPOSE_FILE = ROOT / "docker-compose.yml"
DOCKERFILE = ROOT / "deploy" / "Dockerfile"
PLANLOOP = [name.replace("_", "-") for name in wiring.SERVICES]
VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")

_PORTS = dict.fromkeys(PLANLOOP, 8000) | {"redis": 6379, "postgres": 5432, "prometheus": 9090}


def compose_file(**variables):
    def value(match):
        name, operator, default = match.groups()
        return variables[name] if operator == "?" else variables.get(name, default)

    # As Compose does it: the file is parsed first, so a value stays text.
    return json.loads(VARIABLE.sub(value, json.dumps(yaml.safe_load(COMPOSE_FILE.read_text()))))


def instructions(name):
    """The arguments of each such instruction of the Dockerfile."""
    return re.findall(rf"^{name} (.*)$", DOCKERFILE.read_text(), re.MULTILINE)


class Stack(ExitStack):
    """PostgreSQL is the tests' own server, because the image's entry point sets that one up."""

    def __init__(self, folder, database_url):
        super().__init__()
        self.folder, self.key, self._database = folder, secrets.token_hex(8), urlsplit(database_url)
        self.ports = {name: free_port() for name in _PORTS} | {"postgres": self._database.port}
        self.processes = {}
        self.services = compose_file(
            REDIS_PASSWORD=secrets.token_hex(8),
            POSTGRES_PASSWORD=self._database.password,
            GRAFANA_PASSWORD="unused",
            PLANLOOP_API_KEYS=f"{self.key}:admin",
            PLANLOOP_TODAY=str(TODAY),
        )["services"]

    def url(self, name):
        return f"http://127.0.0.1:{self.ports[name]}"

    def start(self, name):
        command = [self._moved(name, word) for word in self.services[name]["command"]]
        if name == "redis":
            place = ("--bind", "127.0.0.1", "--port", str(self.ports[name]))
            command = [program(command[0]), *command[1:], *place]
        elif name == "prometheus":
            command = [program(name), *self._with_mounts(name, command)]
        else:
            command = [*yaml.safe_load(*instructions("ENTRYPOINT")), *command]
        with (self.folder / f"{name}.log").open("ab") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, **self._inside(name))
        self.processes[name] = process
        self.callback(process.wait)
        self.callback(process.kill)

    def is_healthy(self, name):
        kind, *command = (self._moved(name, w) for w in self.services[name]["healthcheck"]["test"])
        assert kind == "CMD"
        if name not in PLANLOOP:
            command[0] = program(command[0])
        return subprocess.run(command, capture_output=True, **self._inside(name)).returncode == 0

    def wait_until_healthy(self, name):
        def is_healthy():
            assert name == "postgres" or self.processes[name].poll() is None, self.log(name)
            return self.is_healthy(name)

        eventually(is_healthy, what=lambda: self.log(name))

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()[-4000:]

    def _inside(self, name):
        given = self.services[name].get("environment", {})
        settings = {variable: self._moved(name, value) for variable, value in given.items()}
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        (home := self.folder / name).mkdir(exist_ok=True)
        return {"env": environment() | settings | {"PATH": path}, "cwd": home}

    def _moved(self, name, text):
        database = self.services["postgres"]["environment"]["POSTGRES_DB"]
        text = re.sub(rf"(?<=@postgres:5432)/{database}$", self._database.path, text)
        for host, port in _PORTS.items():
            text = text.replace(f"{host}:{port}", f"127.0.0.1:{self.ports[host]}")
        text = text.replace("0.0.0.0", "127.0.0.1")
        return re.sub(rf"(^|(?<=127\.0\.0\.1:)){_PORTS[name]}\b", str(self.ports[name]), text)

    def _with_mounts(self, name, command):
        for volume in self.services[name]["volumes"]:
            source, target = volume.split(":")[:2]
            copy = self.folder / name / target.strip("/")
            if source.startswith("."):
                for file in shutil.copytree(ROOT / source, copy).iterdir():
                    # A rate needs two scrapes, and a test cannot wait half a minute for them.
                    file.write_text(self._moved(name, file.read_text()).replace(": 15s", ": 1s"))
            command = [word.replace(f"={target}", f"={copy}") for word in command]
        return command
