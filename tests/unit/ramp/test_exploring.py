"""The constraint log, scenarios and suggestions."""

import datetime as dt

import pytest

from planloop._problems import NotFound
from planloop_capacity_plan.engine.changes import Scenario
from planloop_capacity_plan.engine.constraint_log import constraint_log, notes_with
from planloop_capacity_plan.engine.scenarios import compared, side_by_side
from planloop_capacity_plan.engine.scenarios import plan_of as in_scenario
from planloop_capacity_plan.engine.suggestions import suggestions
from tests.support.ramps import actual, ctb, demand, document, on, plan_of, rows_of, unit

STARVED = ctb(1500, 1500, 0, 200, 400, 600, None, 300, 5000, 0, 0, 0, 0)


def noted(given, day, **texts):
    notes = notes_with(plan_of(given), "S", dt.date.fromisoformat(on(day)), texts)
    return given | {"notes": [note.model_dump() for note in notes]}


def starved_runs(given):
    return [entry for entry in constraint_log(plan_of(given)) if entry.constraint_type == "CTB"]


def inputs(given, *changes):
    scenario = Scenario.model_validate({"name": "try", "changes": changes})
    return [row["input"] for row in rows_of(in_scenario(plan_of(given), scenario), level="site")]


def test_the_log_has_runs_of_working_days_with_the_units_lost_and_the_short_component():
    rows = [row | {"short_component": "LENS"} if row["date"] == on(4) else row for row in STARVED]
    assert [
        (e.constraint_type, str(e.start_date), e.days, e.units_lost, e.short_component)
        for e in constraint_log(plan_of(document(ctbDaily=rows)))
    ] == [
        ("Capacity", on(0), 2, 0, ""),
        ("CTB", on(3), 4, 2500, "LENS"),
        ("Capacity", on(8), 4, 0, ""),
    ]


def test_a_note_follows_its_run_through_replanning_and_outlives_it():
    given = noted(document(ctbDaily=STARVED), 3, root_cause="Late truck", owner="Purchasing")
    given = noted(given, 7, mitigation="Air freight")
    [shorter] = starved_runs(given | {"ctbDaily": [*ctb(900, start=-1), *STARVED]})
    assert (str(shorter.start_date), shorter.status) == (on(4), "open")
    assert (shorter.root_cause, shorter.mitigation) == ("Late truck", "Air freight")
    [gone] = starved_runs(given | {"ctbDaily": ctb(99_000)})
    assert (gone.status, gone.units_lost, gone.owner) == ("resolved", 0, "Purchasing")


def test_empty_texts_end_a_note_and_a_day_outside_the_log_takes_none():
    given = noted(document(ctbDaily=STARVED), 3, owner="Purchasing")
    assert noted(given, 3, owner="")["notes"] == []
    with pytest.raises(NotFound):
        noted(given, 2, owner="Purchasing")


def test_an_added_shift_ramps_up_from_its_own_start():
    change = {"type": "add_shift", "unit_id": "U", "shift_type": "NIGHT", "date": on(2)}
    assert inputs(document(unit(speed=[0.5, 1]), days=4), change) == [500, 1000, 1500, 2000]


def test_a_scenario_can_change_hours_from_a_date_a_curve_or_the_units():
    given = document(unit(), unit("V", uph=10), days=3)
    hours = {"type": "set_hours", "unit_ids": ["U"], "date": on(1), "shift_hours": 12}
    curve = {"type": "change_unit", "unit_id": "U", "uph_ramp_curve": {"factors": [0.2, 1]}}
    assert inputs(given, hours) == [1100, 1300, 1300]
    assert inputs(given, curve, {"type": "remove_unit", "unit_id": "V"}) == [200, 1000, 1000]


def test_ctb_that_is_brought_forward_is_missing_later():
    given = document(days=4, ctbDaily=ctb(0, 0, 300, 800))
    change = {"site_id": "S", "date": on(2), "quantity": 500}
    assert inputs(given, change | {"type": "bring_ctb_forward", "days": 2}) == [300, 200, 0, 600]
    assert inputs(given, change | {"type": "add_ctb"}) == [0, 0, 800, 800]


def test_scenarios_stand_beside_the_plan_and_one_that_no_longer_fits_says_why():
    change = {"type": "change_unit", "unit_id": "U", "base_uph": 110}
    plan = plan_of(document(scenarios=[{"name": "Faster", "changes": [change]}]))
    base, faster = side_by_side(plan)
    assert (base.outcome.shipment, faster.outcome.shipment) == (8500, 9350)
    assert faster.shipment_change == 850
    stale = compared(plan_of(document(unit("OTHER"))), plan.document.scenarios[0])
    assert stale.outcome is None
    assert "unknown unit 'U'" in stale.problems[0]


def test_each_suggestion_has_the_effect_that_its_changes_have_as_a_scenario():
    supply = ctb(*[1200] * 3, *[0] * 5, *[4000] * 19)
    plan = plan_of(document(days=27, ctbDaily=supply, weeklyDemand=demand(3000, 6000, 7000, 7000)))
    found = suggestions(plan)
    assert {each.description.split()[0] for each in found} == {"Add", "Lengthen", "Bring", "All"}
    for each in found:
        rerun = compared(plan, Scenario(name="try", changes=each.changes))
        assert (rerun.outcome, rerun.shipment_change) == (each.outcome, each.shipment_change)
        assert each.shipment_change > 0
    assert found[-1].closes_gap


def test_where_material_binds_only_material_is_suggested_and_it_feeds_the_line():
    given = document(ctbDaily=ctb(*[400] * 13), weeklyDemand=demand(2500, 6000))
    kinds = {each.changes[0].type: each for each in suggestions(plan_of(given))[:-1]}
    assert set(kinds) == {"bring_ctb_forward", "add_ctb"}
    assert (kinds["add_ctb"].changes[0].quantity, kinds["add_ctb"].outcome.gap) == (6800, 0)


def test_nothing_is_suggested_for_reported_days_or_where_there_is_no_gap():
    given = document(weeklyDemand=demand(9000, 9000), actuals=[actual(3, 1000, 1000, 500)])
    dates = {str(change.date) for each in suggestions(plan_of(given)) for change in each.changes}
    assert dates == {on(4)}
    assert suggestions(plan_of(document(weeklyDemand=demand(100)))) == []
