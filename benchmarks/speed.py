"""The closed loop against its speed targets, on generated plants and the bicycle factory.

    python benchmarks/speed.py FOLDER [GROUP ...] [--minutes N]

FOLDER holds `tools/make_plant.py`, `tools/baseline_planner.py`, `tools/audit_plan.py` and
`cases/adventureworks`. The group `steady` runs only when it is named, for `--minutes`.
"""

import argparse
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from benchmarks.parts import commands, live
from benchmarks.parts.bench import Bench

GROUPS = {
    "plan": commands.plans,
    "demo": commands.demo,
    "small": live.small_plant,
    "orders": live.order_rate,
    "large": live.large_plant,
    "steady": live.steady_flow,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--minutes", type=float, default=60)
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - GROUPS.keys():
        parser.error(f"there is no group {min(unknown)!r}")

    missed = 0
    print("| Measure | Target | Result | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.folder, Path(scratch), arguments.minutes)
        for name in arguments.groups or [name for name in GROUPS if name != "steady"]:
            for measure, target, result, is_met in GROUPS[name](bench):
                verdict = "" if is_met is None else "met" if is_met else "missed"
                print(f"| {measure} | {target} | {result} | {verdict} |", flush=True)
                missed += is_met is False
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
