"""The rules that hold whatever the plant and its facts. Each seed is one plant's story."""

import hashlib
import math
import os
import subprocess
import sys
from pathlib import Path

from planloop._events import facts as f
from planloop._events.derived import CapacityLoaded, PlanBooked
from planloop_crp.engine.orders import OrderBook
from planloop_crp.engine.quoting import quote, read_promises
from tests.support.audited import assumed_stock, faults, follow, plan_tables
from tests.support.happenings import story
from tests.support.materials import put, tables

STORIES = int(os.environ.get("PLANLOOP_TEST_PLANTS", "10"))


def stories(rule):
    """Each rule gets plants of its own."""
    for number in range(STORIES):
        yield from story(f"{rule} {number}")


def later(moves):
    return [move for move in moves if move.old and (move.new or math.inf) > move.old]


def test_a_settled_plan_can_be_carried_out_and_keeps_no_supply_for_cancelled_orders():
    for number in range(STORIES):
        for plan, fact in story(f"feasible {number}"):
            follow(plan, fact)
            assert faults(plan) == [], (number, fact)
        follow(plan, f.TablesChanged(removed=tables(*plan.plant.firm_orders.values())))
        for order in sorted(plan.plant.orders.values(), key=lambda order: order.order_id):
            if order.open_quantity:
                follow(plan, f.OrderCancelled(order_id=order.order_id))
        books = [row.on_hand - row.reserved for row in plan.plant.stock.values()]
        in_debt = min([0, *books, *(quantity for _, _, quantity in assumed_stock(plan))]) < 0
        left = [s for s in plan.supplies.values() if s.source == "booked" and not s.assumed]
        assert in_debt or plan.plant.ramp_supply or left == [], number


def test_an_order_gets_what_its_quote_said_and_an_ordinary_one_moves_nobody():
    ordinary = displacing = 0
    for plan, fact in stories("quotes"):
        if not isinstance(fact, f.OrdersPlaced):
            follow(plan, fact)
            continue
        names = [order.order_id for order in fact.orders]
        before = {name: promise.promised for name, promise in plan.promises.items()}
        quoted = quote(plan.planner.book, fact.orders, plan.seq, provisional=False).by_order
        follow(plan, fact)
        moved = {name for name, day in before.items() if plan.promises[name].promised != day}
        for name, given in read_promises(plan.planner.book, names, plan.seq - 1).by_order.items():
            assert sorted(move.order_id for move in quoted[name].would_move) == sorted(moved)
            assert quoted[name].model_copy(update={"would_move": []}) == given
        shipments = {plan.plant.orders[name].shipment_id for name in before} - {None}
        if any(o.rush or o.promised_date or o.shipment_id in shipments for o in fact.orders):
            displacing += bool(moved)
        else:
            ordinary += 1
            assert not moved, fact
    assert ordinary
    assert displacing


def test_a_promise_is_made_later_only_after_booking_its_old_date_has_failed(monkeypatch):
    failed, book_really = set(), OrderBook.book

    def book(self, shipment, day):
        miss = book_really(self, shipment, day)
        failed.update((line.order.order_id, self.shop.today + day) for line in shipment if miss)
        return miss

    monkeypatch.setattr(OrderBook, "book", book)
    count = 0
    for plan, fact in stories("later"):
        failed.clear()
        before = dict(plan.plant.orders)
        moves = later(follow(plan, fact))
        changed = [order for name, order in plan.plant.orders.items() if before.get(name) != order]
        for move in moves:
            order = plan.plant.orders[move.order_id]
            assert move.cause
            assert move.trigger == fact.type
            if order not in changed and order.shipment_id not in {
                other.shipment_id or "" for other in changed
            }:
                count += 1
                assert (order.order_id, max(move.old, plan.calendar.today)) in failed, move
    assert count


def is_no_bad_news(plan, fact):
    today = plan.calendar.today
    match fact:
        case f.OrderCancelled() | f.ReceiptArrived() | f.ProposalsRejected():
            return True
        case f.OrderShipped():
            return (plan.promises[fact.order_id].promised or math.inf) <= today
        case f.OrdersFirmed(orders=[row]):
            terms = {(s.supply_id, s.quantity, s.due) for s in plan.supplies.values()}
            return (row.key, row.quantity, row.due_date.toordinal()) in terms
        case f.DayRolled() | f.ResourceRestored():
            # Released work that had no hours goes before planned orders once it finds some.
            is_placed = all(("work_order", key) in plan.supplies for key in plan.plant.work_orders)
            return is_placed and plan.plant.settings.assume_on_plan
    return False


def test_a_fact_that_brings_no_bad_news_makes_no_promise_later():
    count = 0
    for plan, fact in stories("good news"):
        is_harmless = is_no_bad_news(plan, fact)
        count += is_harmless
        moves = follow(plan, fact)
        assert not (is_harmless and later(moves)), fact
    assert count


def test_one_round_settles_the_loop_and_a_fact_that_changes_nothing_emits_nothing():
    for plan, fact in stories("settling"):
        follow(plan, fact)
        plant = plan.plant
        same_rows = put(*plant.items.values(), *plant.orders.values(), *plant.stock.values())
        for nothing_new in (same_rows, f.DayRolled(date=plant.today)):
            plan.take(nothing_new)
            assert plan.planner.take_outcome(plan.seq).booked == PlanBooked(seq=plan.seq)
        assert list(plan._mrp.replan()) == []
        assert plan.capacity.refit(plan.seq) == CapacityLoaded(seq=plan.seq)


def digest():
    seen = hashlib.sha256()
    for plan, fact in stories("hashes"):
        seen.update(repr((follow(plan, fact), plan_tables(plan))).encode())
    return seen.hexdigest()


def test_the_plan_does_not_depend_on_how_strings_hash():
    script = f"import runpy; print(runpy.run_path({__file__!r})['digest']())"
    digests = {
        subprocess.check_output(
            [sys.executable, "-c", script],
            env=os.environ | {"PYTHONHASHSEED": seed},
            cwd=Path(__file__).parents[2],
        )
        for seed in ("1", "2")
    }
    assert len(digests) == 1
