"""Clear to build: how much material comes when, and the input that it allows."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from planloop_capacity_plan.engine.actuals import Actuals
from planloop_capacity_plan.engine.arrays import NOISE, Figures, Flags, Groups, Indexes
from planloop_capacity_plan.engine.changes import AddCtb, CtbChange
from planloop_capacity_plan.engine.lines import Lines

BINDING = ("None", "Capacity", "CTB")
NOTHING_BINDS, CAPACITY_BINDS, CTB_BINDS = range(3)
"""Ranked, so that what binds a week or a program is the highest of its parts."""


@dataclass(frozen=True)
class CtbSupply:
    """Sites draw on pools: each on its own with CTB rows, all on one with CTB from materials."""

    pools: Groups
    opening: Figures
    """By pool: what came before the plan's first day."""
    arrivals: Figures
    """By pool and day."""
    draws: Flags
    """By site and day: whether input is limited by the pool, and taken from it."""
    allowed: Figures
    """By site and day: the limit on days that do not draw, which as a rule is infinite."""
    short: dict[tuple[int, int], str]
    """By pool and day: the component that limits, where known."""

    def by_site(self, lines: Lines) -> Figures:
        shared = self.arrivals[self.pools.of] * self.pools.shares(lines.site_capacity)
        return shared + np.where(np.isfinite(self.allowed), self.allowed, 0)


def ctb_supply(lines: Lines) -> CtbSupply:
    from_materials = lines.document.program.ctb_source == "materials"
    return _from_materials(lines) if from_materials else _from_rows(lines)


def _from_rows(lines: Lines) -> CtbSupply:
    sites, shape = len(lines.site_ids), lines.is_open.shape
    opening, arrivals, short = np.zeros(sites), np.zeros(shape), {}
    draws = ~lines.is_open | (lines.document.program.missing_ctb == "zero")
    for row in lines.document.ctb:
        site, day = lines.site_at[row.site_id], row.date.toordinal() - lines.first
        if day < 0:
            opening[site] += row.ctb_qty
        elif day < lines.days:
            arrivals[site, day], draws[site, day] = row.ctb_qty, True
            if row.short_component:
                short[site, day] = row.short_component
    pools = Groups(np.arange(sites), sites)
    return CtbSupply(pools, opening, arrivals, draws, np.full(shape, np.inf), short)


def _from_materials(lines: Lines) -> CtbSupply:
    """Stock is today's, so days that have passed keep the input that they were allowed then."""
    around, shape = lines.around, lines.is_open.shape
    today = max(around.calendar.today - lines.first, 0)
    arrivals, draws, short = np.zeros((1, lines.days)), np.zeros(shape, bool), {}
    if around.components and today < lines.days:
        sets = np.zeros((len(around.components), lines.days))
        for at, component in enumerate(around.components):
            for day, quantity in sorted(component.supply.items()):
                if (column := max(day - lines.first, today)) < lines.days:
                    sets[at, column] += quantity / component.per_unit
        # What another program takes later is not free before then either.
        free = np.minimum.accumulate(sets.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1]
        clear = np.maximum(free.min(axis=0), 0)
        arrivals[0, today:] = np.diff(clear[today:], prepend=0)
        draws[:, today:] = True
        scarcest = free.argmin(axis=0)
        short = {(0, d): around.components[scarcest[d]].item_id for d in range(today, lines.days)}
    allowed = np.full(shape, np.inf)
    for (site_id, day), quantity in around.past_input.items():
        if site_id in lines.site_at and 0 <= day - lines.first < min(today, lines.days):
            allowed[lines.site_at[site_id], day - lines.first] = quantity
    pools = Groups(np.zeros(shape[0], np.int64), 1)
    return CtbSupply(pools, np.zeros(1), arrivals, draws, allowed, short)


def with_ctb_changes(supply: CtbSupply, lines: Lines, changes: Iterable[CtbChange]) -> CtbSupply:
    arrivals = supply.arrivals.copy()
    earliest = max(lines.around.calendar.today - lines.first, 0)
    for change in changes:
        pool = arrivals[supply.pools.of[lines.site_at[change.site_id]]]
        start = change.date.toordinal() - lines.first
        if isinstance(change, AddCtb):
            pool[start] += change.quantity
            continue
        taken = np.diff(np.minimum(pool[start:].cumsum(), change.quantity), prepend=0)
        days = np.arange(start, lines.days)
        pool[start:] = np.maximum(pool[start:] - taken, 0)
        np.add.at(pool, np.maximum(days - change.days, np.minimum(days, earliest)), taken)
    return replace(supply, arrivals=arrivals)


class Input(NamedTuple):
    """`by_unit` is the input; the others are by site."""

    by_unit: Figures
    remaining: Figures
    """CTB at the start of each day's work; infinite where it is unlimited."""
    binding: Indexes


def line_input(lines: Lines, actuals: Actuals, supply: CtbSupply | None) -> Input:
    """With no supply, input is unconstrained. Units share a short supply by capacity."""
    capacity = lines.site_capacity
    if supply is None:
        remaining = np.full(capacity.shape, np.inf)
    else:
        remaining = _remaining(lines, actuals, supply)
    by_site = np.where(actuals.known, actuals.input, np.minimum(capacity, remaining))
    by_unit = by_site[lines.sites.of] * lines.sites.shares(lines.capacity)
    binding = np.select(
        [~lines.is_open, remaining < capacity - NOISE, capacity < remaining - NOISE],
        [NOTHING_BINDS, CTB_BINDS, CAPACITY_BINDS],
        NOTHING_BINDS,
    )
    return Input(by_unit, remaining, binding)


def _remaining(lines: Lines, actuals: Actuals, supply: CtbSupply) -> Figures:
    pools, capacity = supply.pools, lines.site_capacity
    shares = pools.shares(capacity)
    remaining, balance = supply.allowed.copy(), supply.opening.copy()
    for day in range(lines.days):
        draws = supply.draws[:, day]
        balance += supply.arrivals[:, day]
        left = np.maximum(balance, 0)[pools.of] * shares[:, day]
        remaining[draws, day] = left[draws]
        known = actuals.known[:, day]
        reported = pools.total(actuals.input[:, day] * (known & draws))
        balance -= reported
        # Sites that have yet to report share what the others have left in the pool.
        wanted = capacity[:, day] * (draws & ~known)
        if reported.any():
            left = np.maximum(balance, 0)[pools.of] * pools.shares(wanted)
            remaining[wanted > 0, day] = left[wanted > 0]
        balance -= pools.total(np.minimum(wanted, left))
    return remaining
