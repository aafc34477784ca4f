from planloop._events import facts as f
from planloop._plant import tables as t
from tests.support.desk import Desk, center, step
from tests.support.materials import buy, forecast, make, on, put, receipt, stock, uses


def one_machine(*rows, **columns):
    """A unit of A takes an hour of M's eight a day."""
    return Desk(make("A", **columns), center("M"), step("A", "M"), *rows)


def test_work_moves_before_a_promise_does():
    desk = one_machine()
    desk.place("X", "A", 16, 10)
    assert desk.down("M", 9, 10) == []
    assert desk.hours("M") == {7: 8, 8: 8}


def test_unpromised_work_gives_way_first():
    desk = one_machine(make("B"), step("B", "M"), forecast("B", 8, 1))
    assert desk.lots("B", "proposed") == [(8, 1, 1)]
    assert desk.place("X", "A", 16, 1) == 1
    assert desk.lots("B", "proposed") == [(8, 2, 2)]
    assert [alert.type for alert in desk.alerts if alert.item_id] == ["late"]


def test_the_least_important_order_moves_even_when_the_breakdown_hits_another():
    desk = one_machine(make("B"), step("B", "M"))
    desk.place("LESSER", "B", 8, 0, priority=9)
    desk.place("GREATER", "A", 8, 1, priority=1)
    assert desk.down("M", 1, 4) == [("LESSER", 0, 5, "capacity:M")]


def test_among_equals_the_newest_moves_first():
    desk = one_machine()
    for name in ("OLD", "MIDDLE", "NEW"):
        desk.place(name, "A", 8, 2)
    assert desk.down("M", 0, 0) == [("NEW", 2, 3, "capacity:M")]


def test_a_later_date_never_takes_the_room_of_a_promise_that_can_be_kept():
    desk = one_machine()
    desk.place("HIT", "A", 8, 0, priority=1)
    desk.place("SAFE", "A", 8, 1, priority=9)
    assert desk.down("M", 0, 0) == [("HIT", 0, 2, "capacity:M")]


def test_a_breakdown_sends_work_to_an_approved_alternative():
    desk = one_machine(center("N"), step("A", "N", preference=2))
    desk.place("X", "A", 8, 0)
    assert desk.down("M", 0, 20) == []
    assert desk.hours("N") == {0: 8}


def test_a_restored_machine_pulls_late_orders_in():
    desk = one_machine()
    desk.place("X", "A", 8, 2)
    assert desk.down("M", 0, 9) == [("X", 2, 10, "capacity:M")]
    restored = f.ResourceRestored(resource_id="M", date=on(4))
    assert desk.do(restored) == [("X", 10, 4, "room_freed")]
    assert [(entry.first, entry.trigger) for entry in desk.history] == [
        (True, "orders_placed"),
        (False, "resource_down"),
        (False, "resource_restored"),
    ]


def test_a_late_receipt_moves_the_order_above_it():
    desk = Desk(make("A", 1), buy("P", 30), uses("A", "P"), receipt("P", 5, 3))
    desk.place("X", "A", 5, 6)
    assert desk.do(f.ReceiptChanged(receipt_id="PO1", due_date=on(5))) == []
    late = f.ReceiptChanged(receipt_id="PO1", due_date=on(9))
    assert desk.do(late) == [("X", 6, 10, "material:P")]
    assert desk.do(f.ReceiptArrived(receipt_id="PO1")) == [("X", 10, 6, "room_freed")]


def test_a_low_count_is_made_up_for_where_there_is_time():
    desk = Desk(buy("P", 10), stock("P", 10))
    desk.place("NEAR", "P", 5, 2)
    desk.place("FAR", "P", 5, 30)
    assert desk.do(f.StockCounted(item_id="P", on_hand=5)) == []
    assert desk.do(f.StockCounted(item_id="P", on_hand=4)) == [("NEAR", 2, 10, "material:P")]


def test_a_cancellation_gives_its_room_to_the_most_important_late_order():
    desk = Desk(buy("P", 20), stock("P", 1))
    desk.place("X", "P", 1, 2)
    desk.place("LESSER", "P", 1, 2, priority=9)
    desk.place("GREATER", "P", 1, 2, priority=2)
    assert desk.cancel("X") == [("GREATER", 20, 2, "room_freed")]


