"""From a shop to its best schedule: dispatch rules first, then local search, then CP-SAT."""

from dataclasses import dataclass, replace

from planloop._problems import Refused
from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.anneal import anneal
from planloop_optimizer.engine.schedule.dispatch import dispatch, due_date_rule, other_rules
from planloop_optimizer.engine.schedule.exact import exact_search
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
    bound: int | None
    optimal: bool


def solve(shop: Shop, objective: Objective, budget: Budget) -> Result:
    """Due-date order is always worked out, however short the time. The best is never worse."""
    began = budget.elapsed()
    plain = dispatch(shop, due_date_rule(shop))
    one_pass = budget.elapsed() - began
    # Leave time to write the tables, which takes about as long as a pass.
    budget = replace(budget, seconds=budget.seconds - one_pass)
    record = _Record(plain, objective, budget)
    record.report()
    if shop.open_steps:
        for rule in other_rules(shop, objective):
            if budget.remaining() > 2 * one_pass:
                record.offer(dispatch(shop, rule))
        _improve(record)
    else:
        record.bounds = {"lateness": plain.lateness, record.goal: record.value}
    _refuse_what_finds_no_time(record.best)
    bound = record.bounds.get(record.goal)
    least_late = objective == "makespan" or record.best.lateness <= record.bounds.get("lateness", 0)
    optimal = least_late and bound is not None and record.value <= bound
    return Result(record.best, plain, record.value, bound, optimal)


class _Record:
    """The best schedule and the bounds so far, reported as they change."""

    def __init__(self, best: Timeline, objective: Objective, budget: Budget) -> None:
        self.best, self.objective, self.budget = best, objective, budget
        self.goal: Goal = "makespan" if objective == "makespan" else "changeover"
        self.bounds: dict[Goal, int] = {}
        self.stage = "dispatch rules"

    @property
    def value(self) -> int:
        return self.best.makespan if self.goal == "makespan" else self.best.changeover

    def offer(self, schedule: Timeline) -> None:
        if schedule.score(self.objective) < self.best.score(self.objective):
            self.best = schedule
            self.report()

    def report(self) -> None:
        self.budget.report(self.value, self.bounds.get(self.goal), self.stage)

    def search(self, goal: Goal, budget: Budget) -> None:
        def note_bound(bound: int) -> None:
            self.bounds[goal] = max(bound, self.bounds.get(goal, 0))
            self.report()

        self.stage = f"CP-SAT on {goal}"
        for seed in range(_SOLVER_TRIES):
            scope = Scope(self.best, self.objective)
            if not budget.remaining() or exact_search(
                scope, goal, seed, budget, self.offer, note_bound
            ):
                return


def _improve(record: _Record) -> None:
    budget = record.budget

    def fits_solver(share: float) -> bool:
        seconds = share * budget.remaining() - _LOADING_SECONDS
        return Scope(record.best, record.objective).size < _DECISIONS_PER_SECOND * seconds

    scope = Scope(record.best, record.objective)
    share = 0.3 if scope.size < _SMALL_MODEL else 0.75 if fits_solver(0.25) else 1.0
    if record.objective == "makespan" and not any(map(scope.order_matters, scope.candidates)):
        record.stage = "tabu search"
        tabu_search(record.best, budget.share(max(share, 0.7)), record.offer)
    else:
        record.stage = "annealing"
        anneal(record.best, record.objective, budget.share(share), record.offer)
    if record.objective == "changeovers":
        if record.best.lateness and fits_solver(0.5):
            record.search("lateness", budget.share(0.5))
        if not record.value:
            record.bounds["changeover"] = 0
            return
    if fits_solver(1.0):
        record.search(record.goal, budget)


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
