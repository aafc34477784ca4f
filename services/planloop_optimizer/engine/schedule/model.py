"""One run of CP-SAT, from a known schedule to a better one and a bound."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.constraints import add_constraints
from planloop_optimizer.engine.schedule.objective import Goal, add_objective
from planloop_optimizer.engine.schedule.scope import Scope
from planloop_optimizer.engine.schedule.timeline import Timeline
from planloop_optimizer.engine.schedule.variables import Variables

_POLL_SECONDS = 0.1
_MOST_WORKERS = 8


def search(
    scope: Scope,
    goal: Goal,
    budget: Budget,
    on_schedule: Callable[[Timeline], None],
    on_bound: Callable[[int], None],
) -> None:
    """Each solution is timed and priced again outside the solver before it is passed on."""
    model = cp_model.CpModel()
    variables = Variables(model, scope)
    add_constraints(variables)
    add_objective(variables, goal)

    def note_bound(bound: float) -> None:
        value = math.ceil(bound - 1e-6)
        on_bound(scope.clock.ending(value) if goal == "makespan" and scope.clock else value)

    solver = _solver(goal, budget)
    solver.best_bound_callback = note_bound
    # This thread stays free to notice a cancellation, or a signal that brings one.
    with ThreadPoolExecutor(1) as pool:
        status = pool.submit(solver.solve, model, _Solutions(variables, on_schedule))
        try:
            while budget.remaining() and not status.done():
                wait([status], _POLL_SECONDS)
        finally:
            while not status.done():
                solver.stop_search()
                wait([status], _POLL_SECONDS)
    if status.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        note_bound(solver.best_objective_bound)
    assert status.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN), (
        status.result(),
        model.validate(),
    )


def _solver(goal: Goal, budget: Budget) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = budget.remaining()
    parameters.catch_sigint_signal = False
    parameters.num_workers = min(max(os.cpu_count() or 0, 2), _MOST_WORKERS)
    parameters.merge_text_format(os.environ.get("SATP", ""))
    return solver


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables: Variables, on_schedule: Callable[[Timeline], None]) -> None:
        super().__init__()
        self._variables, self._on_schedule = variables, on_schedule

    def on_solution_callback(self) -> None:
        variables, timeline = self._variables, self._variables.scope.opening.copy()
        turns = (
            (self.value(variables.on_axis(at, "start")), self.value(step.minutes) > 0, at)
            for at, step in variables.steps.items()
        )
        for _, _, at in sorted(turns):
            choice = next(c for c, pick in variables.steps[at].picks.items() if self.value(pick))
            timeline.add(timeline.fit(at, choice, timeline.ready(at)))
        self._on_schedule(timeline)
