"""Single machines and tool copies, from work centres, shifts and downtime."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence

from planloop._events.shop_plan import CenterCalendar
from planloop._plant import tables as t
from planloop._plant.efficiency import efficiency
from planloop._plant.fields import Day
from planloop_optimizer.engine.schedule.clock import DAY, Clock, Span, merged, without
from planloop_optimizer.engine.schedule.shop import Machine, Tool

CALENDAR_DAYS = 730
"""A shorter planning horizon is continued with the site's ordinary days."""
LONGEST_WAIT = 28 * DAY
_USUAL_START = 8 * 60


def whole_minutes(minutes: float) -> int:
    """Rounded up, but never by float noise."""
    return math.ceil(round(minutes, 6))


def machines_of(
    calendar: CenterCalendar,
    downtime: Sequence[t.Downtime],
    changeovers: Mapping[tuple[str, str], int],
    minutes: Sequence[int],
    today: Day,
    clock_of: Callable[[tuple[Span, ...]], Clock],
) -> list[Machine]:
    """`minutes` has the length of each step that may run here, with its setup.

    Downtime of some of a centre's machines takes those with the highest numbers.
    """
    center = calendar.center
    warm_up = whole_minutes(center.warm_up_minutes)
    days = max(len(calendar.hours), CALENDAR_DAYS)
    down = _units_down(downtime, center.machines, today, days)
    shifts = [_shift(calendar, down.get(day, 0), day, today) for day in range(days)]
    open_time = merged(shifts)
    if not efficiency(center) or all(end - begin <= warm_up for begin, end in open_time):
        return []

    last = (days + 1) * DAY

    def clock(spans: Iterable[Span]) -> Clock:
        warm = [(begin + warm_up, end) for begin, end in spans if end - begin > warm_up]
        return clock_of((*warm, (last + DAY, last + DAY)))

    machines, usual = [], clock(open_time)
    for number in range(1, min(center.machines, len(minutes)) + 1):
        stopped = merged(
            (day * DAY, max((day + 1) * DAY, shifts[day][1]))
            for day, units in down.items()
            if round(center.machines - units, 6) < number
        )
        own = usual
        stops = merged((own.worked(a), own.worked(b + warm_up)) for a, b in stopped)
        if stops and not _has_gap(own, stops, max(minutes)):
            own, stops = clock(without(open_time, stopped)), []
        machines.append(Machine(center.key, number, own, tuple(stops), warm_up, changeovers, last))
    return machines


def tool_of(tool: t.Tool, downtime: Sequence[t.Downtime], most: int, today: Day) -> Tool:
    down = _units_down(downtime, tool.count, today, CALENDAR_DAYS)
    copies = (
        merged(
            (day * DAY, (day + 1) * DAY)
            for day, units in down.items()
            if round(tool.count - units, 6) < number
        )
        for number in range(1, min(tool.count, most) + 1)
    )
    return Tool(tool.tool_id, tuple(map(tuple, copies)))


def _units_down(
    downtime: Iterable[t.Downtime], units: int, today: Day, days: int
) -> dict[int, float]:
    """By day from today."""
    down: dict[int, float] = {}
    for stop in downtime:
        first, last = stop.start_date.toordinal() - today, stop.end_date.toordinal() - today
        for day in range(max(first, 0), min(last + 1, days)):
            down[day] = down.get(day, 0) + (units if stop.units is None else stop.units)
    return down


def _shift(calendar: CenterCalendar, down: float, day: int, today: Day) -> Span:
    """The day's open time as if nothing were down. A shift may run past midnight."""
    center = calendar.center
    pace = (center.machines - down) * efficiency(center)
    if day < len(calendar.hours) and pace > 0:
        length = round(60 * calendar.hours[day] / pace)
    else:
        length = round(60 * center.hours_per_day) if calendar.days.is_open(today + day) else 0
    if center.shift_start is not None:
        start = center.shift_start.hour * 60 + center.shift_start.minute
    else:
        start = 0 if center.hours_per_day == 24 or length == DAY else _USUAL_START
    return day * DAY + start, day * DAY + start + length


def _has_gap(clock: Clock, stops: Sequence[Span], minutes: int) -> bool:
    """Whether a step so long fits between stops, or after the last, without weeks of waiting.

    If not, as with a weekly stop under a longer run, work pauses over downtime instead.
    """
    gap_begins = [0, *(end for _, end in stops)]
    return clock.starting(stops[-1][0]) <= LONGEST_WAIT or any(
        stop[0] - begin >= minutes for begin, stop in zip(gap_begins, stops, strict=False)
    )
