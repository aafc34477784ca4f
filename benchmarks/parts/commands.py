"""`planloop plan` and `planloop demo`, as whole processes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from statistics import median

import httpx

from benchmarks.parts.bench import Bench, Cost, Row, cost_of, family, megabytes
from tests.support.servers import eventually
from tests.support.system import COMMAND, TODAY, System

SMALL_RUNS = 5
IDLE_SECONDS = 30


def plans(bench: Bench) -> Iterator[Row]:
    out = bench.scratch / "plan"

    def plan(name: str, *flags: str) -> Cost:
        return cost_of(*COMMAND, "plan", bench.plant(name), "--out", out, "--today", TODAY, *flags)

    def quality(name: str, on_time: float | None = None, early: float | None = None) -> Row:
        audit = bench.audit(name, out)
        result = (
            f"{audit['faults']:.0f} faults, {audit['on_time']:.4f}, {audit['mean_days_early']} days"
        )
        is_met = not audit["faults"] and audit["on_time"] >= (on_time or 0)
        target = f"0 faults, {on_time}, {early} days" if early else "0 faults"
        is_met &= not early or audit["mean_days_early"] <= early
        return Row(f"Audit, on time and days early, {name}", target, result, is_met)

    plan("bicycles")
    yield quality("bicycles", 0.99, 3)

    runs = [(plan("small").cpu_seconds, bench.yardstick("small")) for _ in range(SMALL_RUNS)]
    small, ratio = median(own for own, _ in runs), median(own / yard for own, yard in runs)
    yield quality("small", 0.88, 8)
    yield Row("Finite plan, small", "3 x", f"{ratio:.1f} x ({small:.1f} s)", ratio <= 3)

    large, yardstick = plan("large"), bench.yardstick("large")
    yield quality("large")
    ratio = large.cpu_seconds / yardstick
    result = f"{ratio:.1f} x ({large.cpu_seconds:.0f} s), {large.megabytes:.0f} MB"
    is_met = ratio <= 2.5 and large.megabytes < 1500
    yield Row("Finite plan, large", "2.5 x, 1,500 MB", result, is_met)
    growth = large.cpu_seconds / small
    yield Row("Time from small to large", "13 x", f"{growth:.1f} x", growth <= 13)
    seconds = plan("large", "--infinite").cpu_seconds
    ratio = seconds / yardstick
    yield Row("`--infinite`, large", "0.5 x", f"{ratio:.2f} x ({seconds:.1f} s)", ratio <= 0.5)


def demo(bench: Bench) -> Iterator[Row]:
    seconds = median(cost_of(*COMMAND, "--help").seconds for _ in range(SMALL_RUNS))
    yield Row("`planloop --help`", "0.5 s", f"{seconds:.2f} s", seconds <= 0.5)

    began = time.monotonic()
    system = System(bench.scratch / "demo", command="demo")

    def page_answers() -> bool:
        with suppress(httpx.TransportError):
            return system.http.get("/").is_success and system.is_ready()
        return False

    with system:
        eventually(page_answers)
        seconds = time.monotonic() - began
        yield Row(
            "`planloop demo` until the page answers", "15 s", f"{seconds:.1f} s", seconds <= 15
        )
        time.sleep(10)
        system.settle()
        processes = family(system.process.pid)
        before = sum(sum(process.cpu_times()[:2]) for process in processes)
        time.sleep(IDLE_SECONDS)
        used = sum(sum(process.cpu_times()[:2]) for process in processes) - before
        percent, (shared_once, resident) = 100 * used / IDLE_SECONDS, megabytes(system.process.pid)
        result = f"{shared_once:.0f} MB ({resident:.0f} MB resident), {percent:.1f}%"
        is_met = resident <= 900 and percent <= 3
        yield Row("The idle demo, all processes", "900 MB, 3% of a core", result, is_met)
