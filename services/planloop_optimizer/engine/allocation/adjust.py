"""The planner's procedure for a plant that cannot fill every line."""

from dataclasses import dataclass, replace

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.checks import leftover, machine_days
from planloop_optimizer.engine.allocation.plan import Plan
from planloop_optimizer.engine.allocation.solve import Result, solve
from planloop_optimizer.engine.progress import Budget

OWN_PANELS, EXTRA_PANELS, NO_SMALL_SHORTFALL = "own_panels", "extra_supply", "min_shortfall"


@dataclass(frozen=True, slots=True)
class Step:
    """A step's result, or why it was not needed."""

    name: str
    result: Result | None = None
    skipped: str | None = None


def run_procedure(case: Case, min_shortfall: float, budget: Budget) -> list[Step]:
    """All three steps. The last one with a result is the plan to carry out."""
    latest = solve(case, Terms(), budget.share(0.4), stage="step 1 of 3")
    steps = [Step(OWN_PANELS, latest)]

    if reason := _not_needed(latest, budget) or _cannot_use_more_panels(case, latest.plan):
        steps.append(Step(EXTRA_PANELS, skipped=reason))
    else:
        terms = Terms(extra_supply=True, closing_stock=leftover(case, latest.plan))
        latest = solve(case, terms, budget.share(0.7), start=latest, stage="step 2 of 3")
        steps.append(Step(EXTRA_PANELS, latest))

    if not latest.accounts.shortfall:
        steps.append(Step(NO_SMALL_SHORTFALL, skipped="every line is filled"))
    elif not min_shortfall:
        steps.append(Step(NO_SMALL_SHORTFALL, skipped="any shortfall is allowed"))
    else:
        # With no time left this still holds good units back, so the rule is always kept.
        terms = replace(latest.terms, min_shortfall=min_shortfall)
        latest = solve(case, terms, budget, start=latest, stage="step 3 of 3")
        steps.append(Step(NO_SMALL_SHORTFALL, latest))
    return steps


def _not_needed(result: Result, budget: Budget) -> str | None:
    if not result.accounts.shortfall:
        return "every line is filled"
    return "the solve was cancelled" if budget.cancelled() else None


def _cannot_use_more_panels(case: Case, plan: Plan) -> str | None:
    if all(grade.extra_supply_cost is None for grade in case.grades):
        return "no grade has an extra_supply_cost"
    for machine, days in zip(case.machines, machine_days(case, plan), strict=True):
        idle = max(day.idle_seconds for day in days)
        if any(pace.approved and pace.seconds_per_unit <= idle for pace in machine.paces):
            return None
    return "no machine has room for one more unit"
