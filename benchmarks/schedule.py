"""The detailed schedule against its targets: `planloop schedule` as a whole process, then audited.

    python benchmarks/schedule.py FOLDER [CASE ...]

FOLDER holds the public instances in `cases/scheduling`, and their converter and audit in
`tools/shop_case.py`. The `presses` case is generated, and needs neither.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.support.press_case import TODAY, press_case, write_tables
from tests.support.schedule_check import ScheduleCheck, read_table


class Instance(NamedTuple):
    file: str
    seconds: int
    best_known: int
    within_pct: int


class Measured(NamedTuple):
    limit: int
    seconds: float
    target: str
    result: str
    is_met: bool


INSTANCES = {
    "ft06": Instance("ft06.txt", 30, 55, 0),
    "mk01": Instance("mk01.txt", 30, 40, 0),
    "mk04": Instance("mk04.txt", 30, 60, 0),
    "fattahi12": Instance("Fattahi_setup_12.fjs", 30, 468, 0),
    "fattahi15": Instance("Fattahi_setup_15.fjs", 30, 546, 0),
    "la21": Instance("la21.txt", 60, 1046, 2),
    "abz7": Instance("abz7.txt", 60, 656, 5),
    "mk10": Instance("mk10.txt", 60, 193, 12),
}
CASES = [*INSTANCES, "presses"]
PRESS_SECONDS = 60
LEAST_SAVING_PCT = 30


def run_schedule(plant: Path, out: Path, seconds: int, objective: str) -> float:
    """The seconds of the whole process."""
    command = [sys.executable, "-m", "planloop_cli", "schedule", str(plant), "--out", str(out)]
    flags = ["--today", str(TODAY), "--seconds", str(seconds), "--objective", objective]
    began = time.monotonic()
    subprocess.run([*command, *flags], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def measure_instance(instance: Instance, folder: Path, scratch: Path) -> Measured:
    tool = [sys.executable, "-B", str(folder / "tools" / "shop_case.py")]
    file = str(folder / "cases" / "scheduling" / instance.file)
    subprocess.run([*tool, "write", file, str(scratch / "plant")], check=True)
    took = run_schedule(scratch / "plant", scratch / "out", instance.seconds, "makespan")
    audit = subprocess.run(
        [*tool, "audit", file, str(scratch / "out")], capture_output=True, text=True
    )
    most = instance.best_known * (100 + instance.within_pct) // 100
    target = f"makespan at most {most}"
    if not (passed := re.search(r"^faults=0 makespan=(\d+)", audit.stdout, re.MULTILINE)):
        return Measured(instance.seconds, took, target, audit.stdout + audit.stderr, False)
    makespan = int(passed[1])
    result = f"{makespan}, {100 * (makespan / instance.best_known - 1):.1f}% over the best known"
    return Measured(instance.seconds, took, target, result, makespan <= most)


def measure_presses(seed: int, scratch: Path) -> Measured:
    tables, out = press_case(seed), scratch / "out"
    took = run_schedule(write_tables(tables, scratch / "plant"), out, PRESS_SECONDS, "changeovers")
    planned, operations = (read_table(out / f"{n}.csv") for n in ("planned_orders", "operations"))
    check = ScheduleCheck(tables, planned, operations, TODAY)
    plain = json.loads((out / "summary.json").read_text())["due_date_order"]
    saving = 100 * (1 - check.changeover_minutes / plain["changeover_minutes"])
    result = (
        f"{saving:.0f}% less ({check.changeover_minutes:.0f} against {plain['changeover_minutes']}"
        f" min), {check.lateness_minutes} against {plain['lateness_minutes']} min late,"
        f" {len(check.faults)} faults"
    )
    is_no_later = check.lateness_minutes <= plain["lateness_minutes"]
    is_met = saving >= LEAST_SAVING_PCT and is_no_later and not check.faults
    target = f"{LEAST_SAVING_PCT}% less changeover, no later"
    return Measured(PRESS_SECONDS, took, target, result, is_met)


def main() -> int:
    parser = argparse.ArgumentParser(description="The detailed schedule against its targets.")
    parser.add_argument("folder", type=Path, help="holds cases/scheduling and tools/shop_case.py")
    parser.add_argument("cases", nargs="*", help=f"some of {', '.join(CASES)}; by default all")
    parser.add_argument("--seed", type=int, default=1, help="of the presses case")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(sorted(unknown))}")

    print("| Case | Limit | Took | Target | Result | Met |", "|---" * 6 + "|", sep="\n")
    missed = 0
    for name in args.cases or CASES:
        with tempfile.TemporaryDirectory() as scratch:
            if name in INSTANCES:
                row = measure_instance(INSTANCES[name], args.folder, Path(scratch))
            else:
                row = measure_presses(args.seed, Path(scratch))
        is_met = row.is_met and row.seconds <= row.limit
        missed += not is_met
        times = f"{row.limit} s | {row.seconds:.1f} s"
        verdict = "yes" if is_met else "no"
        print(f"| {name} | {times} | {row.target} | {row.result} | {verdict} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
