"""`planloop schedule` as a process."""

import json
import subprocess
import sys

import pytest

from tests.support.press_case import TODAY, write_tables
from tests.support.schedule_check import ScheduleCheck, read_table
from tests.support.shops import changeover, order, shop, step

TABLES = shop(
    [step("A", 200), step("B", 200)],
    changeovers=[changeover("A", "B", 150), changeover("B", "A", 100)],
    orders=[order("A", 0), order("B", 0)],
)


def run(folder, tables, *flags):
    plant, out = write_tables(tables, folder / "plant"), folder / "out"
    command = [sys.executable, "-m", "planloop_cli", "schedule", plant, "--out", out]
    return subprocess.run([*command, "--today", str(TODAY), *flags], capture_output=True, text=True)


def test_it_writes_a_schedule_that_can_be_run_and_names_the_late_order(tmp_path):
    printed = run(tmp_path, TABLES).stdout
    planned, operations, (late,) = (
        read_table(tmp_path / "out" / f"{name}.csv")
        for name in ("planned_orders", "operations", "late_orders")
    )
    assert ScheduleCheck(TABLES, planned, operations, TODAY).faults == []
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert [summary[name] for name in ("objective", "bound", "gap_pct")] == [100, 100, 0]
    assert late["item_id"] == "A"
    assert late["planned_order_id"] in printed
    assert "Due-date order" in printed


@pytest.mark.parametrize(
    ("tables", "flags", "named"),
    [
        (
            TABLES | {"changeovers": [changeover("A", "B", -1)]},
            [],
            "changeovers, row 2, column minutes",
        ),
        (TABLES, ["--objective", "speed"], "--objective"),
    ],
)
def test_bad_input_exits_with_2_says_where_and_writes_nothing(tmp_path, tables, flags, named):
    ended = run(tmp_path, tables, *flags)
    assert ended.returncode == 2
    assert named in ended.stderr
    assert not (tmp_path / "out").exists()
