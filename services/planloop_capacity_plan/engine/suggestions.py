"""Steps that close the cumulative gap. An estimate picks what to try; a re-run gives the effect."""

import datetime as dt
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from planloop import _limits
from planloop_capacity_plan.engine import changes as c
from planloop_capacity_plan.engine.arrays import NOISE
from planloop_capacity_plan.engine.ctb import CAPACITY_BINDS, CTB_BINDS
from planloop_capacity_plan.engine.document import Unit
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import outcome, shown
from planloop_capacity_plan.engine.results import Outcome, Suggestion
from planloop_capacity_plan.engine.variants import line_of

TRIED_OF_EACH_KIND = 3
ADDED_HOURS = 2
LONGEST_SHIFT_HOURS = 12
SHORTEST_SHIFT_HOURS = 4


class _Idea(NamedTuple):
    estimate: float
    description: str
    changes: list[c.Change]


def suggestions(plan: Plan) -> list[Suggestion]:
    """The most helpful first, and last all of them together. None if there is no gap."""
    base = outcome(plan.main)
    if base.worst_gap >= 0:
        return []
    ideas = [
        idea
        for kind in (_added_shifts, _longer_shifts, _earlier_ctb, _more_ctb)
        for idea in sorted(kind(plan), key=lambda idea: -idea.estimate)[:TRIED_OF_EACH_KIND]
    ]
    tried = (_tried(plan, base, idea.description, idea.changes) for idea in ideas)
    helpful = sorted(
        (suggestion for suggestion in tried if suggestion.shortfall_change <= -1),
        key=lambda suggestion: (-round(suggestion.shipment_change), suggestion.shortfall_change),
    )
    changes = [change for suggestion in helpful for change in suggestion.changes]
    if len(helpful) > 1 and len(changes) <= _limits.RAMP_SCENARIO_CHANGES:
        helpful.append(_tried(plan, base, "All of these together", changes))
    return helpful


def _tried(plan: Plan, base: Outcome, description: str, changes: list[c.Change]) -> Suggestion:
    result = outcome(plan.changed(changes).main)
    return Suggestion(
        description=description,
        changes=changes,
        shipment_change=shown(result.shipment - base.shipment),
        shortfall_change=shown(_shortfall(result) - _shortfall(base)),
        closes_gap=result.gap >= 0,
        outcome=result,
    )


def _shortfall(result: Outcome) -> float:
    return sum(max(-week.cum_gap, 0) for week in result.weeks)


def _still_open(plan: Plan, site: int) -> int:
    """The first column that is neither past nor reported."""
    return max(int(plan.actuals.cut_off[site]) + 1, plan.around.calendar.today - plan.lines.first)


def _spare_material(plan: Plan, rows: list[int]) -> tuple[dt.date, float] | None:
    """From when more hours on these units of one site would have material, and their capacity."""
    lines = plan.lines
    site = int(lines.sites.of[rows[0]])
    capacity = lines.capacity[rows].sum(axis=0) * (plan.main.binding[site] == CAPACITY_BINDS)
    capacity[: _still_open(plan, site)] = 0
    days = np.flatnonzero(capacity)
    return (lines.date(days[0]), float(capacity.sum())) if len(days) else None


def _lines(plan: Plan) -> dict[tuple[str, str], dict[int, Unit]]:
    by_line: dict[tuple[str, str], dict[int, Unit]] = {}
    for row, unit in enumerate(plan.document.units):
        by_line.setdefault(line_of(unit), {})[row] = unit
    return by_line


def _longest(plan: Plan, unit: Unit) -> float:
    return max([plan.document.hours_of(unit), *unit.shift_hours_from.values()])


def _added_shifts(plan: Plan) -> Iterator[_Idea]:
    usual = plan.document.program.default_shift_hours
    for (site_id, line_id), units in _lines(plan).items():
        row, like = next(iter(units.items()))
        worked = {unit.shift_type for unit in units.values()}
        shift = next((name for name in (*usual, "DAY", "NIGHT") if name not in worked), None)
        if shift is None or (spare := _spare_material(plan, [row])) is None:
            continue
        # The other shifts may be lengthened too, and the day has only so many hours.
        free = 24 - sum(_lengthened(_longest(plan, unit)) for unit in units.values())
        hours = min(usual.get(shift) or plan.document.hours_of(like), free)
        if hours >= SHORTEST_SHIFT_HOURS:
            date, estimate = spare
            change = c.AddShift(
                unit_id=like.unit_id, shift_type=shift, date=date, shift_hours=hours
            )
            text = f"Add a {shift} shift of {hours:g} h on line {line_id} at {site_id} from {date}"
            yield _Idea(estimate, text, [change])


