"""Variables, constraints and objective put together."""

from planloop_optimizer.engine.linear import Model
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.constraints import (
    balance_stock,
    buy_enough_lots,
    cover_production,
)
from planloop_optimizer.engine.materials.objective import least_cost
from planloop_optimizer.engine.materials.variables import Variables, add_variables


def cost_model(pool: Pool, *, whole_lots: bool, whole_units: bool) -> tuple[Model, Variables]:
    """Every form has the same variables in the same places."""
    model = Model()
    variables = add_variables(model, pool, whole_lots=whole_lots, whole_units=whole_units)
    cover_production(model, pool, variables)
    balance_stock(model, pool, variables)
    if whole_lots:
        buy_enough_lots(model, pool, variables)
    least_cost(model, pool, variables)
    return model, variables
