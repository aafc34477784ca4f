"""Actuals, and a planner's decisions on planned orders."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.front_desk import body, line, problem

RELEASE = {"work_order_id": "WO-1", "item_id": "PLATE", "quantity": 40, "due_date": "2027-01-12"}
COLUMNS = ("planned_order_id", "item_id", "quantity", "release_date", "due_date", "state")


def planned(desk):
    return [{name: row[name] for name in COLUMNS} for row in desk.plan("planned_orders")]


@pytest.mark.parametrize(
    ("kind", "fields", "named"),
    [
        ("stock_counted", {"item_id": "FORK", "on_hand": 1}, "item_id"),
        ("stock_counted", {"item_id": "SPOON", "on_hand": -1}, "on_hand"),
        ("stock_counted", {"item_id": "SPOON", "on_hand": False}, "on_hand"),
        ("resource_restored", {"resource_id": "OVEN"}, "resource_id"),
        ("receipt_arrived", {"receipt_id": "PO-9"}, "receipt_id"),
        ("receipt_arrived", {"receipt_id": "PO-1", "quantity": 101}, "quantity"),
        ("receipt_arrived", {"receipt_id": "PO-1", "qty": 1}, "qty"),
        ("receipt_changed", {"receipt_id": "PO-1", "item_id": "FORK"}, "item_id"),
        ("order_released", RELEASE | {"planned_order_id": "nothing"}, "planned_order_id"),
        ("order_released", RELEASE | {"id": "WO-2"}, "supply_id"),
        ("production_reported", {"work_order_id": "WO-9", "good": 1}, "work_order_id"),
        ("order_shipped", {"order_id": "SO-9"}, "order_id"),
        ("day_rolled", {"date": "2072-01-05"}, "date"),
        ("tables_changed", {}, "type"),
    ],
)
def test_an_actual_that_cannot_be_true_is_refused_with_the_reason(unchanged, kind, fields, named):
    assert problem(unchanged.record(kind, **fields))["field"] == named


def test_an_actual_needs_an_event_id(unchanged):
    sent = {"type": "receipt_arrived", "receipt_id": "PO-1"}
    assert problem(unchanged.post("/v1/actuals", json=sent))["field"] == "event_id"


def test_a_repeated_event_id_counts_once_and_a_refused_one_is_not_used_up(desk):
    def arrive(quantity):
        return desk.record("receipt_arrived", "dock-1", receipt_id="PO-1", quantity=quantity)

    problem(arrive(600))
    with ThreadPoolExecutor(6) as pool:
        answers = [body(response) for response in pool.map(arrive, [60] * 6)]
    assert [answer["repeated"] for answer in answers].count(False) == 1
    assert len({answer["seq"] for answer in answers}) == 1
    assert problem(arrive(30), 409)["field"] == "event_id"
    assert desk.rows("stock", item_id="POWDER")[0]["on_hand"] == 1060


def test_a_booked_order_is_firmed_released_made_and_shipped(desk):
    desk.place(line("SO-1", "PLATE", 40, "2027-01-12"))
    (booked,) = planned(desk)
    chosen = {"planned_order_ids": [booked["planned_order_id"]]}
    assert (
        "not a proposal" in problem(desk.post("/v1/proposals/reject", json=chosen), 409)["message"]
    )

    seq = body(desk.post("/v1/planned-orders/firm", json=chosen))["seq"]
    (carried,) = body(desk.get(f"/v1/facts/{seq}"))["fact"]["orders"]
    assert (carried["item_id"], carried["quantity"]) == ("PLATE", 40)
    assert (carried["release_date"], carried["due_date"]) == ("2027-01-11", "2027-01-12")
    assert planned(desk) == [booked | {"state": "firm"}]
    assert body(desk.post("/v1/planned-orders/firm", json=chosen))["repeated"]

    body(desk.record("order_released", **RELEASE, planned_order_id=booked["planned_order_id"]))
    assert planned(desk) == []
    body(desk.record("production_reported", work_order_id="WO-1", good=40))
    body(desk.record("order_shipped", order_id="SO-1"))
    stock = {row["item_id"]: row["on_hand"] for row in desk.rows("stock")}
    assert (stock["PLATE"], stock["POWDER"]) == (0, 960)


def test_proposals_are_approved_unfirmed_and_rejected(desk):
    body(desk.put("/v1/tables/items", json={"item_id": "PLATE", "planning_fence_days": 30}))
    body(desk.load({"forecast": "item_id,date,quantity\nPLATE,2027-01-12,50\n"}))
    (proposal,) = planned(desk)
    chosen = {"planned_order_ids": [proposal["planned_order_id"]]}

    body(desk.post("/v1/proposals/approve", json=chosen))
    assert planned(desk) == [proposal | {"state": "firm"}]
    body(desk.post("/v1/planned-orders/unfirm", json=chosen))
    assert planned(desk) == [proposal]
    body(desk.post("/v1/proposals/reject", json=chosen))
    assert planned(desk) == []
    problem(desk.post("/v1/proposals/approve", json=chosen), 409)


@pytest.mark.parametrize(
    "route", ["planned-orders/firm", "planned-orders/unfirm", "proposals/reject"]
)
def test_a_decision_on_an_unknown_planned_order_is_refused(unchanged, route):
    response = unchanged.post(f"/v1/{route}", json={"planned_order_ids": ["nothing"]})
    assert problem(response, 404)["field"] == "planned_order_ids"