def test_an_unpromisable_order_gets_a_date_when_supply_appears():
    desk = Desk(buy("P", mrp_type="no_planning"))
    desk.place("X", "P", 5, 2)
    assert desk.do(put(receipt("P", 5, 8))) == [("X", None, 8, "room_freed")]


def test_changed_master_data_is_planned_for():
    desk = one_machine(buy("P", 9))
    desk.place("X", "A", 8, 1)
    assert desk.do(put(step("A", "M", 180))) == [("X", 1, 2, "capacity:M")]
    assert desk.do(put(uses("A", "P"))) == [("X", 2, 11, "material:P")]
    assert desk.do(put(buy("P", 0), center("M", 24))) == [("X", 11, 1, "room_freed")]


def test_a_new_holiday_moves_work_off_that_day():
    desk = one_machine()
    desk.place("X", "A", 8, 3)
    assert desk.do(put(t.CalendarOverride(site_id="S", date=on(3), is_working_day=False))) == []
    assert desk.lots("A") == [(8, 2, 2)]


def test_a_shorter_horizon_leaves_far_orders_unpromisable_until_it_reaches_them():
    desk = one_machine()
    desk.place("X", "A", 1, 31)
    assert desk.do(put(t.PlantSettings(horizon_days=30))) == [("X", 31, None, "horizon")]
    assert desk.roll(1) == [("X", None, 31, "room_freed")]


def test_a_change_that_does_not_bear_on_the_plan_announces_nothing():
    desk = one_machine()
    desk.place("X", "A", 20, 1)
    for fact in (put(make("A", name="Plate")), f.StockCounted(item_id="A", on_hand=0)):
        desk.take(fact)
        booked = desk.planner.take_outcome(desk.seq).booked
        assert booked == type(booked)(seq=desk.seq)


def test_a_rush_order_moves_only_less_important_ones_and_its_quote_lists_them():
    desk = one_machine()
    desk.place("EQUAL", "A", 8, 2, priority=2)
    desk.place("LESSER", "A", 8, 2, priority=5)
    desk.place("LEAST", "A", 8, 2, priority=9)
    assert desk.quote("A", 8, 2, priority=2).promised_date == on(3)
    answer = desk.quote("A", 8, 2, priority=2, rush=True)
    assert answer.promised_date == on(2)
    assert [(m.order_id, m.old_date, m.new_date) for m in answer.would_move] == [
        ("LEAST", on(2), on(3))
    ]
    assert desk.place("RUSH", "A", 8, 2, priority=2, rush=True) == 2
    assert [desk.day(name) for name in ("EQUAL", "LESSER", "LEAST")] == [2, 2, 3]
    assert desk.history[-1].cause == "rush:RUSH"


def test_a_rush_order_that_cannot_be_on_time_is_as_early_as_it_can_be():
    desk = one_machine()
    desk.place("GREATER", "A", 24, 2, priority=1)
    desk.place("LESSER", "A", 40, 7, priority=9)
    assert desk.place("RUSH", "A", 16, 1, priority=2, rush=True) == 4
    assert (desk.day("GREATER"), desk.day("LESSER")) == (2, 9)


def test_a_rush_order_takes_stock_but_not_from_a_frozen_order():
    desk = Desk(buy("P", 20, demand_fence_days=3), stock("P", 2))
    desk.place("FROZEN", "P", 1, 3, priority=9)
    desk.place("LIQUID", "P", 1, 4, priority=8)
    assert desk.place("FIRST", "P", 1, 1, priority=1, rush=True) == 1
    assert desk.place("SECOND", "P", 1, 1, priority=1, rush=True) == 20
    assert (desk.day("FROZEN"), desk.day("LIQUID")) == (3, 20)


def test_those_that_a_rush_moves_displace_nobody():
    desk = one_machine()
    desk.place("MOVED", "A", 16, 1, priority=5)
    desk.place("LEAST", "A", 8, 2, priority=9)
    desk.place("RUSH", "A", 8, 1, priority=1, rush=True)
    assert (desk.day("RUSH"), desk.day("MOVED"), desk.day("LEAST")) == (1, 3, 2)
