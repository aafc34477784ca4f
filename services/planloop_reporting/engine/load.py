"""The load table: each resource's required and booked hours against its capacity."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal

from planloop._events.plan import ResourceLoad
from planloop._plant.calendar import Calendar, ResourceHours
from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop_reporting.engine.cells import ISO, Row, columns, figure
from planloop_reporting.engine.periods import Bucket, next_period, periods

Level = Literal["detailed", "rough_cut"]

LOAD = columns(
    resource_id="text",
    period="date",
    capacity_hours="number",
    required_hours="number",
    booked_hours="number",
    utilization_pct="number",
    status="text",
    kind="text",
)

UNDERLOAD_PCT = 70
NO_CAPACITY_PCT = 999
"""Stands for work that is required in a period with no hours at all."""
SHORTEST_VIEW_DAYS = 28


def utilization(required: float, capacity: float) -> tuple[float, str]:
    """The percentage and the status that follows from it."""
    if capacity > 0:
        percent = round(100 * required / capacity, 4)
    else:
        percent = NO_CAPACITY_PCT if required > 0 else 0
    status = "overload" if percent > 100 else "underload" if percent < UNDERLOAD_PCT else "ok"
    return figure(round(percent, 2)), status


def utilization_ahead(resource: ResourceHours, load: ResourceLoad | None, today: Day) -> float:
    """Required hours over capacity in the next four weeks."""
    edge = [today + SHORTEST_VIEW_DAYS]
    required = _totals(load.required, load.first_day, edge)[0] if load else 0
    return utilization(required, _totals(resource.hours, today, edge)[0])[0] / 100


def load_periods(calendar: Calendar, loads: Iterable[ResourceLoad], bucket: Bucket) -> list[Day]:
    """From today to the last work of any resource, so that all resources share their periods."""
    last = calendar.today + SHORTEST_VIEW_DAYS - 1
    for load in loads:
        days = max(len(load.required), len(load.booked), len(load.rough_cut))
        last = max(last, load.first_day + days - 1)
    return periods(calendar.today, min(last, calendar.last_day), bucket)


def load_rows(
    plant: Plant,
    calendar: Calendar,
    loads: Mapping[str, ResourceLoad],
    bucket: Bucket = "day",
    level: Level = "detailed",
) -> Iterator[Row]:
    """`rough_cut` has only the critical work centres, and the master schedule as `required`."""
    starts = load_periods(calendar, loads.values(), bucket)
    for resource_id in resources_at(plant, calendar, level):
        resource, load = calendar.resources[resource_id], loads.get(resource_id)
        yield from resource_rows(resource, load, calendar.today, starts, bucket, level)


def resources_at(plant: Plant, calendar: Calendar, level: Level) -> list[str]:
    if level == "detailed":
        return sorted(calendar.resources)
    critical = {name for name, center in plant.work_centers.items() if center.critical}
    return sorted(critical & calendar.resources.keys())


def resource_rows(
    resource: ResourceHours,
    load: ResourceLoad | None,
    today: Day,
    starts: Sequence[Day],
    bucket: Bucket,
    level: Level,
) -> list[Row]:
    load = load or ResourceLoad(resource.resource_id, today, (), (), ())
    edges = [*starts[1:], next_period(starts[-1], bucket)]
    wanted = load.required if level == "detailed" else load.rough_cut
    return [
        (
            resource.resource_id,
            ISO[start],
            capacity,
            required,
            booked,
            *utilization(required, capacity),
            resource.kind,
        )
        for start, capacity, required, booked in zip(
            starts,
            _totals(resource.hours, today, edges),
            _totals(wanted, load.first_day, edges),
            _totals(load.booked, load.first_day, edges),
            strict=True,
        )
    ]


def _totals(hours: Sequence[float], first_day: Day, edges: Sequence[Day]) -> list[float]:
    """Hours up to each edge. Work that was wanted before the first period falls into it."""
    ends = [max(edge - first_day, 0) for edge in edges]
    return [figure(sum(hours[at:end])) for at, end in zip([0, *ends], ends, strict=False)]
