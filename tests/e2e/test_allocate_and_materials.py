"""The two commands as a user runs them."""

import csv
import json
import subprocess
import sys

import pytest

from tests.support.graded import ONE_LINE, TWO_CHIPS, write_case


def planloop(*arguments):
    command = [sys.executable, "-m", "planloop_cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def table(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_an_adjusted_allocation_feeds_the_material_plan(tmp_path):
    panels = write_case(tmp_path / "panels", ONE_LINE, grades="A,R1,60,20,1", machines="M1,1,107")
    parts = write_case(tmp_path / "parts", TWO_CHIPS, production=None)
    runs, buying = tmp_path / "runs", tmp_path / "buying"

    allocated = planloop("allocate", panels, "--out", runs, "--adjust", "--seconds", 200)
    assert (allocated.returncode, allocated.stderr) == (0, "")
    assert [line[:6] for line in allocated.stdout.splitlines()[:3]] == [
        "Step 1",
        "Step 2",
        "Step 3",
    ]
    assert {path.stem for path in runs.iterdir()} == {
        *("runs", "allocations", "lines", "extra_supply", "leftover", "utilization", "summary")
    }
    assert table(runs / "runs.csv")[1:] == [["M1", "1", "1", "A", "R1", "90"]]

    bought = planloop("materials", parts, "--production", runs, "--out", buying, "--json")
    summary = json.loads(bought.stdout)
    assert summary == json.loads((buying / "summary.json").read_text())
    assert summary.keys() >= {"objective", "bound", "gap_pct", "seconds"}
    assert summary["objective"] == 2020
    assert table(buying / "purchases.csv") == [
        ["material", "order_day", "day", "quantity"],
        ["IC1", "1", "1", "200"],
    ]


@pytest.mark.parametrize(
    ("command", "tables", "flags", "words"),
    [
        ("allocate", ONE_LINE | {"orders": "1,C,A,9,4,0.9"}, (), "orders, row 2, column due_day"),
        ("allocate", ONE_LINE, ("--seconds", "nan"), "--seconds: must be above 0"),
        ("allocate", ONE_LINE, ("--min-shortfall", "-1"), "--min-shortfall: must lie between"),
        (
            "materials",
            TWO_CHIPS | {"materials": "IC1,IC,10,1,100,3,0 IC2,IC,12,1,100,3,0"},
            (),
            "IC is short by 100 on day 1",
        ),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(tmp_path, command, tables, flags, words):
    done = planloop(command, write_case(tmp_path / "case", tables), "--out", tmp_path / "o", *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(words)
    assert not (tmp_path / "o").exists()
