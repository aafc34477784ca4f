import csv
import datetime as dt
import json
from zoneinfo import ZoneInfo

import pytest

from planloop_reporting.engine.tables import COLUMNS
from tests.support.system import run_command

BIKES = {
    "sites": "site_id,working_days\nS,Mon-Sun",
    "items": "item_id,procurement_type,lead_time_days\nBIKE,make,7\nFRAME,buy,5",
    "bom": "parent_id,component_id,quantity\nBIKE,FRAME,1",
    "work_centers": "work_center_id,hours_per_day\nLINE,8",
    "routings": "item_id,sequence,work_center_id,run_minutes\nBIKE,10,LINE,21",
    "orders": "order_id,item_id,quantity,due_date\n=1+1,BIKE,100,2026-11-10",
}


@pytest.fixture
def plan(tmp_path):
    def plan(*flags, **changed):
        for name, text in (BIKES | changed).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return run_command("plan", tmp_path, "--out", tmp_path / "plan", *flags)

    return plan


@pytest.fixture
def read(tmp_path):
    def read(name, *columns):
        with (tmp_path / "plan" / f"{name}.csv").open(newline="") as file:
            rows = csv.DictReader(file)
            assert rows.fieldnames == list(COLUMNS[name])
            return [tuple(row[column] for column in columns) for row in rows]

    return read


ORDERS = "planned_orders", "item_id", "quantity", "release_date", "due_date", "state"


def test_the_finite_plan_promises_a_date_that_can_be_kept(plan, read):
    done = plan("--today", "2026-11-01")
    assert (done.returncode, done.stderr) == (0, "")
    assert "1 (1 late)" in done.stdout
    assert read("promises", "order_id", "promised_date") == [("'=1+1", "2026-11-13")]
    assert read(*ORDERS) == [
        ("BIKE", "100", "2026-11-06", "2026-11-13", "booked"),
        ("FRAME", "100", "2026-11-01", "2026-11-06", "booked"),
    ]
    assert sum(float(hours) for (hours,) in read("bookings", "hours")) == 35
    [(bike,), (frame,)] = read("planned_orders", "planned_order_id")
    assert read("pegging", "supply_id", "demand_id") == [(bike, "'=1+1"), (frame, bike)]


def test_the_infinite_plan_keeps_the_requested_dates_and_counts_what_it_writes(plan, read):
    summary = json.loads(plan("--today", "2026-11-01", "--infinite", "--json").stdout)
    assert read(*ORDERS) == [
        ("BIKE", "100", "2026-11-03", "2026-11-10", "proposed"),
        ("FRAME", "100", "2026-10-29", "2026-11-03", "proposed"),
    ]
    assert read("exceptions", "type", "item_id", "date") == [("late", "FRAME", "2026-10-29")]
    assert sum(float(hours) for (hours,) in read("load", "required_hours")) == 35
    assert read("mps", "period", "orders", "production")[-1] == ("2026-11-10", "100", "100")
    assert summary["rows"] == {name: len(read(name)) for name in COLUMNS}
    assert summary["exceptions"] == {"late": 1}


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_today_is_by_default_the_date_in_the_plants_time_zone(plan, zone):
    before = dt.datetime.now(ZoneInfo(zone)).date()
    done = plan("--json", sites=f"site_id,time_zone\nS,{zone}")
    after = dt.datetime.now(ZoneInfo(zone)).date()
    assert json.loads(done.stdout)["today"] in (str(before), str(after))


def test_a_loop_in_the_bom_is_spelled_out_and_nothing_is_written(plan, tmp_path):
    items = BIKES["items"].replace("buy", "make")
    done = plan("--today", "2026-11-01", items=items, bom=BIKES["bom"] + "\nFRAME,BIKE,1")
    assert done.returncode == 2
    assert "BIKE" in done.stderr
    assert "FRAME" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "plan").exists()
