"""Everything that is wrong with a ramp document, all at once, each with what to supply."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any

from pydantic import TypeAdapter, ValidationError

from planloop import _limits
from planloop._plant.state import Plant
from planloop._problems import Problem, Refused
from planloop_capacity_plan.engine import document as d
from planloop_capacity_plan.engine.changes import Scenario
from planloop_capacity_plan.engine.curves import Curve, length_fault
from planloop_capacity_plan.engine.fields import Mode, Part
from planloop_capacity_plan.engine.messages import Location, in_json, message_of
from planloop_capacity_plan.engine.variants import scenario_faults

Locate = Callable[[Location, str], Problem]
"""Turns a place in the document, and a message, into a problem that names it for the user."""
Fault = tuple[Location, str]
_Rows = list[tuple[Location, dict[str, Any]]]


def checked(
    given: object, mode: Mode | None = None, locate: Locate = in_json
) -> tuple[d.RampDocument, list[Problem]]:
    """The document and the warnings about it, or a refusal. `mode` outranks the document's."""
    if not isinstance(given, dict):
        raise Refused("a ramp plan is one JSON object, with programConfig, sites and so on")
    fields = d.RampDocument.tidy(given) | ({"mode": mode} if mode else {})
    unknown: set[tuple[str, str | None]] = set()
    faults = list(_faults_across(fields))
    try:
        document = d.RampDocument.model_validate(fields, context=unknown)
    except ValidationError as error:
        faults[:0] = [(detail["loc"], message_of(detail)) for detail in error.errors()]
    if not faults:
        faults = [
            (("scenarios", number, *place), message)
            for number, scenario in enumerate(document.scenarios)
            for place, message in scenario_faults(document, scenario)
        ]
    if faults:
        raise Refused(locate(*fault) for fault in dict.fromkeys(faults))
    return document, [
        Problem("is not read" + (f"; is it meant to be {like}?" if like else ""), field=name)
        for name, like in sorted(unknown, key=str)
    ]


def check_item(document: d.RampDocument, plant: Plant) -> None:
    """Refuse a plan that leans on an item or a BOM that the plant does not have."""
    program = document.program
    if program.item_id is not None and program.item_id not in plant.items:
        message = f"there is no item {program.item_id!r}: import it first, or leave this out"
        raise Refused(in_json(("programConfig", "item_id"), message))
    if program.ctb_source == "materials" and program.item_id not in plant.components:
        message = f"{program.item_id!r} has no BOM to take CTB from: import one, or give CTB rows"
        raise Refused(in_json(("programConfig", "ctb_source"), message))


def _faults_across(fields: dict[str, Any]) -> Iterator[Fault]:
    """Works on the fields that can be read, so that one bad value hides no other fault."""
    plan = _readable(d.RampDocument, fields, "startDate", "endDate", "mode")
    settings = ("program_id", "item_id", "ctb_source", "default_shift_hours")
    program = _readable(d.ProgramConfig, fields.get("programConfig"), *settings)
    sites = _rows(d.Site, fields, "sites", "site_id")
    columns = ("program_id", "site_id")
    units = _rows(d.Unit, fields, "capacityUnits", *columns, "unit_id", "shift_type", "shift_hours")
    demand = _rows(d.Demand, fields, "weeklyDemand", "program_id", "week_id")
    ctb = _rows(d.Ctb, fields, "ctbDaily", *columns, "date")
    actuals = _rows(d.SiteActual, fields, "actuals", *columns, "date")
    overrides = _rows(d.SiteOverrides, fields, "siteOverrides", "site_id")
    notes = _rows(d.Note, fields, "notes", "site_id")

    yield from _repeats(sites, "site_id")
    yield from _repeats(units, "unit_id")
    yield from _repeats(demand, "week_id")
    yield from _repeats(ctb, "site_id", "date")
    yield from _repeats(_rows(Scenario, fields, "scenarios", "name"), "name")
    yield from _repeats(list(_override_dates(fields, overrides)), "site_id", "date")
    known = {row["site_id"] for _, row in sites if "site_id" in row}
    for place, row in (*units, *demand, *ctb, *actuals, *overrides, *notes):
        if known and "site_id" in row and row["site_id"] not in known:
            yield (*place, "site_id"), f"unknown site {row['site_id']!r}: give one listed in sites"
        if "program_id" in program and row.get("program_id") not in (None, program["program_id"]):
            message = f"a plan is for one program: give {program['program_id']!r}, or leave it out"
            yield (*place, "program_id"), message
    yield from _curve_lengths(fields, units)
    yield from _missing_hours(units, program)
    yield from _missing_ctb(plan, program, bool(ctb))
    if "startDate" in plan and "endDate" in plan:
        yield from _dates(plan["startDate"], plan["endDate"], len(units), actuals)


