"""Reading a ramp plan, or rows of actuals, from JSON or from tables."""

from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from planloop._events.ramp_facts import LineDay
from planloop._intake import ReadOptions, Source, is_json, read_json, read_tables
from planloop._plant.tables import Program
from planloop._problems import Problem, Refused
from planloop_capacity_plan.engine.checks import checked
from planloop_capacity_plan.engine.document import RampDocument, SiteActual
from planloop_capacity_plan.engine.fields import Mode
from planloop_capacity_plan.engine.messages import Location, in_json, message_of
from planloop_capacity_plan.files.assembly import Assembly
from planloop_capacity_plan.files.sheets import REQUIRED, SHEETS, ActualRow


def read_document(
    source: Source, options: ReadOptions, mode: Mode | None = None
) -> tuple[RampDocument, list[Problem]]:
    """The document and the warnings about it, or a refusal with every problem."""
    if is_json(source):
        warnings: list[Problem] = []
        document, more = checked(read_json(source, options, warnings), mode)
        return document, warnings + more
    tables = read_tables(source, SHEETS, required=REQUIRED, options=options)
    assembly = Assembly(tables)
    try:
        document, _ = checked(assembly.document, mode, assembly.locate)
    except Refused as refusal:
        raise Refused(assembly.problems + refusal.problems) from None
    if assembly.problems:
        raise Refused(assembly.problems)
    return document, tables.warnings


def read_actuals(
    source: Source, options: ReadOptions, program: Program
) -> tuple[list[LineDay], list[Problem]]:
    """JSON may be one row, a list of rows, or an object with a list under `rows` or `actuals`."""
    warnings: list[Problem] = []
    problems: list[Problem] = []
    rows: list[SiteActual | ActualRow] = []
    faults: list[tuple[Location, str]]
    if is_json(source):
        for place, given in _listed(read_json(source, options, warnings)):
            try:
                rows.append(SiteActual.model_validate(given))
                faults = [((field,), message) for field, message in _misfits(rows[-1], program)]
            except ValidationError as error:
                faults = [(detail["loc"], message_of(detail)) for detail in error.errors()]
            problems += [in_json((*place, *field), message) for field, message in faults]
    else:
        tables = read_tables(source, {"actuals": ActualRow}, required=["actuals"], options=options)
        warnings = tables.warnings
        for at, row in enumerate(tables.rows(ActualRow)):
            rows.append(row)
            problems += [tables.problem("actuals", at, m, f) for f, m in _misfits(row, program)]
    if problems or not rows:
        raise Refused(problems or "there is no row of actuals: give at least one")
    return [LineDay(**row.model_dump(exclude={"program_id"})) for row in rows], warnings


def _listed(given: Any) -> Iterator[tuple[Location, Any]]:
    place: Location = ()
    if isinstance(given, dict) and list(given) in (["rows"], ["actuals"]):
        place = (*given,)
        given = given[place[0]]
    if isinstance(given, list):
        yield from (((*place, number), row) for number, row in enumerate(given))
    else:
        yield place, given


def _misfits(row: SiteActual | ActualRow, program: Program) -> Iterator[tuple[str, str]]:
    if row.program_id not in (None, program.program_id):
        yield "program_id", f"give {program.program_id!r}, or leave it out"
    if row.site_id not in program.site_ids:
        yield "site_id", f"unknown site {row.site_id!r}: give one of the plan's sites"
    if not program.start_date <= row.date <= program.end_date:
        yield "date", f"give a date within the plan, {program.start_date} to {program.end_date}"
