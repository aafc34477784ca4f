"""The planner's procedure for a plant that cannot fill every line."""

from collections import Counter
from dataclasses import dataclass, replace

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.checks import leftover, machine_days
from planloop_optimizer.engine.allocation.plan import Plan
from planloop_optimizer.engine.allocation.pricing import unneeded_units
from planloop_optimizer.engine.allocation.solve import Result, solve
from planloop_optimizer.engine.progress import Budget

OWN_PANELS, EXTRA_PANELS, NO_SMALL_SHORTFALL = "own_panels", "extra_supply", "min_shortfall"


@dataclass(frozen=True, slots=True)
class Step:
    """A step's result, or why it was not needed."""

    name: str
    result: Result | None = None
    skipped: str | None = None
    note: str | None = None


def run_procedure(case: Case, min_shortfall: float, budget: Budget) -> list[Step]:
    """All three steps. The last one with a result is the plan to carry out."""
    first = solve(case, Terms(), budget.share(0.4), stage="step 1 of 3")
    second = _buy_panels(case, first, budget.share(0.75))
    third = _avoid_small_shortfalls(case, second.result or first, min_shortfall, budget)
    return [Step(OWN_PANELS, first), second, third]


def _buy_panels(case: Case, first: Result, budget: Budget) -> Step:
    if not first.accounts.shortfall:
        return Step(EXTRA_PANELS, skipped="every line is filled")
    if all(grade.extra_supply_cost is None for grade in case.grades):
        return Step(EXTRA_PANELS, skipped="no grade has an extra_supply_cost")
    if budget.cancelled():
        return Step(EXTRA_PANELS, skipped="the solve was cancelled")

    def solve_within(stock: tuple[int, ...], share: Budget) -> Result:
        terms = Terms(extra_supply=True, closing_stock=stock)
        return solve(case, terms, share, start=first, stage="step 2 of 3")

    def cuts_shortfall(result: Result | None) -> bool:
        return result is not None and result.accounts.shortfall <= max(
            first.accounts.shortfall - 1, 0
        )

    stock, unneeded = leftover(case, first.plan), unneeded_units(case, first.plan)
    step = Step(EXTRA_PANELS, skipped="no machine has room for one more unit")
    if _has_room(case, first.plan):
        step = Step(EXTRA_PANELS, solve_within(stock, budget.share(0.5 if unneeded else 1)))
    if cuts_shortfall(step.result) or not unneeded:
        return step

    # Second grade sells at a profit, so the best plan fills the machines with it. Held to its
    # stock, no bought panel would ever get machine time.
    freed = solve_within(tuple(left + unneeded[grade] for grade, left in enumerate(stock)), budget)
    if not cuts_shortfall(freed):
        return step
    kept = Counter(dict(enumerate(leftover(case, freed.plan)))) - Counter(dict(enumerate(stock)))
    note = (
        "With the stock of step 1 as the limit, extra panels did not cut the shortfall. So "
        f"{kept.total():,} panels that step 1 built only to sell as second grade stay in stock."
    )
    return Step(EXTRA_PANELS, freed, note=note if kept else None)


def _has_room(case: Case, plan: Plan) -> bool:
    return any(
        pace.approved and pace.seconds_per_unit <= max(day.idle_seconds for day in days)
        for machine, days in zip(case.machines, machine_days(case, plan), strict=True)
        for pace in machine.paces
    )


def _avoid_small_shortfalls(case: Case, latest: Result, least: float, budget: Budget) -> Step:
    if not latest.accounts.shortfall:
        return Step(NO_SMALL_SHORTFALL, skipped="every line is filled")
    if not least:
        return Step(NO_SMALL_SHORTFALL, skipped="any shortfall is allowed")
    # With no time left this still holds good units back, so the rule is always kept.
    terms = replace(latest.terms, min_shortfall=least)
    return Step(NO_SMALL_SHORTFALL, solve(case, terms, budget, start=latest, stage="step 3 of 3"))
