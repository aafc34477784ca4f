"""A ramp plan from files to files, with no server."""

from pathlib import Path
from typing import Any, get_args

from planloop._events.ramp_facts import RampPlanSaved
from planloop._export import output_folder, write_csv, write_json
from planloop._intake import ReadOptions, read_whole_plant
from planloop._plant import effects
from planloop._plant.state import Plant
from planloop._plant.tables import Today
from planloop._problems import Problem, Refused
from planloop_calendar.engine.build import build_calendar
from planloop_capacity_plan.engine.checks import check_item
from planloop_capacity_plan.engine.constraint_log import constraint_log
from planloop_capacity_plan.engine.document import RampDocument
from planloop_capacity_plan.engine.fields import Mode, TableName
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.programs import Programs
from planloop_capacity_plan.engine.report import report
from planloop_capacity_plan.engine.results import Comparison, Report, Suggestion
from planloop_capacity_plan.engine.revisions import with_actuals
from planloop_capacity_plan.engine.scenarios import side_by_side
from planloop_capacity_plan.engine.suggestions import suggestions
from planloop_capacity_plan.engine.tables import table
from planloop_capacity_plan.files.input_workbook import input_workbook
from planloop_capacity_plan.files.plan_workbook import plan_workbook
from planloop_capacity_plan.files.reading import read_actuals, read_document
from planloop_cli.flags import parse_date
from planloop_cli.output import print_json, print_table, progress, say, warn

_WRITTEN: tuple[TableName, ...] = ("daily", "weekly", "monthly", "constraint_log")
_SHORTAGES_SHOWN = 5


def read_plan(
    path: Path,
    options: ReadOptions,
    mode: str | None,
    actuals: Path | None,
    tables: Path | None,
    today: str | None,
) -> Plan:
    document, warnings = read_document(path, options, _mode(mode))
    if actuals:
        rows, more = read_actuals(actuals, options, document.program_row())
        document, warnings = with_actuals(document, rows), warnings + more
    warn(warnings)
    if tables:
        return _in_plant(document, tables, options, today)
    if document.program.ctb_source == "materials":
        message = "CTB from materials needs the BOM, stock and receipts: give --tables PATH"
        raise Refused(Problem(message, field="programConfig.ctb_source"))
    return Plan(document)


def write_and_print(plan: Plan, out: Path, *, save_input: bool, as_json: bool) -> None:
    with progress("Planning") as update, output_folder(out) as folder:
        short, compared, suggested = report(plan), side_by_side(plan), suggestions(plan)
        summary: dict[str, Any] = short.model_dump(mode="json") | {
            "scenarios": [each.model_dump(mode="json", exclude_none=True) for each in compared],
            "suggestions": [each.model_dump(mode="json", exclude_none=True) for each in suggested],
        }
        write_json(folder / "summary.json", summary)
        for name in _WRITTEN:
            update(f"writing {name}.csv")
            rows = table(plan, name)
            write_csv(folder / f"{name}.csv", rows.columns, rows.rows())
        update("writing ramp.xlsx")
        (folder / "ramp.xlsx").write_bytes(plan_workbook(plan))
        if save_input:
            (folder / "input.xlsx").write_bytes(input_workbook(plan.document))
    if as_json:
        print_json(summary)
        return
    _print_weeks(short)
    _print_shortages(plan)
    _print_options(compared, suggested)
    say()
    for line in (*short.notices, *(f"{f.site_id}, {f.date}: {f.message}." for f in short.flags)):
        say(line)
    say(f"The tables and ramp.xlsx are in {out}")


def _mode(text: str | None) -> Mode | None:
    modes: dict[str, Mode] = {mode: mode for mode in get_args(Mode)}
    if text is not None and text.lower() not in modes:
        raise Refused(Problem(f"must be one of {', '.join(modes)}", field="--mode"))
    return modes[text.lower()] if text else None


def _in_plant(
    document: RampDocument, tables: Path, options: ReadOptions, today: str | None
) -> Plan:
    """The plan as a running system with these tables would have it."""
    files = read_whole_plant(tables, options)
    warn(files.warnings)
    plant = Plant([Today(date=parse_date(today, "--today")), *files.rows.all()])
    check_item(document, plant)
    programs = Programs(plant, build_calendar(plant))
    saved = RampPlanSaved(program=document.program_row(), document=document.as_json())
    programs.after(saved, effects.apply(plant, saved))
    return programs.plan(document.program.program_id)


def _print_weeks(short: Report) -> None:
    main = short.outcomes[-1]
    name = short.program_name or short.program_id
    say(f"{name}, {short.start_date} to {short.end_date}, {main.mode}\n")
    print_table(
        ["Week", "Demand", "Shipment", "Gap", "Cum. gap", "Cum. attainment %", "What binds"],
        (
            [
                week.period,
                *map(round, (week.demand, week.shipment, week.gap, week.cum_gap)),
                round(week.cum_attainment_pct),
                week.binds,
            ]
            for week in main.weeks
        ),
    )
    say()
    for each in short.outcomes:
        say(
            f"{each.mode.capitalize()}: {each.shipment:,.0f} ship against a demand of"
            f" {each.demand:,.0f}, a gap of {round(each.gap):+,} ({each.attainment_pct:.1f}%)."
        )


def _print_shortages(plan: Plan) -> None:
    starved = [entry for entry in constraint_log(plan) if entry.units_lost]
    for entry in sorted(starved, key=lambda entry: -entry.units_lost)[:_SHORTAGES_SHOWN]:
        component = f", short of {entry.short_component}" if entry.short_component else ""
        say(
            f"CTB binds at {entry.site_id} from {entry.start_date} to {entry.end_date}:"
            f" {entry.units_lost:,.0f} units lost{component}."
        )


def _print_options(compared: list[Comparison], suggested: list[Suggestion]) -> None:
    scenarios = [(each.name, each.shipment_change, each.outcome) for each in compared[1:]]
    steps = [(each.description, each.shipment_change, each.outcome) for each in suggested]
    for title, rows in (("Scenario", scenarios), ("Suggestion", steps)):
        if rows:
            say()
            print_table(
                ["Shipment change", "Final gap", "Worst gap", title],
                (
                    [round(change or 0), round(result.gap), round(result.worst_gap), name]
                    for name, change, result in rows
                    if result
                ),
            )
