"""A case in, the cheapest plan found and a bound out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from planloop._problems import Problem, Refused
from planloop_optimizer.engine.linear import OPTIMAL_GAP, minimise
from planloop_optimizer.engine.materials.case import Case, Pool, pools
from planloop_optimizer.engine.materials.model import cost_model
from planloop_optimizer.engine.materials.pricing import (
    Account,
    Usage,
    accounts,
    checked_cost,
    total_cost,
)
from planloop_optimizer.engine.materials.rounding import whole_usage
from planloop_optimizer.engine.materials.shortage import shortages
from planloop_optimizer.engine.progress import Budget

# There is no answer without a first plan, so a pool may take this long for it past any limit.
FIRST_PLAN_SECONDS = 10.0
# The whole units for purchases that have been found are worth this wait, even after a cancel.
GRACE_SECONDS = 1.0
# Quick pools finish in the first round, and leave the time of the second to the hard ones.
ROUNDS = (0.25, 0.95)


@dataclass(frozen=True, slots=True)
class Result:
    usage: Usage
    accounts: dict[int, Account]
    bound: float

    @property
    def cost(self) -> float:
        return total_cost(self.accounts)

    @property
    def optimal(self) -> bool:
        return self.cost - self.bound <= OPTIMAL_GAP * max(self.cost, 1)


@dataclass(slots=True)
class _Work:
    """The best plan of one pool so far."""

    pool: Pool
    usage: Usage = field(default_factory=dict)
    cost: float = math.inf
    bound: float = 0.0
    lots_settled: bool = False

    def offer(self, usage: Usage | None) -> None:
        """Only a plan that passes the checks counts, and at the price they give it."""
        if usage is not None and (cost := checked_cost(self.pool, usage)) < self.cost:
            self.usage, self.cost = usage, cost

    @property
    def open(self) -> bool:
        return self.cost - self.bound > OPTIMAL_GAP / 10 * self.cost


def solve(case: Case, budget: Budget) -> Result:
    """Raises `Refused`, with what is short, when production cannot be covered."""
    work = [_Work(pool) for pool in pools(case)]
    if problems := [problem for part in work for problem in _first_plan(part, budget)]:
        raise Refused(problems)
    pooled = {material for part in work for material in part.pool.materials}
    unused = total_cost(accounts(case, set(range(len(case.materials))) - pooled, {}))

    def bound() -> float:
        return unused + sum(min(part.bound, part.cost) for part in work)

    def improve(part: _Work, share: Budget) -> None:
        def report(_: float, lowest: float) -> None:
            part.bound = max(part.bound, lowest)
            stage = case.needs[part.pool.needs[0]].type
            budget.report(unused + sum(each.cost for each in work), bound(), stage)

        # Continuous usage relaxes the problem, so its bound holds. Whole usage is slower to
        # search, and is tried only where rounding left a gap.
        model, variables = cost_model(part.pool, whole_lots=True, whole_units=part.lots_settled)
        start = variables.values_of(part.pool, part.usage)
        solution = minimise(model, share, gap=OPTIMAL_GAP / 20, start=start, on_bounds=report)
        if solution.values is not None:
            part.offer(variables.usage(solution.values))
            part.offer(whole_usage(part.pool, solution.values, share.at_least(GRACE_SECONDS)))
        part.lots_settled |= solution.finished
        report(solution.cost, solution.bound)

    for fraction in ROUNDS:
        waiting = sorted((part for part in work if part.open), key=lambda p: len(p.pool.materials))
        span = budget.share(fraction)
        while waiting and span.remaining():
            weights = [len(part.pool.materials) for part in waiting]
            improve(waiting.pop(0), span.share(weights[0] / sum(weights)))

    usage = {use: units for part in work for use, units in part.usage.items()}
    return Result(usage, accounts(case, range(len(case.materials)), usage), bound())


def _first_plan(part: _Work, budget: Budget) -> Iterator[Problem]:
    """Choose usage as if lots could be split, then round the purchases up."""
    model, variables = cost_model(part.pool, whole_lots=False, whole_units=True)
    solution = minimise(model, budget.at_least(FIRST_PLAN_SECONDS), gap=0.01)
    if solution.values is not None:
        part.offer(variables.usage(solution.values))
        part.bound = max(solution.bound, 0.0)
    if part.cost < math.inf:
        return
    lacking = list(shortages(part.pool, budget.at_least(FIRST_PLAN_SECONDS)))
    kind = part.pool.case.needs[part.pool.needs[0]].type
    yield from lacking or [Problem(f"no plan for {kind} was found in the time; allow more seconds")]
