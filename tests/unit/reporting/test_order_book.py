from planloop._events.facts import OrderCancelled, OrderShipped, OrdersPlaced
from planloop._events.plan import Alert, PromiseGiven
from tests.support.materials import make, order
from tests.support.reported import Reported, cells, day, iso, materials


def promised(*order_ids):
    reported = Reported(make("A"), *(order("A", 5, 10, name) for name in order_ids))
    for order_id in order_ids:
        reported.promise(order_id, 10)
    reported.notices()
    return reported


def first_promise(seq, ahead):
    return PromiseGiven(seq, "SO1", True, None, day(ahead), "on_time", "", "orders_placed", "")


def test_a_moved_promise_is_kept_with_its_cause_and_announced():
    reported = promised("SO1")
    reported.promise("SO1", 13, was=10, cause="capacity:PRESS")
    move = iso(10), iso(13), "capacity:PRESS"
    assert cells(reported.table("promise_moves"), "old_date", "new_date", "cause") == [move]
    assert cells(reported.notices(), "old_date", "new_date", "cause") == [move]
    assert cells(reported.table("orders"), "status", "days_late", "times_moved") == [("late", 3, 1)]


def test_a_cursor_gives_only_what_changed_after_it():
    reported = promised("SO1", "SO2", "SO3")
    cursor = reported.model.orders.cursor
    reported.promise("SO3", 11, was=10, cause="material:A")
    reported.promise("SO1", 12, was=10, cause="material:A")
    assert cells(reported.table("orders", changed_since=cursor), "order_id") == ["SO3", "SO1"]


def test_a_shipped_order_leaves_the_promises_and_stays_among_the_orders():
    reported = promised("SO1", "SO2")
    reported.log(OrderShipped(order_id="SO1"))
    reported.log(OrderShipped(order_id="SO2", quantity=2))
    assert cells(reported.table("promises"), "order_id", "quantity") == [("SO2", 3)]
    assert cells(reported.table("orders"), "status") == ["shipped", "on_time"]


def test_a_cancelled_order_is_announced_and_then_takes_no_memory():
    reported = promised("SO1")
    reported.log(OrderCancelled(order_id="SO1"))
    reported.book(dropped_promises=["SO1"])
    book = reported.model.orders
    assert cells(reported.notices(), "event", "old_date") == [("promise_withdrawn", iso(10))]
    assert [record.status for record in book.take_changed()] == ["cancelled"]
    assert not (book.records)
    assert not (book.rows)
    assert not (+book.statuses)
    assert not (book.unanswered.cancelled)


def test_an_id_used_again_within_one_answer_starts_a_history_of_its_own():
    reported = Reported(make("A"))
    reported.log(OrdersPlaced(orders=[order("A", 5, 10, "SO1")]))
    reported.log(OrderCancelled(order_id="SO1"))
    reported.log(OrdersPlaced(orders=[order("A", 7, 20, "SO1")]))
    reported.book(history=[first_promise(3, 10), first_promise(5, 20)])
    assert cells(reported.notices(), "event", "due_date") == [
        ("promise_given", iso(10)),
        ("promise_withdrawn", iso(10)),
        ("promise_given", iso(20)),
    ]
    assert [entry.line.seq for entry in reported.model.orders.records["SO1"].history] == [5]


def test_an_exception_is_announced_when_it_comes_and_goes_but_not_when_it_grows():
    reported = promised()
    short = Alert("shortage", "A", None, None, None, day(3), 5, "5 short")
    events = []
    for alerts in ([short], [short._replace(quantity=6, message="6 short")], []):
        reported.plan(materials("A", alerts=alerts))
        events.append(cells(reported.notices(), "event"))
    assert events == [["exception_raised"], [], ["exception_cleared"]]
    assert not +reported.model.exception_counts


def test_the_plan_settles_only_when_every_service_has_answered_the_newest_fact():
    reported = Reported(make("A"))
    waiting = reported.model.progress.waiting_for
    reported.book()
    reported.plan()
    assert waiting(reported.seq) == ["capacity", "ramps"]
    reported.load()
    reported.ramp(owes=True)
    assert waiting(reported.seq) == ["ramps"]
    reported.ramp()
    assert waiting(reported.seq) == []
    assert waiting(reported.seq + 1) == ["promises", "materials", "capacity", "ramps"]
