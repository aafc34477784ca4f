"""The search for one pool's cheapest plan."""

import math
from collections.abc import Callable, Iterator

from planloop._problems import Problem
from planloop_optimizer.engine.linear import OPTIMAL_GAP, WHOLE_WITHIN, Solution, minimise
from planloop_optimizer.engine.materials.case import Pool
from planloop_optimizer.engine.materials.model import cost_model
from planloop_optimizer.engine.materials.neighbourhoods import neighbourhoods
from planloop_optimizer.engine.materials.pricing import Usage, checked_cost
from planloop_optimizer.engine.materials.rounding import whole_usage
from planloop_optimizer.engine.materials.shortage import shortages
from planloop_optimizer.engine.materials.variables import Variables
from planloop_optimizer.engine.progress import Budget

CLOSED_GAP = OPTIMAL_GAP / 10
ROUGH_GAP = 1e-3
# The whole units for purchases that have been found are worth this wait, even after a cancel.
GRACE_SECONDS = 2.0


class PoolSearch:
    """Holds the best plan so far. `report` is called with the pool's type as it goes."""

    def __init__(self, pool: Pool, report: Callable[[str], None]) -> None:
        self.pool = pool
        self.usage: Usage = {}
        self.cost, self.bound = math.inf, 0.0
        self._type = pool.case.needs[pool.needs[0]].type
        self._report = report
        self._lots_settled = False

    @property
    def open(self) -> bool:
        return self.cost - self.bound > CLOSED_GAP * self.cost

    def start(self, budget: Budget) -> Iterator[Problem]:
        """Choose usage as if lots could be split, and round the purchases up; or say what lacks."""
        model, variables = cost_model(self.pool, whole_lots=False, whole_units=True)
        solution = minimise(model, budget, gap=0.01)
        if solution.values is not None:
            self._offer(variables.usage(solution.values))
            self.bound = max(solution.bound, 0.0)
        if self.cost < math.inf:
            values = dict(variables.values_of(self.pool, self.usage))
            self._offer(whole_usage(self.pool, values, budget.at_most(GRACE_SECONDS)))
        else:
            too_slow = Problem(f"no plan for {self._type} was found in time: allow more seconds")
            yield from list(shortages(self.pool, budget)) or [too_slow]

    def solve_totals_first(self, budget: Budget) -> None:
        """How many lots of each to buy in all, and then when: most of the saving, and quickly."""
        model, variables = cost_model(self.pool, whole_lots=True, whole_units=False)
        lots, totals = model.whole, {columns[-1] for columns in variables.lots.values()}
        model.whole = totals
        relaxed = minimise(model, budget, gap=ROUGH_GAP)
        self.bound = max(self.bound, relaxed.bound)
        if relaxed.values is None:
            return
        early = {column: math.ceil(relaxed.values[column] - WHOLE_WITHIN) for column in lots}
        self._offer(whole_usage(self.pool, early, budget.at_least(GRACE_SECONDS)))
        model.whole = lots
        for column in totals:
            model.lower[column] = model.upper[column] = early[column]
        self._take(minimise(model, budget, gap=2 * ROUGH_GAP), variables, budget)
        self._report(self._type)

    def solve_whole_pool(self, budget: Budget) -> None:
        """Continuous usage relaxes the problem, so its bound holds.

        Whole usage is slower to search, and is tried only where rounding left a gap.
        """

        def tighten(bound: float) -> None:
            self.bound = max(self.bound, bound)
            self._report(self._type)

        model, variables = cost_model(self.pool, whole_lots=True, whole_units=self._lots_settled)
        start = variables.values_of(self.pool, self.usage)
        solution = minimise(model, budget, gap=CLOSED_GAP / 2, start=start, on_bound=tighten)
        self._take(solution, variables, budget)
        self._lots_settled |= solution.finished
        tighten(solution.bound)

    def solve_in_parts(self, budget: Budget) -> None:
        """Decide a few materials' purchases again at a time. Such a model bounds nothing."""
        fruitless, part_seconds = 0, budget.remaining() / 4
        for free in neighbourhoods(self.pool):
            if self._lots_settled or not budget.remaining() or fruitless > len(self.pool.materials):
                return
            model, variables = cost_model(self.pool, whole_lots=True, whole_units=False)
            start = dict(variables.values_of(self.pool, self.usage))
            for material in set(self.pool.materials) - free:
                for column in variables.lots[material]:
                    model.lower[column] = model.upper[column] = start[column]
            cost, part = self.cost, budget.at_most(part_seconds)
            self._take(minimise(model, part, gap=OPTIMAL_GAP, start=start.items()), variables, part)
            fruitless = 0 if self.cost < cost * (1 - CLOSED_GAP) else fruitless + 1
            self._report(self._type)

    def _take(self, solution: Solution, variables: Variables, budget: Budget) -> None:
        if solution.values is not None and solution.cost < self.cost * (1 - CLOSED_GAP / 10):
            self._offer(variables.usage(solution.values))
            self._offer(whole_usage(self.pool, solution.values, budget.at_least(GRACE_SECONDS)))

    def _offer(self, usage: Usage | None) -> None:
        """Only a plan that passes the checks counts, and at the price they give it."""
        if usage is None or (cost := checked_cost(self.pool, usage)) == math.inf:
            return
        # A tie goes to the later plan, which is the one that prefers main materials.
        if cost < self.cost or math.isclose(cost, self.cost, rel_tol=1e-12):
            self.usage, self.cost = usage, cost
