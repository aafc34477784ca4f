"""The remedies for an overload, each with its computed effect. Here: those that add hours."""

import datetime as dt
import math
from collections.abc import Iterator

from planloop._events.facts import TablesChanged
from planloop._plant.efficiency import kind_units_and_rate
from planloop._plant.tables import Overtime, Routing, Rows
from planloop._problems import NotFound, Problem, Refused
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.model import HOUR, Part
from planloop_crp.engine.overload import Need, Option, Overload
from planloop_crp.engine.prescription import Bucket, Kind, Prescription, Remedies, Remedy
from planloop_crp.engine.required_load import NOISE, week_of
from planloop_crp.engine.shifting import defer, move_earlier

MOST_OVERTIME_HOURS = 4
SHIFT_HOURS = 8
MOST_ALTERNATIVES = 10


def find_remedies(
    capacity: Capacity, resource_id: str, date: dt.date, bucket: Bucket, as_of: int
) -> Prescription:
    shop = capacity.planner.ledger.shop
    if resource_id not in shop.resources:
        message = f"there is no work centre, tool or crew {resource_id!r}"
        raise NotFound(Problem(message, field="resource_id"))
    day = date.toordinal() - shop.today
    days = week_of(day, shop) if bucket == "week" else range(day, day + 1)
    if not days or days[0] < 0 or days[-1] > shop.horizon:
        raise Refused(Problem("must lie between today and the end of the horizon", field="date"))

    overload = Overload(capacity, shop.resources[resource_id], days)
    options: list[Option] = []
    if overload.is_overloaded:
        alternatives = sorted(_alternatives(overload), key=lambda option: -option.relieved)
        options += alternatives[:MOST_ALTERNATIVES]
        options += [*move_earlier(overload), *_more_hours(overload), *defer(overload)]
    shown = Remedies(
        resource_id=resource_id,
        start_date=overload.date(days[0]),
        end_date=overload.date(days[-1]),
        remedies=[_remedy(overload, option) for option in options],
        as_of=as_of,
        **_figures(overload.capacity, overload.required),
    )
    return Prescription(shown=shown, facts={option.name: option.fact for option in options})


def _remedy(overload: Overload, option: Option) -> Remedy:
    capacity, required = overload.capacity + option.added, overload.required - option.relieved
    return Remedy(
        remedy_id=option.name,
        kind=option.kind,
        description=option.description,
        resolves=required <= capacity + NOISE,
        **_figures(capacity, required),
    )


def _figures(capacity: float, required: float) -> dict[str, float | None]:
    return {
        "capacity_hours": round(capacity / HOUR, 3),
        "required_hours": round(max(required, 0) / HOUR, 3),
        "utilization_pct": round(100 * max(required, 0) / capacity, 2) if capacity else None,
    }


def _alternatives(overload: Overload) -> Iterator[Option]:
    """Another tool or machine, approved or not. Applying it makes it the item's first choice."""
    by_part: dict[Part, list[Need]] = {}
    for need in overload.needs:
        by_part.setdefault(need.part, []).append(need)
    for part, needs in by_part.items():
        for rows in overload.plant.steps[part.item.item_id]:
            for row in rows[1:]:
                way = overload.shop.ways[row.key]
                relieved = sum(overload.time(need) - overload.time(need, way) for need in needs)
                if relieved > NOISE:
                    name = ":".join(str(column or "") for column in ("alternative", *row.key))
                    fact = TablesChanged(put=Rows(routings=_preferring(row, rows)))
                    yield Option(name, "alternative", _describe(row), 0, relieved, fact)


def _preferring(row: Routing, rows: list[Routing]) -> list[Routing]:
    others = [other for other in rows if other is not row]
    behind = [other.but(preference=place) for place, other in enumerate(others, start=2)]
    return [row.but(approved=True, preference=1), *behind]


def _describe(row: Routing) -> str:
    tool = f" with {row.tool_id}" if row.tool_id else ""
    approval = "" if row.approved else ", which approves that routing"
    return f"Run step {row.sequence} of {row.item_id} on {row.work_center_id}{tool}{approval}"


def _more_hours(overload: Overload) -> Iterator[Option]:
    """As much overtime as is needed, in half hours and within reason; or a whole shift."""
    for half_hours in range(1, 2 * MOST_OVERTIME_HOURS + 1):
        if _added_by(overload, half_hours / 2) >= overload.excess:
            break
    hours = half_hours / 2
    remedies: list[tuple[Kind, float, str]] = [
        ("overtime", hours, f"Work {hours:g} h of overtime"),
        ("extra_shift", SHIFT_HOURS, f"Add a shift of {SHIFT_HOURS} h"),
    ]
    resource_id, days = overload.resource.id, overload.days
    start, end = overload.date(days[0]), overload.date(days[-1])
    before = overload.plant.overtime.get((resource_id, start, end))
    for kind, hours, what in remedies:
        if added := _added_by(overload, hours):
            total = min(hours + (before.hours_per_day if before else 0), 24)
            row = Overtime(
                resource_id=resource_id, start_date=start, end_date=end, hours_per_day=total
            )
            description = f"{what} on {resource_id} each working day from {start} to {end}"
            yield Option(kind, kind, description, added, 0, TablesChanged(put=Rows(overtime=[row])))


def _added_by(overload: Overload, hours: float) -> float:
    """Units that are down gain nothing, and no day grows beyond 24 hours."""
    plant, resource = overload.plant, overload.resource
    row = plant.resource(resource.id)
    assert row is not None
    _, count, rate = kind_units_and_rate(row)
    stops = [stop for stop in plant.downtime.values() if stop.resource_id == resource.id]
    added = 0.0
    for day in overload.days:
        down = math.fsum(
            count if stop.units is None else stop.units
            for stop in stops
            if stop.start_date <= overload.date(day) <= stop.end_date
        )
        if capacity := resource.capacity[day]:
            per_hour = max(count - down, 0) * rate * HOUR
            added += max(min(hours * per_hour, 24 * per_hour - capacity), 0)
    return added
