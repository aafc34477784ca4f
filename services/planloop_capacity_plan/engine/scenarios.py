"""Named variants of a plan, side by side with it."""

from planloop._problems import NotFound, Problem, Refused
from planloop_capacity_plan.engine.changes import BASE, Scenario
from planloop_capacity_plan.engine.messages import in_json
from planloop_capacity_plan.engine.plan import Plan
from planloop_capacity_plan.engine.report import outcome, shown
from planloop_capacity_plan.engine.results import Comparison
from planloop_capacity_plan.engine.variants import scenario_faults


def side_by_side(plan: Plan) -> list[Comparison]:
    base = Comparison(name=BASE, changes=[], outcome=outcome(plan.main), shipment_change=0)
    return [base, *(compared(plan, scenario) for scenario in plan.document.scenarios)]


def compared(plan: Plan, scenario: Scenario) -> Comparison:
    name, changes = scenario.name, scenario.changes
    try:
        run = plan_of(plan, scenario).main
    except Refused as refusal:
        problems = list(map(str, refusal.problems))
        return Comparison(
            name=name, changes=changes, outcome=None, shipment_change=None, problems=problems
        )
    gained = shown(run.total("shipment") - plan.main.total("shipment"))
    return Comparison(name=name, changes=changes, outcome=outcome(run), shipment_change=gained)


def plan_of(plan: Plan, scenario: Scenario) -> Plan:
    if faults := list(scenario_faults(plan.document, scenario)):
        raise Refused(in_json(*fault) for fault in faults)
    return plan.changed(scenario.changes)


def named(plan: Plan, name: str) -> Scenario:
    for scenario in plan.document.scenarios:
        if scenario.name == name:
            return scenario
    raise NotFound(Problem(f"there is no scenario {name!r}", field="scenario"))
