"""From a shop to its best schedule: dispatch rules first, then local search, then CP-SAT."""

from dataclasses import dataclass, replace
from functools import partial

from planloop._problems import Refused
from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.anneal import anneal
from planloop_optimizer.engine.schedule.bounds import simple_bounds
from planloop_optimizer.engine.schedule.dispatch import dispatch, due_date_rule, other_rules
from planloop_optimizer.engine.schedule.exact import exact_search, load_solver
from planloop_optimizer.engine.schedule.scope import Goal, Scope
from planloop_optimizer.engine.schedule.shop import Objective, Shop
from planloop_optimizer.engine.schedule.tabu import tabu_search
from planloop_optimizer.engine.schedule.timeline import Timeline

_SMALL_MODEL = 3_000
"""Up to this many decisions, CP-SAT does better than annealing and gets most of the time."""
_DECISIONS_PER_SECOND = 4_000
"""A model larger than this times the seconds that are left would not be through presolve."""
_LOADING_SECONDS = 1.5
_SOLVER_TRIES = 3


@dataclass(frozen=True, slots=True)
class Result:
    """`value` and `bound` are minutes of the objective: of makespan, or else of changeover.

    A bound on changeover holds for the schedules that are no later than `best`.
    """

    best: Timeline
    due_date_order: Timeline
    value: int
    bound: int
    optimal: bool


def solve(shop: Shop, objective: Objective, budget: Budget) -> Result:
    """Due-date order is always worked out, however short the time. The best is never worse."""
    began = budget.elapsed()
    plain = dispatch(shop, due_date_rule(shop))
    one_pass = budget.elapsed() - began
    # Leave time to write the tables, which takes about as long as two passes.
    search = _Search(plain, objective, replace(budget, seconds=budget.seconds - 2 * one_pass))
    search.report()
    for rule in other_rules(shop, objective):
        if search.budget.remaining() > 2 * one_pass and not search.is_optimal:
            search.offer(dispatch(shop, rule))
    if search.budget.remaining() and not search.is_optimal:
        search.locally()
        search.exactly()
    _refuse_what_finds_no_time(search.best)
    goal = search.goals[-1]
    return Result(search.best, plain, search.value(goal), search.bounds[goal], search.is_optimal)


class _Search:
    """The best schedule and the bounds so far, reported as they change."""

    def __init__(self, best: Timeline, objective: Objective, budget: Budget) -> None:
        self.best, self.objective, self.budget = best, objective, budget
        self.goals: list[Goal] = (
            ["makespan"] if objective == "makespan" else ["lateness", "changeover"]
        )
        self.bounds = simple_bounds(best.shop)
        self.stage = "dispatch rules"

    def value(self, goal: Goal) -> int:
        minutes: int = getattr(self.best, goal)
        return minutes

    @property
    def is_optimal(self) -> bool:
        return all(self.value(goal) <= self.bounds[goal] for goal in self.goals)

    def offer(self, schedule: Timeline) -> None:
        if schedule.score(self.objective) < self.best.score(self.objective):
            self.best = schedule
            self.report()

    def report(self) -> None:
        self.budget.report(self.value(self.goals[-1]), self.bounds[self.goals[-1]], self.stage)

    def locally(self) -> None:
        if self._solver_can_load(1.0):
            load_solver()
        scope = Scope(self.best, self.objective)
        share = 0.75 if self._solver_can_load(0.25) else 1.0
        if self.objective == "makespan" and not any(map(scope.order_matters, scope.candidates)):
            self.stage = "tabu search"
            tabu_search(self.best, self._until_optimal(share), self.offer)
        else:
            self.stage = "annealing"
            if scope.size < _SMALL_MODEL and self._solver_can_load(0.7):
                share = 0.3
            anneal(self.best, self.objective, self._until_optimal(share), self.offer)

    def exactly(self) -> None:
        """One goal after the other. If the solver breaks off, it tries again with another seed."""
        for goal in self.goals:
            share = 1.0 if goal == self.goals[-1] else 0.5
            for seed in range(_SOLVER_TRIES):
                if self.value(goal) <= self.bounds[goal] or not self._solver_can_load(share):
                    break
                self.stage = f"CP-SAT on {goal}"
                scope, budget = Scope(self.best, self.objective), self.budget.share(share)
                if exact_search(scope, goal, seed, budget, self.offer, partial(self._raise, goal)):
                    break

    def _raise(self, goal: Goal, bound: int) -> None:
        if self.bounds[goal] < bound <= self.value(goal):
            self.bounds[goal] = bound
            self.report()

    def _until_optimal(self, share: float) -> Budget:
        budget = self.budget.share(share)
        return replace(budget, cancelled=lambda: self.is_optimal or budget.cancelled())

    def _solver_can_load(self, share: float) -> bool:
        seconds = share * self.budget.remaining() - _LOADING_SECONDS
        return (
            seconds > 0 and Scope(self.best, self.objective).size < _DECISIONS_PER_SECOND * seconds
        )


def _refuse_what_finds_no_time(schedule: Timeline) -> None:
    """Name the first step past the calendar's end. The others may only be waiting for it."""
    shop = schedule.shop
    for slot in schedule.slots.values():
        machine, step = shop.machines[slot.choice.machine], shop.steps[slot.step]
        if slot.finish > machine.last_minute:
            supply = shop.jobs[step.job].supply
            short = f"work centre {machine.center_id!r}"
            if slot.choice.tool is not None:
                short += f" with tool {slot.choice.family!r}"
            raise Refused(
                f"{short} has too few hours in the calendar for step {step.sequence} of "
                f"{supply.supply_id} ({supply.item_id}), of {slot.choice.minutes:,} minutes"
            )
