"""Production is covered and stock balances."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from planloop_optimizer.engine.linear import Model, Term
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.pricing import PIECES_SLACK, Use
from planloop_optimizer.engine.materials.variables import Variables

# Up to this many needs, every group of them gets its rows.
ALL_GROUPS_UP_TO = 6


def cover_production(model: Model, pool: Pool, variables: Variables) -> dict[tuple[int, int], int]:
    """Gives, by need and day, a variable for the units not covered, which is held at zero."""
    uncovered = {}
    for index in pool.needs:
        need = pool.case.needs[index]
        for day, units in enumerate(need.production):
            if units:
                uncovered[index, day] = model.variable(upper=0)
                taken = [variables.use[Use(index, material, day)] for material in need.materials]
                model.row([(column, 1) for column in (*taken, uncovered[index, day])], units, units)
    return uncovered


def balance_stock(model: Model, pool: Pool, variables: Variables) -> None:
    used: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (need, index, day), column in variables.use.items():
        used[index, day].append((column, pool.case.needs[need].pieces))
    for index in pool.materials:
        material = pool.case.materials[index]
        lots, stock = variables.lots[index], variables.stock[index]
        for day, supply in enumerate(material.supply):
            today = [(stock[day], 1), (lots[day], -material.lot_size), *used[index, day]]
            yesterday = [(stock[day - 1], -1), (lots[day - 1], material.lot_size)] if day else []
            model.row([*today, *yesterday], supply, supply)
        for earlier, later in pairwise(lots[material.lead_time_days :]):
            model.row([(later, 1), (earlier, -1)], lower=0)


def buy_enough_lots(model: Model, pool: Pool, variables: Variables) -> None:
    """What a group of products lacks by a day must be bought, in whole lots, from their lists.

    Every plan obeys these rows already. They tell the solver at once that 2.1 lots means 3.
    """
    case = pool.case
    for group in _groups(pool):
        materials = sorted({index for need in group for index in case.needs[need].materials})
        largest = max(case.materials[index].lot_size for index in materials)
        lacking, required = 0.0, 0
        for day in range(case.days):
            lacking += sum(case.needs[n].production[day] * case.needs[n].pieces for n in group)
            lacking -= sum(case.materials[index].supply[day] for index in materials)
            lots = math.ceil((lacking - PIECES_SLACK) / largest)
            if lots > required:
                required = lots
                model.row([(variables.lots[index][day], 1) for index in materials], lower=lots)


def _groups(pool: Pool) -> Iterator[tuple[int, ...]]:
    count = len(pool.needs)
    for size in range(1, count + 1) if count <= ALL_GROUPS_UP_TO else (1, count):
        yield from combinations(pool.needs, size)
