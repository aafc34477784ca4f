"""An allocation as its summary, its tables and the runs and purchases to firm."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from planloop_optimizer.engine.allocation.adjust import Step, run_procedure
from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.checks import count_setups, leftover
from planloop_optimizer.engine.allocation.plan import Plan
from planloop_optimizer.engine.allocation.solve import Result, solve
from planloop_optimizer.engine.allocation.tables import DECIMALS, result_tables
from planloop_optimizer.engine.progress import Budget, Commitment, Outcome, gap_pct

ADJUSTED_MIN_SHORTFALL = 10.0


def allocate(
    case: Case,
    budget: Budget,
    *,
    extra_supply: bool = False,
    adjust: bool = False,
    min_shortfall: float | None = None,
) -> Outcome:
    """With `adjust` the procedure decides whether panels are bought, whatever `extra_supply` is."""
    if adjust:
        least = ADJUSTED_MIN_SHORTFALL if min_shortfall is None else min_shortfall
        steps = run_procedure(case, least, budget)
        result = [step.result for step in steps if step.result][-1]
        report = {"steps": [_step(case, number, step) for number, step in enumerate(steps, 1)]}
    else:
        result, report = solve(case, Terms(extra_supply, min_shortfall or 0.0), budget), {}
    accounts, capped = result.accounts, result.terms.closing_stock is not None
    summary = {
        **budget.summary(*_objective_and_bound(result), optimal=result.optimal),
        "bound_holds_for": "every plan within the stock limit of step 2"
        if capped
        else "every plan",
        **_figures(case, result),
        "min_shortfall": result.terms.min_shortfall,
        "order_revenue": round(accounts.order_revenue, DECIMALS),
        "surplus_revenue": round(accounts.surplus_revenue, DECIMALS),
        "second_grade_revenue": round(accounts.second_grade_revenue, DECIMALS),
        "production_cost": round(accounts.production_cost, DECIMALS),
        "shortfall_penalty": round(accounts.shortfall_penalty, DECIMALS),
        "extra_supply_cost": round(accounts.extra_supply_cost, DECIMALS),
        **report,
    }
    tables = result_tables(case, result.plan, accounts)
    return Outcome(summary, tables, list(_commitments(case, result.plan)))


def _objective_and_bound(result: Result) -> tuple[float, float | None]:
    bound = None if result.bound is None else round(result.bound, DECIMALS)
    return round(result.accounts.profit, DECIMALS), bound


def _figures(case: Case, result: Result) -> dict[str, float]:
    plan, accounts = result.plan, result.accounts
    return {
        "setups": count_setups(case, plan),
        "shortfall": round(accounts.shortfall, DECIMALS),
        "short_lines": sum(sold.shortfall > 0 for sold in accounts.deliveries),
        "extra_supply": sum(extra.quantity for extra in plan.extra_supply),
        "leftover": sum(leftover(case, plan)),
    }


def _step(case: Case, number: int, step: Step) -> dict[str, Any]:
    entry = {"step": number, "name": step.name, "skipped": step.skipped, "note": step.note}
    if step.result is None:
        return entry
    objective, bound = _objective_and_bound(step.result)
    value = {"objective": objective, "bound": bound, "gap_pct": gap_pct(objective, bound)}
    return entry | value | _figures(case, step.result)


def _commitments(case: Case, plan: Plan) -> Iterator[Commitment]:
    made = Counter[tuple[int, int]]()
    for run in plan.runs:
        made[run.day + 1, case.grades[run.grade].product] += run.quantity
    for (day, product), quantity in sorted((+made).items()):
        yield Commitment("make", case.products[product], quantity, day, day)
    for grade, day, quantity in plan.extra_supply:
        yield Commitment("buy", "-".join(case.names(grade)), quantity, day + 1, day + 1)
