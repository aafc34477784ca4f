"""Plans and actuals as tables, and `planloop ramp`."""

import csv
import datetime as dt
import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from planloop._export import write_csv
from planloop._intake import ReadOptions
from planloop._problems import Refused
from planloop_capacity_plan.engine.checks import checked
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.files.input_workbook import input_sheets, input_workbook
from planloop_capacity_plan.files.reading import read_actuals, read_document
from planloop_cli.example import write_example
from planloop_cli.example.ramp import ramp_document
from planloop_cli.main import build
from tests.support.ramps import MONDAY, actual, ctb, document, on, plan_of, rows_of, unit

EVERY_SETTING = document(
    unit("00123", speed=[0.5, 0.75], shift_hours_from={on(3): 7}, target_yield=0.9),
    unit(
        "=1+1",
        "T",
        shift_type="C",
        uph_ramp_curve={"preset": "s_curve", "start": 0.2, "end": 1, "length_workdays": 6},
    ),
    program={
        "default_shift_hours": {"DAY": 9, "C": 6},
        "output_shares": [0.2, 0.3, 0.4],
        "overflow": "drop",
        "weekly_window": "MON_SAT",
        "shipment_lag_workdays": 0,
    },
    mode="combined",
    ctbDaily=ctb(100, 0, None, 900),
    countryHolidays={"CN": [{"start": on(8), "end": on(9)}]},
    siteOverrides=[
        {
            "site_id": "T",
            "overrides": [
                {"date": on(6), "is_working_day": True, "shift_hours_override": {"C": 3}}
            ],
        }
    ],
    actuals=[actual(0, 80, 0, 0)],
)


def as_folder(given, folder):
    for sheet in input_sheets(checked(given)[0]):
        write_csv(folder / f"{sheet.name}.csv", sheet.columns, sheet.rows)
    return folder


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def places(read, *arguments):
    with pytest.raises(Refused) as refusal:
        read(*arguments)
    return {p.field or (p.table, p.row, p.column) for p in refusal.value.problems}


def ramp(given, folder, *flags):
    (folder / "plan.json").write_text(json.dumps(given))
    arguments = ["ramp", folder / "plan.json", "--out", folder / "out", *flags]
    return CliRunner().invoke(build(), list(map(str, arguments)), catch_exceptions=False).stdout


def written(folder, name):
    with (folder / "out" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def test_a_workbook_and_a_folder_give_the_plan_of_the_document(tmp_path):
    workbook = tmp_path / "plan.xlsx"
    workbook.write_bytes(input_workbook(checked(EVERY_SETTING)[0]))
    (tmp_path / "csv").mkdir()
    for source in (workbook, as_folder(EVERY_SETTING, tmp_path / "csv")):
        read, warnings = read_document(source, ReadOptions())
        assert rows_of(Plan(read)) == rows_of(plan_of(EVERY_SETTING))
        assert warnings == []


def test_faults_in_tables_are_named_by_table_row_and_column_all_at_once(tmp_path):
    as_folder(EVERY_SETTING, tmp_path)
    edit(tmp_path / "capacity_units.csv", "uph_1", "uph_9")
    edit(tmp_path / "ctb_daily.csv", f"{on(3)},S", f"{on(3)},X")
    edit(tmp_path / "weekly_demand.csv", "2026-W41", "2026-W54")
    edit(tmp_path / "holidays.csv", on(9), on(1))
    edit(tmp_path / "program.csv", on(12), on(-1))
    assert places(read_document, tmp_path, ReadOptions()) == {
        ("capacity_units", 2, "uph_ramp_curve"),
        ("ctb_daily", 4, "site_id"),
        ("weekly_demand", 2, "week_id"),
        ("holidays", 2, "end_date"),
        ("program", 2, "end_date"),
    }


def test_bad_actuals_are_named_by_row_or_by_field(tmp_path):
    program = checked(document())[0].program_row()
    rows = [actual(0, 1, 1, 1), actual(50, 1, 1, 1), actual(1, 1, 1, 1, "T")]
    write_csv(tmp_path / "monday.csv", rows[0], [tuple(row.values()) for row in rows])
    (tmp_path / "rows.json").write_text(json.dumps({"rows": [*rows, actual(0, -1, 1, 1)]}))
    assert places(read_actuals, tmp_path / "monday.csv", ReadOptions(), program) == {
        ("actuals", 3, "date"),
        ("actuals", 4, "site_id"),
    }
    assert places(read_actuals, tmp_path / "rows.json", ReadOptions(), program) == {
        "rows[1].date",
        "rows[2].site_id",
        "rows[3].actual_input",
    }


def test_the_command_writes_the_tables_and_prints_the_gap_and_what_binds(tmp_path):
    printed = ramp(ramp_document(MONDAY), tmp_path)
    for week in written(tmp_path, "weekly"):
        if (week["mode"], week["level"]) == ("constrained", "program"):
            [line] = [line for line in printed.splitlines() if line.startswith(week["period"])]
            assert line.split()[4] == f"{round(float(week['cum_gap'])):,}"
            assert week["binding_constraint"] in line
    assert "short of DECAL-TRAY" in printed
    assert "Night shift at Binh Duong" in printed
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        *("daily.csv", "weekly.csv", "monthly.csv", "constraint_log.csv"),
        *("ramp.xlsx", "summary.json"),
    }


def test_the_mode_flag_outranks_the_document_and_actuals_may_come_in_a_file(tmp_path):
    header = "Date;Site ID;Actual input;Actual output;Actual shipment"
    (tmp_path / "line.csv").write_text(f"{header}\n{on(0)};S;250,5;0;0\n")
    flags = ("--mode", "unconstrained", "--actuals", tmp_path / "line.csv", "--json")
    summary = json.loads(ramp(document(days=2, mode="combined"), tmp_path, *flags))
    assert [(each["mode"], each["input"]) for each in summary["outcomes"]] == [
        ("unconstrained", 1250.5)
    ]


def test_ctb_from_materials_needs_the_plants_tables(tmp_path):
    given = document(mode="constrained", program={"item_id": "TRAY-35", "ctb_source": "materials"})
    with pytest.raises(Refused, match="--tables"):
        ramp(given, tmp_path)
    assert not (tmp_path / "out").exists()
    write_example(tmp_path / "plant", MONDAY)
    ramp(given, tmp_path, "--tables", tmp_path / "plant", "--today", MONDAY)
    assert written(tmp_path, "constraint_log")[-1]["short_component"] == "DECAL-TRAY"


def test_the_manuals_first_plan_prints_what_the_manual_shows(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "ramp.md").read_text()
    given = json.loads(re.search(r"```json\n(.*?)```", manual, re.S)[1])
    shown = re.search(r"\$ planloop ramp .*?\n(.*?)```", manual, re.S)[1]
    assert ramp(given, tmp_path).replace(str(tmp_path / "out"), "plan") == shown


@pytest.mark.parametrize("weekday", range(7))
def test_the_example_program_is_sound_on_any_day_of_the_week(weekday):
    today = MONDAY + dt.timedelta(weekday)
    read, warnings = checked(ramp_document(today))
    assert warnings == []
    assert max(row.date for row in read.actuals) < today
    assert rows_of(Plan(read), "weekly", "program", mode="constrained")[-1]["cum_gap"] < 0