def _lengthened(hours: float) -> float:
    return max(min(hours + ADDED_HOURS, LONGEST_SHIFT_HOURS), hours)


def _longer_shifts(plan: Plan) -> Iterator[_Idea]:
    alike: dict[tuple[str, float], list[int]] = {}
    for (site_id, _), units in _lines(plan).items():
        hours = {row: _longest(plan, unit) for row, unit in units.items()}
        if sum(map(_lengthened, hours.values())) <= 24:
            for row, length in hours.items():
                alike.setdefault((site_id, length), []).append(row)
    for (site_id, length), rows in alike.items():
        longer = _lengthened(length)
        if longer > length and (spare := _spare_material(plan, rows)):
            date, capacity = spare
            unit_ids = [plan.document.units[row].unit_id for row in rows]
            shifts = " and ".join(unit_ids) if len(rows) < 3 else f"{len(rows)} shifts"
            yield _Idea(
                capacity * (longer / length - 1),
                f"Lengthen {shifts} at {site_id} from {length:g} h to {longer:g} h from {date}",
                [c.SetHours(unit_ids=unit_ids, date=date, shift_hours=longer)],
            )


class _Shortage(NamedTuple):
    """A pool's days without enough material, from the first that can still change."""

    site_id: str
    where: str
    pool: int
    first: int
    last: int
    lost: float


def _shortages(plan: Plan) -> Iterator[_Shortage]:
    lines, pools, run = plan.lines, plan.supply.pools, plan.main
    lost = np.where(run.binding == CTB_BINDS, lines.site_capacity - run.remaining, 0)
    for site in range(len(lines.site_ids)):
        lost[site, : _still_open(plan, site)] = 0
    for pool, by_day in enumerate(pools.total(lost)):
        if len(days := np.flatnonzero(by_day)):
            sites = [lines.site_ids[site] for site in np.flatnonzero(pools.of == pool)]
            where = sites[0] if len(sites) == 1 else "all sites"
            lost_in_all = min(math.ceil(by_day.sum() - NOISE), _limits.QUANTITY)
            yield _Shortage(sites[0], where, pool, int(days[0]), int(days[-1]), lost_in_all)


def _earlier_ctb(plan: Plan) -> Iterator[_Idea]:
    """Shift what comes after the first short day by the fewest days that feed the lines most."""
    lines, supply = plan.lines, plan.supply
    wanted = supply.pools.total(lines.site_capacity * supply.draws)
    drawn = supply.pools.total(plan.main.flows["site"]["input"] * supply.draws)
    for short in _shortages(plan):
        coming = supply.arrivals[short.pool, short.first + 1 :]
        lack = (wanted - drawn)[short.pool, short.first : short.last + 1].cumsum()
        # By each short day, what has come since the first one and what the lines lacked as well.
        needed = lack + np.pad(coming.cumsum(), (1, 0))[: len(lack)]
        quantity = min(math.floor(min(needed[-1], coming.sum()) + NOISE), _limits.QUANTITY)
        if quantity < 1:
            continue
        arrives = 1 + np.searchsorted(coming.cumsum(), np.minimum(needed, quantity) - NOISE)
        days = max(int((arrives - np.arange(len(lack))).max()), 1)
        date = lines.date(short.first + 1)
        yield _Idea(
            short.lost,
            f"Bring the first {quantity:,} of CTB due from {date} at {short.where}"
            f" forward by {days} {'day' if days == 1 else 'days'}",
            [c.BringCtbForward(site_id=short.site_id, date=date, quantity=quantity, days=days)],
        )


def _more_ctb(plan: Plan) -> Iterator[_Idea]:
    """Only where all the CTB that is coming would not feed the lines, however early."""
    lines, supply = plan.lines, plan.supply
    wanted = supply.pools.total(lines.site_capacity * supply.draws)
    drawn = supply.pools.total(plan.main.flows["site"]["input"] * supply.draws)
    for short in _shortages(plan):
        used = drawn[short.pool, : short.first].sum() + wanted[short.pool, short.first :].sum()
        lack = used - supply.opening[short.pool] - supply.arrivals[short.pool].sum()
        if (quantity := min(math.ceil(lack - NOISE), short.lost)) > 0:
            date = lines.date(short.first)
            yield _Idea(
                quantity,
                f"Find {quantity:,} more CTB for {short.where} by {date}",
                [c.AddCtb(site_id=short.site_id, date=date, quantity=quantity)],
            )
