"""Whole units for a lineup: quickly by rounding down, or at their best by a small integer model."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from planloop_optimizer.engine.allocation.constraints import forbid_small_shortfalls
from planloop_optimizer.engine.allocation.dispatch import dispatch
from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.plan import Lineup, Plan
from planloop_optimizer.engine.allocation.room import Room, Shop
from planloop_optimizer.engine.allocation.valuation import LineupProgram
from planloop_optimizer.engine.allocation.variables import Variables
from planloop_optimizer.engine.linear import WHOLE_WITHIN, Floats, minimise
from planloop_optimizer.engine.progress import Budget

# Whole numbers are sought this many units around the continuous ones.
LEEWAY = 2
WHOLE_GAP = 1e-5
# The share of profit worth giving up for a unit, so that rounding alone leaves no line short.
KEEP_FILLED = 3e-5


def round_down(branch: Branch, shop: Shop, lineup: Lineup, budget: Budget) -> Plan | None:
    """Aim each line a little high, so that it is still filled once the fractions are gone."""
    case, room = branch.case, shop.room(lineup)
    if room is None:
        return None
    # Rounding loses under one unit for each run on a shared day, and then for each grade.
    for lost in (_on_shared_days(room).sum(axis=(0, 2)), np.zeros(len(case.products))):
        lines = tuple(
            replace(line, quantity=line.quantity + lost[line.product] + len(line.conformance))
            for line in case.lines
        )
        program = LineupProgram(replace(branch, case=replace(case, lines=lines)), shop)
        found = program.value(room, budget)
        if found is None:
            return None
        variables, values = program.variables, found.values
        room = _top_up(shop, room, np.floor(values[variables.run] + WHOLE_WITHIN))
    return whole_plan(shop, lineup, room.units, variables, values)


def round_best(branch: Branch, shop: Shop, lineup: Lineup, budget: Budget) -> Plan | None:
    """The best whole numbers near the continuous optimum."""
    room = shop.room(lineup)
    if room is None:
        return None
    allocation = AllocationModel(branch)
    model, variables = allocation.model, allocation.variables
    allocation.limit_to(room)
    if not branch.filled:
        forbid_small_shortfalls(model, branch.case, branch.terms, variables)
    continuous = minimise(model, budget, gap=WHOLE_GAP)
    if continuous.values is None:
        return None

    # A product with the day to itself has a whole number of units as its limit already.
    shared = _on_shared_days(room)
    for column in (*variables.totals(), *variables.run[shared].tolist()):
        near = continuous.values[column]
        model.whole.add(column)
        model.lower[column] = max(math.floor(near + WHOLE_WITHIN) - LEEWAY, 0)
        model.upper[column] = min(math.ceil(near - WHOLE_WITHIN) + LEEWAY, model.upper[column])
    reward = KEEP_FILLED * abs(continuous.cost)
    for line, column in zip(branch.case.lines, variables.delivered, strict=True):
        if continuous.values[column] > line.quantity - WHOLE_WITHIN:
            model.cost[column] -= reward
            model.offset += reward * line.quantity
    values = minimise(model, budget, gap=WHOLE_GAP).values
    if values is None:
        return None
    units = np.where(shared, np.round(values[variables.run]), room.units)
    return whole_plan(shop, lineup, units, variables, values)


def whole_plan(
    shop: Shop, lineup: Lineup, units: Floats, variables: Variables, values: Floats
) -> Plan:
    """`units` is the whole number that may be built, by machine, product and day."""
    case = shop.case
    # Rounding each grade's running total down loses under one panel of it in all.
    total, whole = [0.0] * len(case.grades), [0] * len(case.grades)
    given: list[dict[int, int]] = [{} for _ in case.lines]
    for line in sorted(range(len(case.lines)), key=lambda line: case.lines[line].due_day):
        for grade, column in variables.given[line].items():
            total[grade] += max(values[column], 0)
            given[line][grade] = int(total[grade] + WHOLE_WITHIN) - whole[grade]
            whole[grade] += given[line][grade]
    extra = [math.ceil(values[column] - WHOLE_WITHIN) for column in variables.extra]
    return dispatch(case, lineup, units, given, extra)


def _on_shared_days(room: Room) -> NDArray[np.bool_]:
    mounted = room.units > 0
    shared: NDArray[np.bool_] = mounted & (mounted.sum(axis=1, keepdims=True) > 1)
    return shared


def _top_up(shop: Shop, room: Room, units: Floats) -> Room:
    """Hand the seconds that rounding freed back to the day's products."""
    pace = shop.pace[:, :, None]
    for product in range(units.shape[1]):
        free = np.maximum(room.seconds - (units * pace).sum(axis=1), 0)
        more = free // pace[:, product]
        units[:, product] = np.minimum(units[:, product] + more, room.units[:, product])
    return Room(room.seconds, units)
