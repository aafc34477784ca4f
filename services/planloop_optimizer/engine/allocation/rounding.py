"""Whole units for a lineup: quickly by rounding down, or at their best by a small integer model."""

from dataclasses import replace

import numpy as np

from planloop_optimizer.engine.allocation.constraints import forbid_small_shortfalls
from planloop_optimizer.engine.allocation.dispatch import dispatch
from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.plan import Lineup, Plan
from planloop_optimizer.engine.allocation.room import Shop
from planloop_optimizer.engine.allocation.search import LineupProgram
from planloop_optimizer.engine.allocation.variables import Variables, make_whole
from planloop_optimizer.engine.linear import Floats, minimise
from planloop_optimizer.engine.progress import Budget

# A solver's 4.9999999 is 5.
TOLERANCE = 1e-4


def round_down(branch: Branch, shop: Shop, lineup: Lineup, budget: Budget) -> Plan | None:
    """Aim each line a little high, so that it is still filled once the fractions are gone."""
    case, room = branch.case, shop.room(lineup)
    if room is None:
        return None
    seconds, units = room
    shared = _on_shared_days(units)
    # Rounding loses under one unit for each run on a shared day, and then for each grade.
    for lost in (shared.sum(axis=(0, 2)), np.zeros(len(case.products))):
        lines = tuple(
            replace(line, quantity=line.quantity + lost[line.product] + len(line.conformance))
            for line in case.lines
        )
        program = LineupProgram(replace(branch, case=replace(case, lines=lines)), shop)
        trial = program.solve(lineup, (seconds, units), budget)
        if trial is None:
            return None
        runs = trial.values[program.variables.run]
        units = _top_up(shop, seconds, units, np.floor(runs + TOLERANCE))
    assert trial is not None
    return _plan(shop, lineup, units, program.variables, trial.values)


def round_best(
    branch: Branch, shop: Shop, lineup: Lineup, budget: Budget, gap: float
) -> Plan | None:
    room = shop.room(lineup)
    if room is None:
        return None
    seconds, units = room
    allocation = AllocationModel(branch)
    model, variables = allocation.model, allocation.variables
    allocation.limit_machine_time(seconds)
    allocation.limit_runs(units)
    if not branch.filled:
        forbid_small_shortfalls(model, branch.case, branch.terms, variables)
    make_whole(model, variables)
    # A product with the day to itself has a whole number of units as its limit already.
    shared = _on_shared_days(units)
    model.whole.update(variables.run[shared].tolist())
    values = minimise(model, budget, gap=gap).values
    if values is None:
        return None
    units = np.where(shared, np.round(values[variables.run]), units)
    return _plan(shop, lineup, units, variables, values)


def _on_shared_days(units: Floats) -> np.ndarray[tuple[int, ...], np.dtype[np.bool_]]:
    mounted = units > 0
    return np.logical_and(mounted, mounted.sum(axis=1, keepdims=True) > 1)


def _top_up(shop: Shop, seconds: Floats, most: Floats, units: Floats) -> Floats:
    """Hand the seconds that rounding freed back to the day's products."""
    for product, pace in enumerate(shop.pace):
        free = np.maximum(seconds - (units * shop.pace[None, :, None]).sum(axis=1), 0)
        units[:, product] = np.minimum(units[:, product] + free // pace, most[:, product])
    return units


def _plan(shop: Shop, lineup: Lineup, room: Floats, variables: Variables, values: Floats) -> Plan:
    given = [
        {grade: int(values[column] + TOLERANCE) for grade, column in columns.items()}
        for columns in variables.given
    ]
    extra = [int(np.ceil(values[column] - TOLERANCE)) for column in variables.extra]
    return dispatch(shop.case, lineup, room, given, extra)
