"""The least cost, or, where no plan exists, the least shortage."""

import math
from collections.abc import Mapping

from planloop_optimizer.engine.linear import Model
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.variables import Variables


def least_cost(model: Model, pool: Pool, variables: Variables) -> None:
    for index in pool.materials:
        material = pool.case.materials[index]
        model.cost[variables.lots[index][-1]] = material.lot_size * material.unit_price
        for column in variables.stock[index]:
            model.cost[column] = material.holding_cost


def prefer_main_materials(model: Model, pool: Pool, variables: Variables) -> None:
    """Only to break ties: it is too little to outweigh a day's holding of one piece."""
    holding = [pool.case.materials[index].holding_cost for index in pool.materials]
    nudge = min((cost for cost in holding if cost), default=1.0) / 1000
    for (need, material, _), column in variables.use.items():
        if material in pool.case.needs[need].substitutes:
            model.cost[column] = nudge * pool.case.needs[need].pieces


def least_shortage(model: Model, pool: Pool, uncovered: Mapping[tuple[int, int], int]) -> None:
    """In pieces. Early days weigh a little more, so a shortage shows on the day it bites."""
    for (need, day), column in uncovered.items():
        model.upper[column] = math.inf
        model.cost[column] = pool.case.needs[need].pieces * (2 - day / pool.case.days)
