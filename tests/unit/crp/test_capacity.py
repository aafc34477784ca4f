import pytest

from planloop._plant import tables as t
from planloop._problems import Refused
from planloop_crp.engine.remedies import find_remedies
from tests.support.desk import Desk, center, step
from tests.support.materials import buy, forecast, make, on, order, stock, uses


def dish_plant(*rows):
    """6,000 dishes at 80 s a cycle are due on the Saturday of the third week."""
    return Desk(
        make("DISH", 6),
        center("PRESS", 15, critical=True),
        t.Tool(tool_id="ONE"),
        t.Tool(tool_id="FOUR", cavities=4),
        step("DISH", "PRESS", 80 / 60, tool_id="ONE"),
        step("DISH", "PRESS", 80 / 60, tool_id="FOUR", approved=False),
        *(rows or [order("DISH", 6000, 19, "X")]),
        site=t.Site(site_id="S"),
    )


def remedies(desk, day=16, resource_id="PRESS"):
    return find_remedies(desk.capacity, resource_id, on(day), "week", desk.seq)


def test_required_hours_spread_over_the_lead_time_and_booked_ones_fit():
    load = dish_plant().loads["PRESS"]
    assert load.required == pytest.approx([0] * 14 + [133.3333 / 6] * 6, abs=1e-3)
    assert load.rough_cut == load.required
    assert max(load.booked) == 15
    assert sum(load.booked) == pytest.approx(133.3333, abs=1e-3)


def test_an_overload_is_an_exception_and_lists_the_four_cavity_mould():
    desk = dish_plant()
    assert [(a.type, a.resource_id, a.day) for a in desk.alerts] == [
        ("overload", "PRESS", on(14).toordinal())
    ]
    shown = remedies(desk).shown
    assert (shown.required_hours, shown.capacity_hours) == (133.333, 90)
    assert round(shown.utilization_pct) == 148
    mould = shown.remedies[0]
    assert ("FOUR" in mould.description, mould.required_hours, mould.resolves) == (
        True,
        33.333,
        True,
    )


@pytest.mark.parametrize(
    "kind", ["alternative", "move_earlier", "overtime", "extra_shift", "defer"]
)
def test_a_remedy_has_the_effect_that_it_states(kind):
    desk = dish_plant(order("DISH", 4000, 19, "X"), order("DISH", 2000, 19, "Y", priority=9))
    found = remedies(desk)
    (remedy,) = (remedy for remedy in found.shown.remedies if remedy.kind == kind)
    moved = desk.do(found.facts[remedy.remedy_id])
    after = remedies(desk).shown
    assert after.required_hours == pytest.approx(remedy.required_hours, abs=0.01)
    assert after.capacity_hours == pytest.approx(remedy.capacity_hours, abs=0.01)
    assert after.utilization_pct < found.shown.utilization_pct
    assert remedy.resolves == (after.remedies == [])
    assert moved == ([("Y", 19, 26, "order_changed")] if kind == "defer" else [])


def test_deferring_finds_the_orders_above_an_overloaded_component():
    desk = dish_plant(make("SET"), uses("SET", "DISH", 6), order("SET", 1000, 19, "X"))
    (remedy,) = (remedy for remedy in remedies(desk).shown.remedies if remedy.kind == "defer")
    assert (remedy.description, remedy.required_hours) == (f"Defer X to {on(26)}", 0)


def test_looking_for_remedies_changes_nothing():
    desk = dish_plant()
    assert len(remedies(desk).shown.remedies) == 5
    assert desk.planner.take_outcome(desk.seq).supplies == {}


@pytest.mark.parametrize(("resource_id", "day"), [("LATHE", 9), ("PRESS", -9), ("PRESS", 900)])
def test_remedies_for_an_unknown_resource_or_period_are_refused(resource_id, day):
    with pytest.raises(Refused):
        remedies(dish_plant(), day, resource_id)


def test_a_proposal_starts_after_its_components_and_is_never_ordered_twice():
    desk = Desk(make("A", 1), buy("P", 10), uses("A", "P"), forecast("A", 5, 3))
    assert desk.lots("P", "proposed") == [(5, 0, 10)]
    assert desk.lots("A", "proposed") == [(5, 10, 11)]
    assert [(alert.type, alert.item_id) for alert in desk.alerts] == [("late", "A")]


def test_components_wait_for_a_proposal_that_lands_late():
    parts = make("A", 1, safety_stock=5), buy("SLOW", 30), buy("QUICK", 2)
    desk = Desk(*parts, uses("A", "SLOW"), uses("A", "QUICK"))
    assert desk.lots("QUICK", "proposed") == [(5, 28, 30)]


def test_a_proposal_takes_no_component_that_a_promise_needs():
    parts = make("A"), buy("P", 10), uses("A", "P"), stock("P", 5)
    desk = Desk(*parts, forecast("A", 5, 1), order("P", 5, 4, "X"))
    assert desk.day("X") == 4
    assert desk.lots("A", "proposed") == [(5, 10, 10)]


def test_a_proposal_whose_component_never_comes_is_left_out_and_reported():
    parts = make("A", safety_stock=5), buy("P", mrp_type="no_planning"), uses("A", "P")
    desk = Desk(*parts)
    assert desk.proposals == {}
    assert ["finds no components" in alert.message for alert in desk.alerts] == [True]
