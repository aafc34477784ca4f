"""A plan in Excel: a summary with a chart, and the tables with live formulas."""

import datetime as dt
import io
from itertools import product
from typing import Any, get_args

from planloop._export import Sheet, new_workbook
from planloop_capacity_plan.engine.fields import Bucket, Level
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import report
from planloop_capacity_plan.engine.tables import COLUMNS, Listing, Selection, Table, table
from planloop_capacity_plan.files.formulas import FIRST_ROW, LETTER, Formulas, Layout

UNIT_ROWS = 20_000
"""With more daily rows of units than this, the workbook stops at the sites, to stay usable."""

_DATES = ("date", "start_date", "end_date")
_SUMMARY = {
    "demand": "Demand",
    "shipment": "Shipment",
    "gap": "Gap",
    "attainment_pct": "Attainment %",
    "cum_demand": "Cumulative demand",
    "cum_shipment": "Cumulative shipment",
    "cum_gap": "Cumulative gap",
    "cum_attainment_pct": "Cumulative attainment %",
}
_SUMMARY_TOP = 3


def sheet_of(name: str, rows: Table | Listing) -> Sheet:
    return Sheet(name, rows.columns, rows.rows(), _DATES)


def plan_workbook(plan: Plan) -> bytes:
    """Each formula also carries the engine's result, for readers that do not calculate."""
    has_units = len(plan.runs) * plan.lines.capacity.size <= UNIT_ROWS
    levels: tuple[Level, ...] = get_args(Level) if has_units else ("program", "site")
    layouts = {b: Layout.of(Table(plan, b, Selection(levels=levels))) for b in get_args(Bucket)}
    content = io.BytesIO()
    with new_workbook(content, row_by_row=True) as workbook:
        styles = _Styles(workbook)
        _summary(workbook, styles, plan, layouts["weekly"], has_units)
        for bucket, layout in layouts.items():
            _figures(
                _page(workbook, styles, bucket, layout.table), styles, layout, Formulas(layouts)
            )
        log = table(plan, "constraint_log")
        page = _page(workbook, styles, "constraint_log", log)
        for number, row in enumerate(log.rows(), 1):
            for at, (column, value) in enumerate(zip(log.columns, row, strict=True)):
                _write(page, styles, number, at, column, value)
    return content.getvalue()


class _Styles:
    def __init__(self, workbook: Any) -> None:
        self.title = workbook.add_format({"bold": True, "font_size": 14})
        self.heading = workbook.add_format(
            {"bold": True, "bottom": 1, "bg_color": "#EEF1F5", "text_wrap": True, "valign": "top"}
        )
        self._quantity = workbook.add_format({"num_format": "#,##0;[Red]-#,##0;0"})
        self._percent = workbook.add_format({"num_format": "0.0"})

    def number(self, column: str) -> Any:
        return self._percent if column.endswith("_pct") else self._quantity


def _page(workbook: Any, styles: _Styles, name: str, rows: Table | Listing) -> Any:
    page = workbook.add_worksheet(name)
    for at, column in enumerate(rows.columns):
        page.set_column(at, at, max(len(column) + 4, 18 if column == "id" else 13))
    page.write_row(0, 0, rows.columns, styles.heading)
    page.freeze_panes(1, 4 if isinstance(rows, Table) else 0)
    page.autofilter(0, 0, len(rows), len(rows.columns) - 1)
    return page


def _figures(page: Any, styles: _Styles, layout: Layout, formulas: Formulas) -> None:
    places = product(layout.table.series, range(layout.table.period_count))
    for number, (place, row) in enumerate(zip(places, layout.table.rows(), strict=True), 1):
        live = formulas.of(*place)
        for at, (column, value) in enumerate(zip(COLUMNS, row, strict=True)):
            if column in live:
                page.write_formula(number, at, live[column], styles.number(column), value)
            else:
                _write(page, styles, number, at, column, value)


def _write(page: Any, styles: _Styles, row: int, at: int, column: str, value: Any) -> None:
    if isinstance(value, float):
        page.write_number(row, at, value, styles.number(column))
    elif column in _DATES:
        page.write_datetime(row, at, dt.date.fromisoformat(value))
    elif value not in (None, ""):
        page.write(row, at, value)


def _summary(workbook: Any, styles: _Styles, plan: Plan, weekly: Layout, has_units: bool) -> None:
    short, page = report(plan), workbook.add_worksheet("summary")
    main = short.outcomes[-1]
    page.set_column(0, len(_SUMMARY), 13)
    page.set_column(len(_SUMMARY) + 1, len(_SUMMARY) + 1, 24)
    page.hide_gridlines(2)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.write(0, 0, short.program_name or short.program_id, styles.title)
    page.write(1, 0, f"The {main.mode} plan, {short.start_date} to {short.end_date}")
    page.set_row(_SUMMARY_TOP, 32)
    page.write_row(_SUMMARY_TOP, 0, ["Week", *_SUMMARY.values(), "What binds"], styles.heading)
    top = weekly.tops[main.mode, "program", short.program_id]
    for number, week in enumerate(main.weeks):
        row = _SUMMARY_TOP + 1 + number
        page.write(row, 0, week.period)
        for at, column in enumerate(_SUMMARY, 1):
            formula = f"=weekly!{LETTER[column]}{top + number}"
            page.write_formula(row, at, formula, styles.number(column), getattr(week, column))
        page.write(row, len(_SUMMARY) + 1, week.binds)

    notices = [*short.notices, *(f"{f.site_id}, {f.date}: {f.message}." for f in short.flags)]
    if not has_units:
        notices.append("Units are too many for this workbook; the CSV tables have them.")
    below = _SUMMARY_TOP + len(main.weeks) + 2
    page.write_column(below, 0, notices)
    page.insert_chart(_SUMMARY_TOP, len(_SUMMARY) + 3, _chart(workbook, plan, weekly))


def _chart(workbook: Any, plan: Plan, weekly: Layout) -> Any:
    def cells(column: str, top: int) -> str:
        letter = LETTER[column]
        return f"=weekly!${letter}${top}:${letter}${top + weekly.table.period_count - 1}"

    chart = workbook.add_chart({"type": "line"})
    lines = [("Demand", "cum_demand", FIRST_ROW, "#333333", "dash")]
    for run in plan.runs:
        top = weekly.tops[run.mode, "program", plan.document.program.program_id]
        look = ("#1F5FBF", "solid") if run is plan.main else ("#8FA8C8", "round_dot")
        lines.append((f"Shipment, {run.mode}", "cum_shipment", top, *look))
    for name, column, top, colour, dashes in lines:
        chart.add_series(
            {
                "name": name,
                "categories": cells("period", top),
                "values": cells(column, top),
                "line": {"color": colour, "width": 2, "dash_type": dashes},
            }
        )
    chart.set_title({"name": "Cumulative shipments against demand", "name_font": {"size": 12}})
    chart.set_y_axis({"num_format": "#,##0"})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 380})
    return chart
