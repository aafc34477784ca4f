"""What each day uses, and how many lots have arrived by then."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from planloop_optimizer.engine.linear import Floats, Model, Term
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.pricing import Usage, Use, accounts


@dataclass(frozen=True, slots=True)
class Variables:
    use: dict[Use, int]
    lots: dict[int, list[int]]
    """By material and day, the running total: "by day 12" splits a search better than "on"."""
    stock: dict[int, list[int]]

    def usage(self, values: Floats) -> Usage:
        return {use: units for use, column in self.use.items() if (units := round(values[column]))}

    def values_of(self, pool: Pool, usage: Usage) -> Iterator[Term]:
        """A plan as a starting point for the solver."""
        yield from ((column, usage.get(use, 0)) for use, column in self.use.items())
        for material, account in accounts(pool.case, pool.materials, usage).items():
            yield from zip(self.lots[material], accumulate(account.lots), strict=True)
            yield from zip(self.stock[material], account.stock, strict=True)


def add_variables(model: Model, pool: Pool, *, whole_lots: bool, whole_units: bool) -> Variables:
    case, days = pool.case, range(pool.case.days)
    use = {
        Use(need, material, day): model.variable(upper=units, whole=whole_units)
        for need in pool.needs
        for material in case.needs[need].materials
        for day, units in enumerate(case.needs[need].production)
        if units
    }
    lots = {}
    for material in pool.materials:
        first = case.materials[material].lead_time_days
        lots[material] = [
            model.variable(upper=math.inf if day >= first else 0, whole=whole_lots) for day in days
        ]
    stock = {material: [model.variable() for _ in days] for material in pool.materials}
    return Variables(use, lots, stock)
