"""One run of CP-SAT, from a known schedule to better ones and a bound."""

import math
import os
from collections.abc import Callable

from ortools.sat.python import cp_model

from planloop_optimizer.engine.schedule.constraints import add_constraints
from planloop_optimizer.engine.schedule.objective import add_objective
from planloop_optimizer.engine.schedule.scope import Finding, Goal, Scope
from planloop_optimizer.engine.schedule.variables import Variables

_MOST_WORKERS = 8


def solve_model(scope: Scope, goal: Goal, seed: int, tell: Callable[[Finding], None]) -> None:
    """It goes on until the optimum is proved, and calls `tell` from the solver's threads."""
    model = cp_model.CpModel()
    variables = Variables(model, scope)
    add_constraints(variables)
    add_objective(variables, goal)

    def tell_bound(bound: float) -> None:
        value = math.ceil(bound - 1e-6)
        tell(scope.clock.ending(value) if goal == "makespan" and scope.clock else value)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = min(max(os.cpu_count() or 0, 2), _MOST_WORKERS)
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = tell_bound
    if solver.solve(model, _Solutions(variables, tell)) == cp_model.OPTIMAL:
        tell_bound(solver.objective_value)


class _Solutions(cp_model.CpSolverSolutionCallback):
    def __init__(self, variables: Variables, tell: Callable[[Finding], None]) -> None:
        super().__init__()
        self._variables, self._tell = variables, tell

    def on_solution_callback(self) -> None:
        steps = self._variables.steps

        def turn(at: int) -> tuple[int, bool, int]:
            """A step of no length goes before the one that starts in the same minute."""
            start = self.value(self._variables.on_axis(at, "start"))
            return start, self.value(steps[at].minutes) > 0, at

        self._tell(
            [
                (at, next(choice for choice, pick in steps[at].picks.items() if self.value(pick)))
                for at in sorted(steps, key=turn)
            ]
        )
