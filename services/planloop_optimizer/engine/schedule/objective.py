"""What the solver minimises."""

from ortools.sat.python.cp_model import LinearExpr

from planloop_optimizer.engine.schedule.scope import Goal
from planloop_optimizer.engine.schedule.variables import Variables


def add_objective(variables: Variables, goal: Goal) -> None:
    """Changeover is only ever cut at no more lateness than the known schedule has."""
    model = variables.model
    if goal == "makespan":
        model.minimize(_makespan(variables))
    elif goal == "lateness":
        model.minimize(_lateness(variables))
    else:
        model.add(_lateness(variables) <= variables.scope.known.lateness)
        changeovers = sum(step.changeover for step in variables.steps.values())
        model.minimize(variables.scope.opening.changeover + changeovers)


def _makespan(variables: Variables) -> LinearExpr:
    """On the common axis."""
    scope = variables.scope
    least, known = variables.axis(scope.opening.makespan), variables.axis(scope.known.makespan)
    makespan = variables.integer(least, known, known)
    for job in scope.shop.jobs:
        if job.steps[-1] in variables.steps:
            variables.model.add(makespan >= variables.on_axis(job.steps[-1], "end"))
    return makespan


def _lateness(variables: Variables) -> LinearExpr:
    """In wall minutes, since a customer waits through closed time too."""
    model, scope = variables.model, variables.scope
    weighted = []
    for job in scope.shop.jobs:
        last = job.steps[-1]
        if last not in variables.steps:
            continue
        if scope.known.lateness:
            known = max(variables.steps[last].known.finish - job.due, 0)
            late = variables.integer(0, scope.known.lateness // job.weight, known)
            model.add(late >= variables.on_wall(last, "end") - job.due)
            weighted.append(job.weight * late)
        else:
            model.add(variables.on_axis(last, "end") <= variables.axis(job.due))
    return LinearExpr.sum(weighted) + scope.opening.lateness
