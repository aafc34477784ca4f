"""The rules of a schedule, as the solver sees them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr, LinearExprT

from planloop_optimizer.engine.schedule.clock import merged
from planloop_optimizer.engine.schedule.shop import Choice
from planloop_optimizer.engine.schedule.variables import Variables


def add_constraints(variables: Variables) -> None:
    for at in variables.steps:
        _step_is_done_once(variables, at)
        _step_waits_for_material(variables, at)
    changeovers: defaultdict[int, list[LinearExprT]] = defaultdict(list)
    for machine in variables.scope.candidates:
        _machine_does_one_thing(variables, machine)
        for at, minutes in _changeovers_on(variables, machine):
            changeovers[at].append(minutes)
    for at, step in variables.steps.items():
        variables.model.add(step.changeover == LinearExpr.sum(changeovers[at]))
    _tools_keep_their_count(variables)


def _step_is_done_once(variables: Variables, at: int) -> None:
    model, step = variables.model, variables.steps[at]
    model.add_exactly_one(step.picks.values())
    model.add(step.minutes == sum(choice.minutes * pick for choice, pick in step.picks.items()))
    model.add(step.begin + step.changeover == step.start)
    model.add(step.start + step.minutes == step.end)


def _step_waits_for_material(variables: Variables, at: int) -> None:
    model, scope = variables.model, variables.scope
    step, start = scope.shop.steps[at], variables.on_axis(at, "start")
    model.add(start >= variables.axis(step.ready))
    for earlier in step.after:
        if earlier in variables.steps:
            model.add(start >= variables.on_axis(earlier, "end"))
        else:
            model.add(start >= variables.axis(scope.opening.slots[earlier].finish))


def _machine_does_one_thing(variables: Variables, machine: int) -> None:
    """Its downtime and the work that has started on it count as things."""
    model, scope = variables.model, variables.scope
    last = scope.opening.last[machine]
    taken = merged([(0, last.end if last else 0), *scope.shop.machines[machine].stops])
    intervals = [model.new_fixed_size_interval_var(a, b - a, "") for a, b in taken]
    for at, choice in scope.candidates[machine]:
        step = variables.steps[at]
        length = step.changeover + choice.minutes
        intervals.append(
            model.new_optional_interval_var(step.begin, length, step.end, step.picks[choice], "")
        )
    model.add_no_overlap(intervals)


def _changeovers_on(variables: Variables, machine: int) -> Iterator[tuple[int, LinearExprT]]:
    """Each step's changeover on this machine, which is nothing if it runs elsewhere.

    A circuit goes through the machine's steps, and an arc says what runs directly after what.
    """
    model, scope, shop = variables.model, variables.scope, variables.scope.shop
    runs = scope.candidates[machine]
    if not scope.order_matters(machine):
        for at, choice in runs:
            yield at, choice.setup * variables.steps[at].picks[choice]
        return

    node_of = {run: node for node, run in enumerate(runs, 1)}
    slots = scope.known.slots.values()
    tour = [0, *(node_of[s.step, s.choice] for s in slots if (s.step, s.choice) in node_of), 0]
    known = set(pairwise(tour))
    arcs = []

    def arc(source: int, target: int) -> IntVar:
        arcs.append((source, target, literal := variables.boolean((source, target) in known)))
        return literal

    is_idle, last = arc(0, 0), scope.opening.last[machine]
    idle_arcs = []
    for (at, choice), node in node_of.items():
        step = variables.steps[at]
        idle_arcs.append((node, node, ~step.picks[choice]))
        model.add_implication(is_idle, ~step.picks[choice])
        arc(node, 0)
        minutes = shop.changeover(last and last.choice, choice) * arc(0, node)
        for (earlier, before), source in node_of.items():
            if earlier != at and not _must_follow(variables, earlier, at):
                literal = arc(source, node)
                model.add(step.begin >= variables.steps[earlier].end).only_enforce_if(literal)
                minutes += shop.changeover(before, choice) * literal
        yield at, minutes
    model.add_circuit([*arcs, *idle_arcs])


def _must_follow(variables: Variables, at: int, other: int) -> bool:
    steps = variables.scope.shop.steps
    return steps[at].job == steps[other].job and at > other


def _tools_keep_their_count(variables: Variables) -> None:
    """A tool is taken from the changeover's beginning to the run's end, pauses included."""
    model, scope = variables.model, variables.scope
    users: defaultdict[int, defaultdict[int, list[Choice]]] = defaultdict(lambda: defaultdict(list))
    for at, step in variables.steps.items():
        for choice in step.picks:
            if choice.tool is not None:
                users[choice.tool][at].append(choice)
    for tool, steps in users.items():
        copies = scope.shop.tools[tool].copies
        taken = [
            model.new_fixed_size_interval_var(begin, end - begin, "")
            for stops, free in zip(copies, scope.opening.tool_free[tool], strict=True)
            for begin, end in merged(
                (variables.axis(a), variables.axis(b)) for a, b in [(0, free), *stops]
            )
        ]
        if taken or len(steps) > len(copies):
            intervals = taken + [_holding(variables, at, ways) for at, ways in steps.items()]
            if len(copies) == 1:
                model.add_no_overlap(intervals)
            else:
                model.add_cumulative(intervals, [1] * len(intervals), len(copies))


def _holding(variables: Variables, at: int, choices: list[Choice]) -> IntervalVar:
    step = variables.steps[at]
    holds = variables.boolean(step.known.choice in choices)
    variables.model.add(holds == sum(step.picks[choice] for choice in choices))
    known = variables.known_on_axis(at, "end") - variables.known_on_axis(at, "begin")
    shortest = min(choice.minutes for choice in step.picks)
    length = variables.integer(shortest, variables.scope.horizon, known)
    begin, end = variables.on_axis(at, "begin"), variables.on_axis(at, "end")
    return variables.model.new_optional_interval_var(begin, length, end, holds, "")
