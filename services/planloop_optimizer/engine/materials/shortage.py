"""What is missing when production cannot be covered."""

from collections.abc import Iterator

from planloop._problems import Problem
from planloop_optimizer.engine.linear import Model, minimise
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.constraints import balance_stock, cover_production
from planloop_optimizer.engine.materials.objective import least_shortage
from planloop_optimizer.engine.materials.variables import add_variables
from planloop_optimizer.engine.progress import Budget


def shortages(pool: Pool, budget: Budget) -> Iterator[Problem]:
    """The least that must be found elsewhere, by type, day and product."""
    case, model = pool.case, Model()
    variables = add_variables(model, pool, whole_lots=False, whole_units=True)
    uncovered = cover_production(model, pool, variables)
    balance_stock(model, pool, variables)
    least_shortage(model, pool, uncovered)
    values = minimise(model, budget, gap=1e-4).values
    if values is None:
        return
    for (index, day), column in sorted(uncovered.items(), key=lambda entry: entry[0][::-1]):
        if units := round(values[column]):
            need = case.needs[index]
            options = [case.materials[material] for material in need.materials]
            yield Problem(
                f"{need.type} is short by {round(units * need.pieces, 6):.15g} on day {day + 1}, "
                f"for {units} of {need.product}: stock and receipts of "
                f"{', '.join(material.name for material in options)} run out, and no purchase "
                f"can arrive before day {min(material.lead_time_days for material in options) + 1}"
            )
