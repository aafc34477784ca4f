"""A resource's hours on each day: units x hours per day x efficiency, less downtime."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planloop._plant import tables as t
from planloop._plant.calendar import ResourceHours, SiteDays
from planloop._plant.efficiency import kind_units_and_rate
from planloop._plant.fields import Day
from planloop._plant.weekly_pattern import parse_weekly_pattern

Resource = t.WorkCenter | t.Tool | t.Crew


class StatedHours(NamedTuple):
    """What a site says of a day's length. `longest_shift` is 0 unless an override names shifts."""

    total: float
    longest_shift: float


CLOSED = StatedHours(0, 0)


def stated_hours(
    site: t.Site, days: SiteDays, overrides: Iterable[t.CalendarOverride], span: range
) -> list[StatedHours | None]:
    """For each day of the span; None is an ordinary working day."""
    weekdays = [
        None if hours is None else StatedHours(hours, 0)
        for hours in parse_weekly_pattern(site.working_days).hours
    ]
    stated = [weekdays[(day - 1) % 7] if days.is_open(day) else CLOSED for day in span]
    for override in overrides:
        day = override.date.toordinal()
        shifts = [h for h in (override.day_hours, override.night_hours) if h is not None]
        if override.site_id == site.site_id and override.is_working_day and shifts and day in span:
            stated[day - span.start] = StatedHours(min(sum(shifts), 24), max(shifts))
    return stated


def resource_hours(
    resource: Resource,
    stated: Sequence[StatedHours | None],
    downtime: Iterable[t.Downtime],
    overtime: Iterable[t.Overtime],
    today: Day,
) -> ResourceHours:
    """`stated` starts today. `downtime` and `overtime` are this resource's own rows."""
    kind, units, rate = kind_units_and_rate(resource)
    length = {day: _day_length(resource, day) for day in set(stated)}
    ordinary = {day: round(units * hours * rate, 9) for day, hours in length.items()}
    hours = [ordinary[day] for day in stated]

    down: dict[int, float] = {}
    extra: dict[int, float] = {}
    for stop in downtime:
        for at in _within(stop, today, len(stated)):
            down[at] = down.get(at, 0) + (units if stop.units is None else stop.units)
    for added in overtime:
        for at in _within(added, today, len(stated)):
            extra[at] = extra.get(at, 0) + added.hours_per_day
    for at in down.keys() | extra.keys():
        if stated[at] != CLOSED:
            running = max(units - down.get(at, 0), 0)
            hours[at] = round(running * min(length[stated[at]] + extra.get(at, 0), 24) * rate, 9)
    return ResourceHours(resource.key, kind, tuple(hours))


def _day_length(resource: Resource, stated: StatedHours | None) -> float:
    if stated is None:
        return resource.hours_per_day
    if isinstance(resource, t.Crew):
        # A machine runs through both shifts, but a person works only one of them.
        return min(stated.total, max(resource.hours_per_day, stated.longest_shift))
    return stated.total


def _within(dates: t.DateRange, today: Day, count: int) -> range:
    start, end = dates.start_date.toordinal() - today, dates.end_date.toordinal() - today
    return range(max(start, 0), min(end + 1, count))
