"""The plants, the yardstick and the audit."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import psutil

from tests.support.system import TODAY

SIZES = {"small": (1_000, 2_000), "large": (10_000, 20_000)}


class Row(NamedTuple):
    measure: str
    target: str
    result: str
    is_met: bool | None


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost_of(*command: object) -> Cost:
    began = time.monotonic()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return Cost(time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def family(pid: int) -> list[psutil.Process]:
    parent = psutil.Process(pid)
    return [parent, *parent.children(recursive=True)]


def megabytes(pid: int) -> tuple[float, float]:
    """A process and its children, with shared pages counted once, and counted in each."""
    uses = [process.memory_full_info() for process in family(pid)]
    return sum(use.pss for use in uses) / 2**20, sum(use.rss for use in uses) / 2**20


class Bench(NamedTuple):
    folder: Path
    scratch: Path
    minutes: float

    def tool(self, name: str, *arguments: object) -> list[str]:
        script = self.folder / "tools" / name
        return [sys.executable, "-B", *map(str, (script, *arguments, "--today", TODAY))]

    def plant(self, name: str) -> Path:
        if name == "bicycles":
            return self.folder / "cases" / "adventureworks"
        path = self.scratch / name
        if not path.exists():
            items, orders = SIZES[name]
            size = ("--items", items, "--orders", orders, "--seed", 1)
            cost_of(*self.tool("make_plant.py", path, *size))
        return path

    def yardstick(self, name: str) -> float:
        out = self.scratch / "baseline"
        return cost_of(*self.tool("baseline_planner.py", self.plant(name), out)).cpu_seconds

    def audit(self, name: str, plan: Path) -> dict[str, float]:
        command = self.tool("audit_plan.py", self.plant(name), plan)
        figures = subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1]
        return {key: float(value) for key, value in re.findall(r"(\w+)=([\d.]+)", figures)}
