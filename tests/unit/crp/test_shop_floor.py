from planloop._events import facts as f
from planloop._plant import tables as t
from tests.support.desk import Desk, center, step
from tests.support.materials import buy, make, on, put, receipt, stock, tables, uses


def workshop(*rows):
    """A unit of A takes one P, which takes 20 days to buy, and an hour of M's eight a day."""
    parts = make("A", 1), buy("P", 20), uses("A", "P"), stock("P", 30)
    return Desk(*parts, center("M"), step("A", "M"), *rows)


def firm(name, quantity, day, **columns):
    columns |= {"item_id": "A", "quantity": quantity, "due_date": on(day)}
    return t.FirmOrder(planned_order_id=name, **columns)


def release(desk, quantity, day, planned=None):
    columns = {"item_id": "A", "quantity": quantity, "due_date": on(day)}
    return desk.do(f.OrderReleased(supply_id="WO", planned_order_id=planned, **columns))


def test_a_firmed_order_keeps_its_place_and_outlives_the_sales_order():
    desk = workshop()
    desk.place("X", "A", 8, 5)
    (booked,) = desk.supply("A")
    desk.do(f.OrdersFirmed(orders=[firm(booked.supply_id, 8, 5)]))
    desk.cancel("X")
    assert desk.supply("A") == []
    assert desk.supply("A", "firm") == [booked._replace(source="firm")]


def test_a_firm_order_is_supply_and_its_hours_and_components_are_taken():
    desk = workshop(firm("F", 24, 2), make("B"), step("B", "M"))
    assert desk.place("X", "A", 24, 2) == 2
    assert desk.supply("A") == []
    assert desk.place("Y", "B", 1, 0) == 3
    assert desk.quote("P", 7, 1).quantity_by_due_date == 6


def test_a_firm_order_that_does_not_fit_lands_late_and_moves_no_promise():
    desk = workshop(make("B"), step("B", "M"))
    desk.place("X", "B", 16, 1)
    assert desk.do(f.OrdersFirmed(orders=[firm("F", 8, 1)])) == []
    assert desk.lots("A", "firm") == [(8, 1, 2)]
    assert [alert.reference for alert in desk.alerts if alert.type == "late"] == ["F"]
    desk.cancel("X")
    assert desk.lots("A", "firm") == [(8, 0, 1)]


def test_a_firm_order_may_name_a_machine_that_is_not_approved():
    desk = workshop(
        center("N"), step("A", "N", approved=False), firm("F", 4, 3, work_center_id="N")
    )
    assert (desk.hours("M"), desk.hours("N")) == ({}, {3: 4})


def test_a_breakdown_moves_a_firm_order_and_its_end_brings_it_back():
    desk = workshop(firm("F", 8, 1))
    desk.place("X", "A", 8, 1)
    assert desk.down("M", 0, 4) == [("X", 1, 5, "capacity:M")]
    assert (desk.lots("A", "firm"), desk.lots("A")) == ([(8, 4, 5)], [])
    assert desk.do(f.ResourceRestored(resource_id="M")) == [("X", 5, 1, "room_freed")]
    assert (desk.lots("A", "firm"), desk.lots("A")) == ([(8, 0, 1)], [])


def test_released_work_replaces_its_planned_order_and_still_loads_the_machine():
    desk = workshop()
    desk.place("X", "A", 16, 1)
    assert release(desk, 16, 1, desk.supply("A")[0].supply_id) == []
    assert (desk.supply("A"), desk.supply("P")) == ([], [])
    assert desk.hours("M") == {0: 8, 1: 8}
    assert desk.quote("P", 15, 0).quantity_by_due_date == 14


def test_released_work_goes_before_booked_work():
    desk = workshop(make("B"), step("B", "M"))
    desk.place("X", "B", 16, 1)
    assert release(desk, 8, 1) == [("X", 1, 2, "capacity:M")]


def test_good_units_free_hours_and_scrap_reopens_the_need():
    desk = workshop()
    desk.place("X", "A", 16, 1)
    release(desk, 16, 1)
    assert desk.do(f.ProductionReported(work_order_id="WO", good=8)) == []
    assert desk.hours("M") == {1: 8}
    assert desk.do(f.ProductionReported(work_order_id="WO", scrap=3)) == []
    assert desk.lots("A") == [(3, 0, 1)]


def test_a_work_order_loads_only_the_steps_it_has_left():
    order = t.WorkOrder(
        work_order_id="WO", item_id="A", quantity=4, due_date=on(2), next_sequence=20
    )
    desk = workshop(center("N"), step("A", "N", sequence=20), order)
    assert (desk.hours("M"), desk.hours("N")) == ({}, {2: 4})


def test_a_breakdown_delays_released_work():
    desk = workshop()
    desk.place("X", "A", 16, 1)
    release(desk, 16, 1)
    assert desk.down("M", 1, 3) == [("X", 1, 4, "capacity:M")]
    assert desk.hours("M") == {0: 8, 4: 8}


def test_shipping_ends_the_claim():
    desk = Desk(buy("P", 20), stock("P", 10))
    desk.place("X", "P", 6, 0)
    assert desk.do(f.OrderShipped(order_id="X", quantity=4)) == []
    assert desk.quote("P", 9, 0).quantity_by_due_date == 4
    assert desk.do(f.OrderShipped(order_id="X")) == []
    assert (desk.day("X"), desk.quote("P", 9, 0).quantity_by_due_date) == (0, 4)


