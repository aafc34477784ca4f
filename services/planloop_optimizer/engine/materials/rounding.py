"""Whole units for purchases that were chosen with continuous usage."""

from collections.abc import Mapping

from planloop_optimizer.engine.linear import Floats, minimise
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.model import cost_model
from planloop_optimizer.engine.materials.objective import prefer_main_materials
from planloop_optimizer.engine.materials.pricing import Usage
from planloop_optimizer.engine.progress import Budget


def whole_usage(pool: Pool, values: Floats | Mapping[int, float], budget: Budget) -> Usage | None:
    """The lots stay as they are. One more may come only where whole units do not fit in them."""
    for spare_lots in (0, 1):
        model, variables = cost_model(pool, whole_lots=True, whole_units=True)
        prefer_main_materials(model, pool, variables)
        for columns in variables.lots.values():
            for column in columns:
                model.lower[column] = round(values[column])
                model.upper[column] = min(model.upper[column], model.lower[column] + spare_lots)
        solution = minimise(model, budget, gap=1e-4 if spare_lots else 1e-6)
        if solution.values is not None:
            return variables.usage(solution.values)
    return None
