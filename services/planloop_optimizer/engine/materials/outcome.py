"""A material plan as its summary, its tables and the purchases to firm."""

from collections.abc import Iterator

from planloop_optimizer.engine.materials.case import Case
from planloop_optimizer.engine.materials.solve import Result, solve
from planloop_optimizer.engine.progress import Budget, Commitment, Outcome, ResultTable


def substitute(case: Case, budget: Budget) -> Outcome:
    """Raises `Refused`, with what is short, when production cannot be covered."""
    result = solve(case, budget)
    purchases = sorted(_purchases(case, result), key=lambda purchase: purchase.release_day)
    accounts = result.accounts.values()
    summary = {
        **budget.summary(round(result.cost, 6), round(result.bound, 6), optimal=result.optimal),
        "bound_holds_for": "every plan",
        "purchase_cost": round(sum(account.purchase_cost for account in accounts), 6),
        "holding_cost": round(sum(account.holding_cost for account in accounts), 6),
        "purchases": len(purchases),
        "units_on_substitutes": sum(
            units
            for use, units in result.usage.items()
            if use.material in case.needs[use.need].substitutes
        ),
    }
    usage = [
        (use.day + 1, case.needs[use.need].product, case.materials[use.material].name, units)
        for use, units in sorted(result.usage.items(), key=lambda entry: (entry[0].day, entry[0]))
    ]
    stock = [
        (case.materials[index].name, day, round(pieces, 6))
        for index, account in result.accounts.items()
        for day, pieces in enumerate(account.stock, 1)
    ]
    tables = {
        "usage": ResultTable(("day", "product", "material", "quantity"), usage),
        "purchases": ResultTable(
            ("material", "order_day", "day", "quantity"),
            [(buy.item_id, buy.release_day, buy.due_day, buy.quantity) for buy in purchases],
        ),
        "stock": ResultTable(("material", "day", "quantity"), stock),
    }
    return Outcome(summary, tables, purchases)


def _purchases(case: Case, result: Result) -> Iterator[Commitment]:
    for index, account in result.accounts.items():
        material = case.materials[index]
        for day, lots in enumerate(account.lots, 1):
            if lots:
                quantity = round(lots * material.lot_size, 6)
                yield Commitment("buy", material.name, quantity, day - material.lead_time_days, day)