def test_a_plant_that_reports_nothing_does_not_slip():
    desk = workshop()
    desk.place("X", "A", 24, 2)
    assert desk.roll(1) == []
    assert [supply.assumed for supply in desk.supply("A")] == [True]
    assert desk.hours("M") == {1: 8, 2: 8}
    assert desk.roll(9) == []
    assert desk.supply("A") == []
    assert desk.quote("P", 9, 9).quantity_by_due_date == 6
    assert [(alert.type, alert.reference) for alert in desk.alerts] == [("overdue", "X")]


def test_a_later_actual_replaces_the_assumption():
    desk = workshop()
    desk.place("X", "A", 8, 1)
    desk.roll(3)
    assert release(desk, 8, 4) == [("X", 1, 4, "lead_time:A")]
    assert desk.quote("P", 30, 3).quantity_by_due_date == 22
    desk.do(f.ProductionReported(work_order_id="WO", good=8))
    assert desk.quote("A", 1, 3).quantity_by_due_date == 0


def test_a_count_replaces_what_was_assumed_to_have_come_in():
    desk = Desk(buy("P", 20), receipt("P", 10, 1))
    desk.roll(3)
    assert desk.quote("P", 30, 3).quantity_by_due_date == 10
    desk.do(f.StockCounted(item_id="P", on_hand=10))
    assert desk.quote("P", 30, 3).quantity_by_due_date == 10


def test_with_assuming_off_unreported_work_is_planned_again_from_today():
    desk = workshop()
    desk.do(put(t.PlantSettings(assume_on_plan=False)))
    desk.place("X", "A", 24, 2)
    assert desk.roll(1) == [("X", 2, 3, "capacity:M")]
    assert desk.hours("M") == {1: 8, 2: 8, 3: 8}


def test_an_order_firmed_earlier_than_there_is_room_keeps_its_place():
    desk = workshop(make("B"), step("B", "M"))
    desk.place("X", "B", 16, 1)
    desk.place("Y", "A", 8, 3)
    (booked,) = desk.supply("A")
    assert desk.do(f.OrdersFirmed(orders=[firm(booked.supply_id, 8, 1)])) == []
    assert (desk.lots("A", "firm"), desk.lots("A")) == ([(8, 1, 2)], [])


def test_an_order_that_is_taken_as_started_goes_on_when_it_is_firmed():
    desk = workshop()
    desk.place("X", "A", 24, 2)
    desk.roll(1)
    (started,) = desk.supply("A")
    assert desk.do(f.OrdersFirmed(orders=[firm(started.supply_id, 24, 2)])) == []
    assert desk.supply("A", "firm") == [started._replace(source="firm")]
    assert desk.quote("P", 30, 1).quantity_by_due_date == 6


def test_late_work_comes_back_into_free_hours_only():
    work = t.WorkOrder(work_order_id="WO", item_id="A", quantity=8, due_date=on(0))
    second_step = center("N"), step("A", "N", sequence=20)
    desk = workshop(*second_step, make("B"), step("B", "N"), work)
    desk.down("M", 0, 4)
    desk.place("X", "B", 16, 1)
    assert desk.do(f.ResourceRestored(resource_id="M")) == []
    assert desk.lots("A", "work_order") == [(8, 2, 2)]


def test_the_hours_of_a_withdrawn_work_order_go_to_a_late_order():
    work = t.WorkOrder(work_order_id="WO", item_id="A", quantity=16, due_date=on(1))
    desk = workshop(make("B"), step("B", "M"), work)
    assert desk.place("X", "B", 8, 0) == 2
    assert desk.do(f.TablesChanged(removed=tables(work))) == [("X", 2, 0, "room_freed")]


def test_work_takes_the_hours_of_an_item_that_is_made_now_and_none_of_one_that_is_bought():
    desk = workshop(t.WorkOrder(work_order_id="WO", item_id="A", quantity=4, due_date=on(2)))
    desk.place("X", "A", 9, 5)
    desk.do(put(buy("A")))
    assert desk.hours("M") == {}
    desk.do(put(make("A", 1)))
    assert desk.hours("M") == {2: 4, 5: 5}


def test_released_work_takes_longer_when_its_tool_loses_cavities():
    desk = Desk(
        make("A"), center("M"), t.Tool(tool_id="T", cavities=4), step("A", "M", tool_id="T")
    )
    release(desk, 8, 2)
    desk.do(put(t.Tool(tool_id="T", cavities=2)))
    assert desk.hours("M") == {2: 4}


def test_a_report_of_the_last_step_does_not_undo_the_steps_that_were_taken_as_done():
    desk = workshop(center("N"), step("A", "N", sequence=20))
    assert desk.place("X", "A", 24, 4) == 4
    release(desk, 24, 4, desk.supply("A")[0].supply_id)
    desk.roll(3)
    assert desk.do(f.ProductionReported(work_order_id="WO", good=8)) == []
    assert (desk.hours("M"), desk.hours("N")) == ({}, {3: 8, 4: 8})
    desk.roll(4)
    assert desk.do(f.ProductionReported(work_order_id="WO", good=4)) == [("X", 4, 5, "material:A")]


def test_a_proposal_never_has_the_id_of_a_firm_order_that_is_for_another_item_now():
    desk = Desk(make("A"), buy("B", safety_stock=5))
    (proposal,) = desk.supply("B", "proposed")
    row = firm(proposal.supply_id, 5, 0)
    desk.do(f.OrdersFirmed(orders=[row]))
    assert [supply.supply_id for supply in desk.supply("B", "proposed")] == ["PR-B-20261005-2"]
    desk.do(f.TablesChanged(removed=tables(row)))
    assert desk.supply("B", "proposed") == [proposal]
