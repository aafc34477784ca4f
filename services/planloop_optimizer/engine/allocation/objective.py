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


def charge_cheap_surplus(model: Model, case: Case, variables: Variables) -> None:
    """Where surplus sells for less than second grade, the model would call it all second grade.

    This charges the difference on every conforming unit beyond the line's quantity. Culled units
    are charged too, so the model then understates profit and gives no bound.
    """
    for line, given in zip(case.lines, variables.given, strict=True):
        if line.surplus_price < line.secondary_price:
            beyond = model.variable()
            model.cost[beyond] = line.secondary_price - line.surplus_price
            conforming = ((column, line.conformance[grade]) for grade, column in given.items())
            model.row([*conforming, (beyond, -1)], upper=line.quantity)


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
