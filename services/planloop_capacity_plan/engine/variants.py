"""The document as a scenario's changes leave it."""

from collections.abc import Iterator, Sequence

from planloop import _limits
from planloop_capacity_plan.engine import changes as c
from planloop_capacity_plan.engine.document import RampDocument, Unit
from planloop_capacity_plan.engine.messages import Location


def scenario_faults(document: RampDocument, scenario: c.Scenario) -> Iterator[tuple[Location, str]]:
    """Why the scenario cannot be run on this document."""
    if scenario.name == c.BASE:
        yield ("name",), f"{c.BASE!r} is the plan itself: give another name"
    units = {unit.unit_id: unit for unit in document.units}
    sites = {site.site_id for site in document.sites}
    for number, change in enumerate(scenario.changes):
        if isinstance(change, c.CtbChange):
            faults = list(_ctb_faults(document, sites, change))
        elif not (faults := list(_unit_faults(units, change))):
            _change_units(document, units, change)
        yield from ((("changes", number, field), message) for field, message in faults)


def with_changes(document: RampDocument, changes: Sequence[c.Change]) -> RampDocument:
    """Changes of CTB are passed over: they apply to the supply, whatever its source."""
    units = {unit.unit_id: unit for unit in document.units}
    for change in changes:
        if not isinstance(change, c.CtbChange):
            _change_units(document, units, change)
    return document.model_copy(update={"units": list(units.values())})


_UnitChange = c.AddShift | c.SetHours | c.ChangeUnit | c.RemoveUnit


def _ctb_faults(
    document: RampDocument, sites: set[str], change: c.CtbChange
) -> Iterator[tuple[str, str]]:
    if change.site_id not in sites:
        yield "site_id", f"unknown site {change.site_id!r}: give one listed in sites"
    if not document.start_date <= change.date <= document.end_date:
        yield "date", f"give a date within the plan, {document.start_date} to {document.end_date}"


def _unit_faults(units: dict[str, Unit], change: _UnitChange) -> Iterator[tuple[str, str]]:
    if isinstance(change, c.SetHours):
        field, named = "unit_ids", change.unit_ids
    else:
        field, named = "unit_id", [change.unit_id]
    if unknown := [unit_id for unit_id in named if unit_id not in units]:
        yield field, f"unknown unit {unknown[0]!r}: give one of the plan's units"
    elif isinstance(change, c.RemoveUnit) and len(units) == 1:
        yield field, "this is the plan's last unit: keep at least one"
    elif isinstance(change, c.AddShift):
        line = line_of(units[change.unit_id])
        if any(line_of(u) == line and u.shift_type == change.shift_type for u in units.values()):
            yield "shift_type", f"the line has a {change.shift_type} shift: give another"


def line_of(unit: Unit) -> tuple[str, str]:
    return unit.site_id, unit.line_id or unit.unit_id


def _change_units(document: RampDocument, units: dict[str, Unit], change: _UnitChange) -> None:
    match change:
        case c.AddShift():
            added = _added_shift(document, units, change)
            units[added.unit_id] = added
        case c.SetHours():
            for unit_id in change.unit_ids:
                steps = units[unit_id].shift_hours_from
                steps = {date: hours for date, hours in steps.items() if date < change.date}
                steps[change.date] = change.shift_hours
                units[unit_id] = units[unit_id].model_copy(update={"shift_hours_from": steps})
        case c.ChangeUnit():
            given = {name: value for name, value in change if value is not None and name != "type"}
            units[change.unit_id] = units[change.unit_id].model_copy(update=given)
        case c.RemoveUnit():
            del units[change.unit_id]


def _added_shift(document: RampDocument, units: dict[str, Unit], change: c.AddShift) -> Unit:
    like = units[change.unit_id]
    site_id, line_id = line_of(like)
    unit_id = f"{site_id}_{line_id}_{change.shift_type}"[: _limits.ID_CHARACTERS]
    while unit_id in units:
        unit_id += "+"
    usual = document.program.default_shift_hours.get(change.shift_type)
    return like.model_copy(
        update={
            "unit_id": unit_id,
            "line_id": line_id,
            "shift_type": change.shift_type,
            "shift_hours": change.shift_hours or usual or document.hours_of(like),
            "shift_hours_from": {},
            "ramp_start_date": change.date,
        }
    )
