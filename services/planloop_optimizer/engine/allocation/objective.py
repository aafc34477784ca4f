"""Profit, written as a loss to minimise."""

import math

from planloop_optimizer.engine.allocation.case import Case
from planloop_optimizer.engine.allocation.variables import Variables
from planloop_optimizer.engine.linear import Model

# A broken rule costs this many times the dearest unit: enough to mend it whenever that is possible.
FINE = 3


def set_objective(model: Model, case: Case, variables: Variables) -> None:
    """Every unit given earns the second-grade price, and a good one the difference on top."""
    for index, line in enumerate(case.lines):
        for column in variables.given[index].values():
            model.cost[column] = -line.secondary_price
        premium = line.order_price - line.secondary_price + line.shortfall_penalty
        model.cost[variables.delivered[index]] = -premium
        model.cost[variables.surplus[index]] = line.secondary_price - line.surplus_price
        model.offset += line.quantity * line.shortfall_penalty
    for grade, built, extra in zip(case.grades, variables.built, variables.extra, strict=True):
        for column in built:
            model.cost[column] = grade.production_cost
        model.cost[extra] = grade.extra_supply_cost or 0.0


def fine_instead_of_forbidding(
    model: Model, case: Case, variables: Variables, excess_stock: list[int]
) -> None:
    """Let any lineup have a value, so that a search can find its way from a bad one."""
    prices = (max(line.order_price + line.shortfall_penalty, 1.0) for line in case.lines)
    fine = FINE * max(prices, default=1.0)
    for column in variables.delivered:
        if required := model.lower[column]:
            model.lower[column] = 0
            model.cost[column] -= fine
            model.offset += fine * required
    for column in excess_stock:
        model.upper[column], model.cost[column] = math.inf, fine
