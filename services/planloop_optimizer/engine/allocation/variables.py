"""The quantities to decide. Setups are added by `setups`, or fixed by a lineup."""

import math
from dataclasses import dataclass

import numpy as np

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.linear import Indices, Model


@dataclass(frozen=True, slots=True)
class Variables:
    run: Indices
    """Units by machine, product and day."""
    built: list[list[int]]
    """Units by grade and day, up to the product's last due day."""
    given: list[dict[int, int]]
    """Units by line and grade. The day follows afterwards, which keeps the model small."""
    delivered: list[int]
    surplus: list[int]
    extra: list[int]
    """Panels bought, by grade. Holding them is free, so the model has them from the first day."""

    def totals(self) -> list[int]:
        """Allocations and purchases. If they are whole, `dispatch` finds whole daily quantities."""
        return [*self.extra, *(column for grades in self.given for column in grades.values())]


def add_variables(model: Model, case: Case, terms: Terms, *, filled: bool) -> Variables:
    """With `filled` every line gets its quantity and surplus sells; without, there is none."""
    run = [
        model.variable(upper=math.inf if pace.approved else 0)
        for machine in case.machines
        for pace in machine.paces
        for _ in range(case.days)
    ]
    for_sale = [terms.extra_supply and g.extra_supply_cost is not None for g in case.grades]
    return Variables(
        run=np.array(run, np.int32).reshape(case.shape),
        built=[[model.variable() for _ in range(case.useful_days[g.product])] for g in case.grades],
        given=[{grade: model.variable() for grade in line.conformance} for line in case.lines],
        delivered=[model.variable(line.quantity * filled, line.quantity) for line in case.lines],
        surplus=[model.variable(upper=math.inf if filled else 0) for _ in case.lines],
        extra=[model.variable(upper=math.inf if sold else 0) for sold in for_sale],
    )
