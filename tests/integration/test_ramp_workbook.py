"""The exported workbook, calculated afresh by LibreOffice."""

import io
import subprocess
import zipfile

import openpyxl
import pytest

from planloop_capacity_plan.files import plan_workbook as export
from tests.support.ramps import actual, ctb, demand, document, plan_of, rows_of, unit
from tests.support.servers import program

PROGRAM = "=1+1"


def ramping(demanded=(0, 9000, 9000, 9000, 9000)):
    return plan_of(
        document(
            unit("A", speed=[0.5, 0.7, 1], yields=[0.7, 0.8, 0.95]),
            unit("B", start=4),
            unit("{=2+2}", "T", uph=33),
            days=31,
            program={"program_id": PROGRAM, "weekly_window": "MON_SAT"},
            mode="combined",
            sites=[{"site_id": "S"}, {"site_id": "T", "working_days": "daily"}],
            ctbDaily=ctb(*[1100] * 31),
            weeklyDemand=demand(*demanded),
            actuals=[actual(0, 400, 0, 0)],
        )
    )


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_the_formulas_give_the_engines_figures_also_after_demand_is_edited(tmp_path):
    # openpyxl saves formulas without their results, so LibreOffice has nothing to fall back on.
    workbook = openpyxl.load_workbook(io.BytesIO(export.plan_workbook(ramping())))
    weekly = workbook["weekly"]
    weekly.cell(3, [cell.value for cell in weekly[1]].index("demand") + 1).value = 4321
    workbook.save(tmp_path / "edited.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "calculated", "edited.xlsx"]
    subprocess.run(
        [program("soffice"), profile, *convert], cwd=tmp_path, check=True, capture_output=True
    )

    calculated = openpyxl.load_workbook(tmp_path / "calculated" / "edited.xlsx", data_only=True)
    plan = ramping((0, 4321, 9000, 9000, 9000))
    for name in ("daily", "weekly", "monthly"):
        for found, row in zip(records(calculated[name]), rows_of(plan, name), strict=True):
            figures = {column: cell for column, cell in row.items() if type(cell) is float}
            assert {column: found[column] for column in figures} == pytest.approx(figures, abs=1e-4)
    weeks = rows_of(plan, "weekly", "program", mode="constrained")
    shown = [row[7] for row in calculated["summary"].iter_rows(5, 9, values_only=True)]
    assert shown == pytest.approx([week["cum_gap"] for week in weeks], abs=1e-4)


def test_totals_are_formulas_a_users_text_is_not_and_there_is_a_chart():
    content = io.BytesIO(export.plan_workbook(ramping()))
    workbook = openpyxl.load_workbook(content)
    week = records(workbook["weekly"])[1]
    for column in ("shipment", "cum_shipment", "gap", "cum_gap", "cum_attainment_pct", "wip"):
        assert week[column].startswith("=")
    cells = [cell for sheet in workbook for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value in (PROGRAM, "{=2+2}")} == {"s"}
    assert b"weekly!" in zipfile.ZipFile(content).read("xl/charts/chart1.xml")


def test_a_plan_with_too_many_units_stops_at_the_sites_and_says_so(monkeypatch):
    monkeypatch.setattr(export, "UNIT_ROWS", 100)
    workbook = openpyxl.load_workbook(io.BytesIO(export.plan_workbook(ramping())))
    assert {row["level"] for row in records(workbook["daily"])} == {"program", "site"}
    assert "Units are too many" in list(workbook["summary"].values)[-1][0]
