"""Allocation and material substitution against their targets: whole processes, then audited.

    python benchmarks/optimisers.py FOLDER [ROW ...]

FOLDER holds the cases in `cases/graded` and their audit in `tools/audit_graded.py`.
"""

import argparse
import csv
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

CASE1_PROFIT, CASE1_SETUPS = 1_665_000_000, 40
BEST_KNOWN = {"case2": 275_132_880, "case3": 275_763_150, "materials": 666_256_880}
WITHIN = 0.002
MIN_SHORTFALL = 10


class Run(NamedTuple):
    limit: int
    seconds: float
    out: Path
    audit: dict[str, float]
    """The figures that the audit works out from the tables."""


class Measured(NamedTuple):
    run: Run
    target: str
    result: str
    is_met: bool


class Bench(NamedTuple):
    folder: Path
    scratch: Path

    def case(self, name: str) -> Path:
        return self.folder / "cases" / "graded" / name

    def run(
        self, command: str, name: str, limit: int, *flags: str, priced: Path | None = None
    ) -> Run:
        """`priced` holds the input that the audit reads, where it is not the case itself."""
        out = self.scratch / name
        planloop = [sys.executable, "-m", "planloop_cli", command, str(self.case(name)), *flags]
        began = time.monotonic()
        subprocess.run(
            [*planloop, "--out", str(out), "--seconds", str(limit)],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        seconds = time.monotonic() - began

        tool = [sys.executable, "-B", str(self.folder / "tools" / "audit_graded.py")]
        least = ["--min-shortfall", str(MIN_SHORTFALL if "--adjust" in flags else 0)]
        audit = subprocess.run(
            [*tool, str(priced or self.case(name)), str(out), *least],
            stdout=subprocess.PIPE,
            text=True,
        )
        if audit.returncode:
            print(audit.stdout, file=sys.stderr)
        figures = re.findall(r"(\w+)=(\S+)", audit.stdout.splitlines()[-1])
        return Run(limit, seconds, out, {key: float(value) for key, value in figures})


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def case1(bench: Bench) -> Measured:
    run = bench.run("allocate", "case1", 60)
    profit, short, setups = (run.audit[key] for key in ("objective", "shortfall", "setups"))
    return Measured(
        run,
        f"profit {CASE1_PROFIT:,}, nothing short, at most {CASE1_SETUPS} setups",
        f"{profit:,.0f}, {short:g} short, {setups:g} setups",
        profit >= CASE1_PROFIT and not short and setups <= CASE1_SETUPS,
    )


def near_best_known(run: Run, name: str) -> Measured:
    found, known = run.audit["objective"], BEST_KNOWN[name]
    behind = (found - known if name == "materials" else known - found) / known
    result = f"{found:,.0f}, {abs(behind):.3%} {'worse' if behind > 0 else 'better'}"
    result = result if behind else f"{found:,.0f}, the same"
    return Measured(run, f"within {WITHIN:.1%} of {known:,}", result, behind <= WITHIN)


def adjust(bench: Bench) -> Measured:
    run = bench.run("allocate", "case2", 60, "--adjust")
    steps = json.loads((run.out / "summary.json").read_text())["steps"]
    shortfalls = [float(line["shortfall"]) for line in read_table(run.out / "lines.csv")]
    smallest = min(filter(None, shortfalls), default=None)
    before, after, bought = steps[0]["shortfall"], run.audit["shortfall"], run.audit["extra_supply"]
    result = f"{len(steps)} steps; {bought:,.0f} panels cut it from {before:,.0f} to {after:,.0f}"
    return Measured(
        run,
        f"3 steps; extra panels cut the shortfall; no line short by under {MIN_SHORTFALL}",
        result if smallest is None else f"{result}; smallest {smallest:g}",
        len(steps) == 3
        and bought > 0
        and after < before
        and (smallest is None or smallest >= MIN_SHORTFALL),
    )


def chain(bench: Bench) -> Measured:
    allocation = bench.run("allocate", "case1", 20)
    priced = bench.scratch / "priced"
    priced.mkdir()
    for table in bench.case("materials").glob("*.csv"):
        shutil.copyfile(table, priced / table.name)
    shutil.copyfile(allocation.out / "runs.csv", priced / "production.csv")
    run = bench.run(
        "materials", "materials", 30, "--production", str(allocation.out), priced=priced
    )
    result = f"cost {run.audit['objective']:,.0f}"
    return Measured(run, "materials for the runs of case1", result, not allocation.audit["faults"])


ROWS: dict[str, Callable[[Bench], Measured]] = {
    "case1": case1,
    "case2": lambda bench: near_best_known(bench.run("allocate", "case2", 20), "case2"),
    "case3": lambda bench: near_best_known(
        bench.run("allocate", "case3", 20, "--extra-supply"), "case3"
    ),
    "adjust": adjust,
    "materials": lambda bench: near_best_known(
        bench.run("materials", "materials", 30), "materials"
    ),
    "chain": chain,
}


def main() -> int:
    parser = argparse.ArgumentParser(description="The two linear optimisers against their targets.")
    parser.add_argument("folder", type=Path, help="holds cases/graded and tools/audit_graded.py")
    parser.add_argument("rows", nargs="*", help=f"some of {', '.join(ROWS)}; by default all")
    args = parser.parse_args()
    if unknown := set(args.rows) - set(ROWS):
        parser.error(f"there is no row {', '.join(sorted(unknown))}")

    print("| Case | Limit | Took | Target | Result | Met |", "|---" * 6 + "|", sep="\n")
    missed = 0
    for name in args.rows or ROWS:
        with tempfile.TemporaryDirectory() as scratch:
            run, target, result, is_met = ROWS[name](Bench(args.folder, Path(scratch)))
        is_met = is_met and not run.audit["faults"] and run.seconds <= run.limit
        missed += not is_met
        times = f"{run.limit} s | {run.seconds:.1f} s"
        verdict = f"{run.audit['faults']:g} faults | {'yes' if is_met else 'no'}"
        print(f"| {name} | {times} | {target} | {result}; {verdict} |", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
