"""A case in, the cheapest plan found and a bound out."""

from dataclasses import dataclass

from planloop._problems import Refused
from planloop_optimizer.engine.linear import OPTIMAL_GAP
from planloop_optimizer.engine.materials.case import Case, pools
from planloop_optimizer.engine.materials.pricing import Account, Usage, accounts, total_cost
from planloop_optimizer.engine.materials.search import PoolSearch
from planloop_optimizer.engine.progress import Budget

# There is no answer without a first plan, so it may take this long whatever the limit.
FIRST_PLAN_SECONDS = 30.0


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


def solve(case: Case, budget: Budget) -> Result:
    """Raises `Refused`, with what is short, when production cannot be covered."""
    pooled = {material for pool in pools(case) for material in pool.materials}
    unused = total_cost(accounts(case, set(range(len(case.materials))) - pooled, {}))

    def bound() -> float:
        return unused + sum(min(search.bound, search.cost) for search in searches)

    def report(kind: str) -> None:
        budget.report(unused + sum(search.cost for search in searches), bound(), kind)

    searches = [PoolSearch(pool, report) for pool in pools(case)]
    first = budget.at_least(FIRST_PLAN_SECONDS)
    if problems := [problem for search in searches for problem in search.start(first)]:
        raise Refused(problems)

    # Small pools go first, and pass on the time they do not need.
    searches.sort(key=lambda search: len(search.pool.materials))
    for method, fraction in (
        (PoolSearch.solve_totals_first, 0.7),
        (PoolSearch.solve_whole_pool, 0.55),
        (PoolSearch.solve_in_parts, 0.8),
        (PoolSearch.solve_whole_pool, 0.9),
    ):
        waiting, span = [search for search in searches if search.open], budget.share(fraction)
        while waiting and span.remaining():
            weights = [len(search.pool.materials) for search in waiting]
            method(waiting.pop(0), span.share(weights[0] / sum(weights)))

    usage = {use: units for search in searches for use, units in search.usage.items()}
    return Result(usage, accounts(case, range(len(case.materials)), usage), bound())
