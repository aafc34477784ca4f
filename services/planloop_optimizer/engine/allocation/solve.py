"""One solve: a case and its terms in, the best plan found and a bound out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.checks import count_setups, faults
from planloop_optimizer.engine.allocation.constraints import forbid_small_shortfalls
from planloop_optimizer.engine.allocation.first_lineup import follow
from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.plan import Lineup, Plan
from planloop_optimizer.engine.allocation.pricing import Accounts, price
from planloop_optimizer.engine.allocation.room import Shop
from planloop_optimizer.engine.allocation.rounding import round_best, round_down, whole_plan
from planloop_optimizer.engine.allocation.search import Search
from planloop_optimizer.engine.allocation.setups import Setups
from planloop_optimizer.engine.linear import OPTIMAL_GAP, minimise
from planloop_optimizer.engine.progress import Budget

# Machines x products x days, up to which the solver can branch on setups to some effect.
EXACT_CELLS = 200
EXACT_SHARE = 0.15
LOOKAHEAD_DAYS = (1, 2, 3, 0, 5, 8)
# Steps of the search for each cell, where the time allows that many.
SHORT_ROUND, LONG_ROUND = 8, 60
# The search ends before its time after so many long rounds in a row that gain nothing.
STALE_ROUNDS = 3
CLOSED_GAP = 1e-5
# The share of profit by which a plan must be better to justify one more setup.
SETUP_TIE_BREAK = 1e-6
ROUNDING_SHARE = 0.06
# An empty plan is no answer, so the first real one may take this long whatever the limit.
FIRST_PLAN_SECONDS = 20.0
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
    lineups_settled: bool = False
    best_rounded: Lineup | None = None

    @property
    def score(self) -> float:
        return self.search.best.score if self.search.best else -math.inf


class _Solve:
    def __init__(
        self, case: Case, terms: Terms, budget: Budget, start: Result | None, stage: str
    ) -> None:
        self.case, self.terms, self.budget, self.stage = case, terms, budget, stage
        self.shop, self.cells = Shop(case), math.prod(case.shape)
        # Making nothing is always possible, so there is a plan from the first moment.
        self.lineup: Lineup = start.lineup if start else ((),) * len(case.machines)
        self.plan = start.plan if start else Plan()
        self.accounts = price(case, terms, self.plan)
        branches = Branch(case, terms, filled=True), Branch(case, terms, filled=False)
        self.sides = [_Side(branch, Search(branch, self.shop)) for branch in branches]

    def run(self) -> Result:
        first = self.budget if self.plan.runs else self.budget.at_least(FIRST_PLAN_SECONDS)
        for side in self._open(first):
            self._start(side, first)
        for side in self._open(self.budget):
            self._search(side, self.budget.share(0.06), SHORT_ROUND)
        for side in self._open(self.budget):
            self._bound_with_setups(side, self.budget.share(0.1))
        if self.cells <= EXACT_CELLS:
            self._prove()
        for side in self._open(self.budget):
            self._search(side, self.budget.share(0.1), SHORT_ROUND)
        self._search_until_stale()
        return Result(self.terms, self.lineup, self.plan, self.accounts, self._bound())

    def _open(self, budget: Budget) -> Iterator[_Side]:
        """The branches that may still hold a better plan, while there is time."""
        for side in self.sides:
            profit = self.accounts.profit
            if side.bound - profit > CLOSED_GAP * max(abs(profit), 1) and budget.remaining():
                yield side

    def _start(self, side: _Side, budget: Budget) -> None:
        """Without setups the model is linear: it gives a bound, and a plan to imitate."""
        allocation = AllocationModel(side.branch)
        allocation.limit_machine_time(self.shop.seconds)
        relaxed = minimise(allocation.model, budget)
        side.bound = -relaxed.bound
        if relaxed.values is None or side.bound < self.accounts.profit:
            return
        units = relaxed.values[allocation.variables.run].sum(axis=0)
        first, *others = (follow(self.shop, units, days) for days in LOOKAHEAD_DAYS)
        side.search.consider([first], budget)
        side.search.consider([self.lineup, *others], self.budget.share(0.2))
        if side.search.best:
            self._round_down(side, side.search.best.lineup, budget)

    def _search_until_stale(self) -> None:
        """Long rounds, for the branch that leads and any whose bound is higher still."""
        stale = 0
        while stale < STALE_ROUNDS and self.budget.remaining() > 0.1 * self.budget.seconds:
            sides = [side for side in self._open(self.budget) if not side.lineups_settled]
            if not sides:
                return
            leader, profit = max(sides, key=lambda side: side.score), self.accounts.profit
            for side in sides:
                if side.bound > leader.bound:
                    self._search(side, self.budget.share(0.3), LONG_ROUND)
            self._search(max(sides, key=lambda side: side.score), self.budget, LONG_ROUND)
            gained = self.accounts.profit - profit > CLOSED_GAP * abs(profit)
            stale = 0 if gained else stale + 1

    def _search(self, side: _Side, budget: Budget, steps_per_cell: int) -> None:
        """One round of annealing, and the whole units of its best lineup."""
        if side.lineups_settled:
            return
        search = side.search
        for_rounding = min(0.3 * budget.remaining(), ROUNDING_SHARE * self.budget.seconds)
        annealing = budget.at_most(budget.remaining() - for_rounding)
        search.consider([self.lineup], annealing)
        rounded_at, rounding = budget.elapsed(), 0.1
        for best in search.anneal(annealing, steps_per_cell * self.cells):
            # Now and then, so that progress shows real plans at a small share of the time.
            if (now := budget.elapsed()) > rounded_at + 25 * rounding:
                self._round_down(side, best.lineup, annealing)
                rounded_at = budget.elapsed()
                rounding = rounded_at - now
        if search.best and search.best.lineup != side.best_rounded:
            self._round(side, search.best.lineup, budget.at_most(for_rounding))

    def _bound_with_setups(self, side: _Side, budget: Budget) -> None:
        """Fractions of setups take time too, which tightens the bound."""
        allocation = AllocationModel(side.branch)
        Setups(allocation, self.shop, whole=False)
        self._tighten(side, -minimise(allocation.model, budget).bound)

    def _prove(self) -> None:
        for side in self._open(self.budget):
            side.lineups_settled = self._solve_exactly(side, whole_units=False)
        for side in self._open(self.budget):
            if side.lineups_settled:
                self._solve_exactly(side, whole_units=True)

    def _solve_exactly(self, side: _Side, *, whole_units: bool) -> bool:
        """With setups as decisions. Whole units or not, the bound holds for the branch."""
        allocation = AllocationModel(side.branch)
        model, variables = allocation.model, allocation.variables
        setups = Setups(allocation, self.shop, whole=True)
        if not side.branch.filled:
            forbid_small_shortfalls(model, self.case, self.terms, variables)
        if whole_units:
            model.whole.update(variables.totals(), variables.run.ravel().tolist())
        solution = minimise(model, self.budget.share(EXACT_SHARE), gap=CLOSED_GAP / 10)
        self._tighten(side, -solution.bound)
        if (values := solution.values) is not None:
            lineup = setups.lineup(values)
            if whole_units:
                units = np.round(values[variables.run])
                self._offer(lineup, whole_plan(self.shop, lineup, units, variables, values))
            else:
                side.search.consider([lineup], self.budget)
                self._round(side, lineup, self.budget.share(EXACT_SHARE))
        return solution.finished

    def _round(self, side: _Side, lineup: Lineup, budget: Budget) -> None:
        self._round_down(side, lineup, self.budget.at_least(GRACE_SECONDS))
        if (plan := round_best(side.branch, self.shop, lineup, budget)) is not None:
            side.best_rounded = lineup
            self._offer(lineup, plan)

    def _round_down(self, side: _Side, lineup: Lineup, budget: Budget) -> None:
        if (plan := round_down(side.branch, self.shop, lineup, budget)) is not None:
            self._offer(lineup, plan)

    def _offer(self, lineup: Lineup, plan: Plan) -> None:
        """Only a plan that passes the checks counts, and at the price they give it."""
        if any(faults(self.case, self.terms, plan)):
            return
        accounts = price(self.case, self.terms, plan)
        nuisance = SETUP_TIE_BREAK * abs(accounts.profit)
        offered = accounts.profit - nuisance * count_setups(self.case, plan)
        if offered > self.accounts.profit - nuisance * count_setups(self.case, self.plan):
            self.lineup, self.plan, self.accounts = lineup, plan, accounts
        self._report()

    def _tighten(self, side: _Side, bound: float) -> None:
        if bound < side.bound:
            side.bound = bound
            self._report()

    def _bound(self) -> float | None:
        bound = max(self.accounts.profit, *(side.bound for side in self.sides))
        return bound if math.isfinite(bound) else None

    def _report(self) -> None:
        self.budget.report(self.accounts.profit, self._bound(), self.stage)