def _curve_lengths(fields: dict[str, Any], units: _Rows) -> Iterator[Fault]:
    for place, _ in units:
        unit = d.Unit.tidy(fields["capacityUnits"][place[-1]])
        for name in d.CURVES:
            factors = Curve.tidy(unit.get(name)).get("factors")
            length = _readable(Curve, unit.get(name), "length_workdays").get("length_workdays")
            if isinstance(factors, list) and (fault := length_fault(len(factors), length)):
                yield (*place, name), fault


def _missing_hours(units: _Rows, program: Mapping[str, Any]) -> Iterator[Fault]:
    defaults = program.get("default_shift_hours")
    for place, unit in units:
        shift = unit.get("shift_type")
        lacks_own = unit.get("shift_hours", 0) is None
        if lacks_own and shift and defaults is not None and shift not in defaults:
            yield (*place, "shift_hours"), f"give hours here, or default_shift_hours for {shift}"


def _missing_ctb(plan: dict[str, Any], program: dict[str, Any], has_rows: bool) -> Iterator[Fault]:
    source, mode = program.get("ctb_source"), plan.get("mode")
    if source == "materials" and program.get("item_id", "") is None:
        yield ("programConfig", "item_id"), "CTB from materials needs the item: give its id"
    if source == "rows" and mode in ("constrained", "combined") and not has_rows:
        message = f"mode {mode} needs CTB: give rows of date, site_id and ctb_qty"
        yield ("ctbDaily",), f"{message}, or use mode unconstrained"


def _dates(start: dt.date, end: dt.date, unit_count: int, actuals: _Rows) -> Iterator[Fault]:
    days = (end - start).days + 1
    if not 1 <= days <= _limits.HORIZON_DAYS:
        last = start + dt.timedelta(_limits.HORIZON_DAYS - 1)
        yield ("endDate",), f"give a date from startDate, {start}, to {last}"
        return
    if days * unit_count > _limits.RAMP_UNIT_DAYS:
        message = f"{unit_count:,} units x {days:,} days is over {_limits.RAMP_UNIT_DAYS:,}"
        yield ("capacityUnits",), f"{message}: give fewer units or a shorter plan"
    for place, row in actuals:
        if not start <= row.get("date", start) <= end:
            yield (*place, "date"), f"give a date within the plan, {start} to {end}"


def _repeats(rows: _Rows, *columns: str) -> Iterator[Fault]:
    seen = set()
    for place, row in rows:
        key = tuple(row.get(column) for column in columns)
        if key in seen and None not in key:
            yield (*place, columns[-1]), f"{' '.join(map(str, key))} is repeated: give it once"
        seen.add(key)


def _override_dates(
    fields: dict[str, Any], sites: _Rows
) -> Iterator[tuple[Location, dict[str, Any]]]:
    for (place, site), given in zip(sites, fields["siteOverrides"] if sites else (), strict=True):
        for inner, row in _rows(d.Override, d.SiteOverrides.tidy(given), "overrides", "date"):
            yield (*place, *inner), site | row


def _rows(part: type[Part], fields: dict[str, Any], name: str, *columns: str) -> _Rows:
    rows = fields.get(name)
    numbered = enumerate(rows if isinstance(rows, list) else ())
    return [((name, number), _readable(part, row, *columns)) for number, row in numbered]


def _readable(part: type[Part], given: object, *names: str) -> dict[str, Any]:
    """Those of the named fields that are valid, or are absent and have a default."""
    fields, values = part.tidy(given), {}
    for name in names:
        adapter, default = _reader(part, name)
        try:
            values[name] = adapter.validate_python(fields.get(name, default))
        except ValidationError:
            continue
    return values


@cache
def _reader(part: type[Part], name: str) -> tuple[TypeAdapter[Any], object]:
    field = next(f for key, f in part.model_fields.items() if name in (key, f.alias))
    adapter: TypeAdapter[Any] = TypeAdapter(field.rebuild_annotation(), config=part.model_config)
    return adapter, None if field.is_required() else field.default
