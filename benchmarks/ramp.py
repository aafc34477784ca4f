"""The capacity plan at 20 sites, 400 line-shifts and 365 days, in both modes.

    python benchmarks/ramp.py [--runs N] [--files]

Each step is timed in this process by CPU time, and the median of the runs is printed. `--files`
adds `planloop ramp` as a whole process, with every table and the workbook written.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import get_args

sys.path.insert(0, str(Path(__file__).parents[1]))

from planloop_capacity_plan.engine.changes import Scenario, SetHours
from planloop_capacity_plan.engine.checks import checked
from planloop_capacity_plan.engine.constraint_log import constraint_log
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.fields import Bucket
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import report
from planloop_capacity_plan.engine.scenarios import compared
from planloop_capacity_plan.engine.suggestions import suggestions
from planloop_capacity_plan.engine.tables import Table
from tests.support.ramps import many_lines

SITES, UNITS_PER_SITE, DAYS = 20, 20, 365


def whole_plan(document: RampDocument) -> Plan:
    """Both modes, every roll-up, the report and the constraint log."""
    plan = Plan(document)
    report(plan)
    constraint_log(plan)
    for bucket in get_args(Bucket):
        Table(plan, bucket)
    return plan


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def command_seconds(text: str) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    with tempfile.TemporaryDirectory() as folder:
        path, start = Path(folder, "plan.json"), used()
        path.write_text(text)
        command = [sys.executable, "-m", "planloop_cli", "ramp", str(path), "--out", folder]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return used() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--files", action="store_true")
    options = parser.parse_args()

    text = json.dumps(many_lines(SITES, UNITS_PER_SITE, DAYS))
    document, _ = checked(json.loads(text))
    plan = whole_plan(document)
    units = [unit.unit_id for unit in document.units[:UNITS_PER_SITE]]
    longer = SetHours(unit_ids=units, date=document.start_date, shift_hours=12)
    steps: dict[str, Callable[[], object]] = {
        "Read and check the JSON document": lambda: checked(json.loads(text)),
        "Plan both modes, with every roll-up": lambda: whole_plan(document),
        "Run one scenario": lambda: compared(plan, Scenario(name="longer", changes=[longer])),
        "Find and run the suggestions": lambda: suggestions(plan),
    }
    print(f"{SITES} sites, {len(document.units)} line-shifts, {DAYS} days; CPU seconds")
    for name, work in steps.items():
        print(f"{name:<40}{statistics.median(cpu_seconds(work) for _ in range(options.runs)):6.2f}")
    if options.files:
        print(f"{'planloop ramp, every file written':<40}{command_seconds(text):6.2f}")


if __name__ == "__main__":
    main()
