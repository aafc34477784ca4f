"""One solve: a case and its terms in, the best plan found and a bound out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.checks import faults
from planloop_optimizer.engine.allocation.constraints import forbid_small_shortfalls
from planloop_optimizer.engine.allocation.first_lineup import follow
from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.plan import Lineup, Plan
from planloop_optimizer.engine.allocation.pricing import Accounts, price
from planloop_optimizer.engine.allocation.room import Shop
from planloop_optimizer.engine.allocation.rounding import round_best, round_down
from planloop_optimizer.engine.allocation.search import Search
from planloop_optimizer.engine.allocation.setups import Setups
from planloop_optimizer.engine.allocation.variables import make_whole
from planloop_optimizer.engine.linear import OPTIMAL_GAP, minimise
from planloop_optimizer.engine.progress import Budget

# Machines x products x days, up to which the solver can branch on setups to some effect.
EXACT_CELLS = 200
LOOKAHEAD_DAYS = (1, 2, 3, 0, 5, 8)
# Each round of the search takes this share of the time that is left.
ROUNDS = (0.04, 0.12, 0.92)
# The whole units of a lineup that has been found are worth this wait, even after a cancel.
GRACE_SECONDS = 2.0


@dataclass(frozen=True, slots=True)
class Result:
    """`bound` holds for every plan under the terms, not only for the lineups that were tried."""

    terms: Terms
    lineup: Lineup
    plan: Plan
    accounts: Accounts
    bound: float | None

    @property
    def optimal(self) -> bool:
        profit = self.accounts.profit
        return self.bound is not None and self.bound - profit <= OPTIMAL_GAP * max(abs(profit), 1)


def solve(
    case: Case, terms: Terms, budget: Budget, *, start: Result | None = None, stage: str = ""
) -> Result:
    """`start` is an earlier result whose plan is allowed under these terms too."""
    return _Solve(case, terms, budget, start, stage).run()


@dataclass(slots=True)
class _Side:
    """The work on one branch."""

    branch: Branch
    search: Search
    bound: float = math.inf
    profit: float = -math.inf
    lineups_settled: bool = False


class _Solve:
    def __init__(
        self, case: Case, terms: Terms, budget: Budget, start: Result | None, stage: str
    ) -> None:
        self.case, self.terms, self.budget, self.stage = case, terms, budget, stage
        self.shop = Shop(case)
        # Making nothing is always possible, so there is a plan from the first moment.
        self.lineup: Lineup = start.lineup if start else ((),) * len(case.machines)
        self.plan = start.plan if start else Plan()
        self.accounts = price(case, terms, self.plan)
        branches = Branch(case, terms, filled=True), Branch(case, terms, filled=False)
        self.sides = [_Side(branch, Search(branch, self.shop)) for branch in branches]

    def run(self) -> Result:
        small = math.prod(self.case.shape) <= EXACT_CELLS
        for side in self._open():
            self._start(side)
        for side in self._open():
            self._solve_exactly(side, self.budget.share(0.1), whole_setups=False)
        for number, share in enumerate(ROUNDS):
            sides = list(self._open())
            if number == len(ROUNDS) - 1:
                sides = sorted(sides, key=lambda side: -side.profit)[:1]
            for side in sides:
                if not side.lineups_settled:
                    self._search(side, self.budget.share(share))
            if small and number == 0:
                self._prove()
        bound = self._bound()
        return Result(self.terms, self.lineup, self.plan, self.accounts, bound)

    def _open(self) -> Iterator[_Side]:
        """The branches that may still hold a better plan, while there is time."""
        for side in self.sides:
            profit = self.accounts.profit
            if side.bound - profit > 1e-6 * max(abs(profit), 1) and self.budget.remaining():
                yield side

    def _start(self, side: _Side) -> None:
        """Without setups the model is linear: it gives a bound, and a plan to imitate."""
        allocation = AllocationModel(side.branch)
        allocation.limit_machine_time(self.shop.seconds)
        relaxed = minimise(allocation.model, self.budget)
        side.bound = -relaxed.bound
        if relaxed.values is None or not any(other is side for other in self._open()):
            return
        units = relaxed.values[allocation.variables.run].sum(axis=0)
        lineups = (follow(self.shop, units, days) for days in LOOKAHEAD_DAYS)
        side.search.consider([self.lineup], self.budget)
        side.search.consider(lineups, self.budget)
        if side.search.best:
            self._round_down(side, side.search.best.lineup)

    def _search(self, side: _Side, budget: Budget) -> None:
        side.search.consider([self.lineup], budget)
        rounded_at, rounding = budget.elapsed(), 0.1
        for best in side.search.anneal(budget):
            # Now and then, so that progress shows real plans at a tenth of the time or less.
            if (now := budget.elapsed()) > rounded_at + 10 * rounding:
                self._round_down(side, best.lineup)
                rounded_at = budget.elapsed()
                rounding = rounded_at - now
        if side.search.best:
            self._round_down(side, side.search.best.lineup)
            self._round_best(side, side.search.best.lineup, self.budget.share(0.9))

    def _prove(self) -> None:
        for side in self._open():
            side.lineups_settled = self._solve_exactly(side, self.budget.share(0.4))
        for side in self._open():
            if side.lineups_settled:
                self._solve_exactly(side, self.budget.share(0.3), whole_units=True)

    def _solve_exactly(
        self, side: _Side, budget: Budget, *, whole_setups: bool = True, whole_units: bool = False
    ) -> bool:
        """The full model, or a relaxation of it: either way its bound holds for the branch."""
        allocation = AllocationModel(side.branch)
        model, variables = allocation.model, allocation.variables
        setups = Setups(allocation, self.shop, whole=whole_setups)
        if whole_setups and not side.branch.filled:
            forbid_small_shortfalls(model, self.case, self.terms, variables)
        if whole_units:
            make_whole(model, variables)
            model.whole.update(variables.run.ravel().tolist())

        def tighten(_: float, loss: float) -> None:
            if -loss < side.bound:
                side.bound = -loss
                self._report()

        start = setups.values_of(self.lineup) if whole_setups else ()
        gap = 1e-6 if whole_units else OPTIMAL_GAP / 5
        solution = minimise(model, budget, gap=gap, start=start, on_bounds=tighten)
        tighten(solution.cost, solution.bound)
        if whole_setups and solution.values is not None:
            lineup = setups.lineup(solution.values)
            side.search.consider([lineup], self.budget)
            self._round_down(side, lineup)
            self._round_best(side, lineup, self.budget.share(0.5))
        return solution.finished

    def _round_down(self, side: _Side, lineup: Lineup) -> None:
        ends = self.budget.elapsed() + GRACE_SECONDS
        grace = replace(self.budget, seconds=ends, cancelled=lambda: False)
        self._offer(side, lineup, round_down(side.branch, self.shop, lineup, grace))

    def _round_best(self, side: _Side, lineup: Lineup, budget: Budget) -> None:
        brief = replace(budget, seconds=min(budget.seconds, budget.elapsed() + budget.seconds / 12))
        t=self.budget.elapsed(); p=side.profit
        self._offer(side, lineup, round_best(side.branch, self.shop, lineup, brief, 1e-6))
        print('  round_best', side.branch.filled, round(self.budget.elapsed()-t,2), round(p), round(side.profit), round(side.search.best.profit), round(side.bound), 'at', round(t,1))

    def _offer(self, side: _Side, lineup: Lineup, plan: Plan | None) -> None:
        """Only a plan that passes the checks counts, and at the price they give it."""
        if plan is None or any(faults(self.case, self.terms, plan)):
            return
        accounts = price(self.case, self.terms, plan)
        side.profit = max(side.profit, accounts.profit)
        if accounts.profit > self.accounts.profit:
            self.lineup, self.plan, self.accounts = lineup, plan, accounts
        self._report()

    def _bound(self) -> float | None:
        bound = max(self.accounts.profit, *(side.bound for side in self.sides))
        return bound if math.isfinite(bound) else None

    def _report(self) -> None:
        self.budget.report(self.accounts.profit, self._bound(), self.stage)
