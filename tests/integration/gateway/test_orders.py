"""Quoting, placing, changing and cancelling orders over HTTP."""

from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from tests.support.front_desk import WORKSHOP, FrontDesk, body, line, problem


def test_an_order_sent_again_is_the_same_order_and_another_under_its_id_is_refused(desk):
    first = body(desk.post("/v1/orders", json=line("SO-1", quantity=4)), 201)
    assert (first["status"], first["promised_date"]) == ("on_time", "2027-01-06")
    assert body(desk.post("/v1/orders", json=line("SO-1", quantity=4, priority=5))) == first
    clash = problem(desk.post("/v1/orders", json=line("SO-1", quantity=5)), 409)
    assert clash["field"] == "order_id"
    assert "quantity" in clash["message"]
    assert desk.head_seq() == first["seq"]


def test_a_quote_books_nothing(system, desk):
    head = desk.head_seq()
    for _ in range(2):
        quoted = body(desk.post("/v1/quotes", json=line(None, quantity=10)))
        assert (quoted["status"], quoted["as_of"]) == ("on_time", head)
    assert desk.head_seq() == head
    assert system.metric("planloop_quote_seconds_count", plant=desk.plant) == 2


def test_fifty_orders_at_once_for_the_last_ten_units_never_share_one(desk):
    with ThreadPoolExecutor(50) as pool:
        placed = list(pool.map(desk.place, (line(f"SO-{n}") for n in range(50))))
    dates = sorted(order["promised_date"] for order in placed)
    assert dates == ["2027-01-06"] * 10 + ["2027-01-24"] * 40
    stored = {row["order_id"]: row["promised_date"] for row in desk.plan("promises")}
    assert stored == {order["order_id"]: order["promised_date"] for order in placed}


def test_one_order_sent_by_many_at_once_is_placed_once(desk):
    head = desk.head_seq()
    with ThreadPoolExecutor(8) as pool:
        placed = list(pool.map(desk.place, [line("SO-1", quantity=10)] * 8))
    assert {order["status"] for order in placed} == {"on_time"}
    assert desk.head_seq() == head + 1


def test_a_change_does_not_count_against_itself_and_a_cancellation_frees_the_stock(desk):
    desk.place(line("SO-1", quantity=8, customer_id="ACME"))
    changed = body(desk.patch("/v1/orders/SO-1", json={"quantity": 10}))
    assert (changed["quantity"], changed["customer_id"], changed["status"]) == (
        10,
        "ACME",
        "on_time",
    )
    assert body(desk.post("/v1/quotes", json=line(None)))["status"] == "late"
    body(desk.delete("/v1/orders/SO-1"))
    assert body(desk.post("/v1/quotes", json=line(None)))["status"] == "on_time"
    assert problem(desk.delete("/v1/orders/SO-1"), 404)["field"] == "order_id"
    assert problem(desk.patch("/v1/orders/SO-1", json={"quantity": 1}), 404)["field"] == "order_id"


def test_an_order_s_id_may_be_any_text(desk):
    for order_id in ("SO/2027/1", "<script>", "=1+1", "订单 7?#%41", "batch", "00123", "a//b/"):
        path = f"/v1/orders/{quote(order_id, safe='')}"
        desk.place(line(order_id))
        assert body(desk.patch(path, json={"quantity": 2}))["order_id"] == order_id
        body(desk.delete(path))
    assert desk.place(line(4711, customer_id=12))["order_id"] == "4711"


def test_lines_that_ship_complete_get_the_latest_date_as_quoted(desk):
    batch = {"orders": [line("SO-1"), line("SO-2", "PLATE", 400)], "ship_complete": True}
    quoted = body(desk.post("/v1/quotes/batch", json=batch))["quotes"]
    placed = body(desk.post("/v1/orders/batch", json=batch), 201)["orders"]
    assert len({each["promised_date"] for each in quoted + placed}) == 1
    assert placed[0]["constraint"] == "shipment:SO-1"
    assert body(desk.post("/v1/orders/batch", json=batch))["orders"] == placed


def test_one_bad_line_refuses_the_whole_batch(desk):
    lines = [line("SO-1"), line("SO-2", "FORK")]
    refused = problem(desk.post("/v1/orders/batch", json={"lines": lines}))
    assert refused["field"] == "orders[1].item_id"
    repeated = problem(desk.post("/v1/orders/batch", json=[line("SO-1")] * 2))
    assert repeated["field"] == "order_id"
    assert desk.rows("orders") == []


@pytest.mark.parametrize("route", ["/v1/quotes", "/v1/orders"])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("item_id", "FORK"),
        ("item_id", None),
        ("quantity", -1),
        ("quantity", 0),
        ("quantity", "NaN"),
        ("quantity", True),
        ("due_date", "2027-02-30"),
        ("due_date", 20270131),
        ("priority", 1.5),
        ("priorty", 1),
        ("order_id", "SO\x001"),
    ],
)
def test_a_bad_field_is_named(unchanged, route, field, value):
    assert problem(unchanged.post(route, json=line("SO-1") | {field: value}))["field"] == field


@pytest.mark.parametrize("content", [b"{", b"[]", b"", b"\xff\xfe{", b'{"order_id": "\\ud800"}'])
def test_a_body_that_is_no_order_is_refused(unchanged, content):
    headers = {"Content-Type": "application/json"}
    response = unchanged.post("/v1/orders", content=content, headers=headers)
    assert response.status_code in (400, 422)
    assert problem(response, response.status_code)["message"]


def test_an_order_for_a_plant_that_was_never_loaded_opens_none(system):
    with FrontDesk(system.url) as desk:
        assert problem(desk.post("/v1/orders", json=line("SO-1")), 404)["field"] == "plant"
        plants = body(desk.get("/v1/plants"))["items"]
    assert desk.plant not in [each["plant"] for each in plants]


def test_an_order_whose_promise_is_slow_is_safe_and_is_promised_later(locked):
    crp = locked.children()["crp"]
    with FrontDesk(locked.url, key="secret-admin") as desk:
        body(desk.load(WORKSHOP))
        crp.suspend()
        try:
            pending = body(desk.post("/v1/orders", json=line("SO-1")), 202)
        finally:
            crp.resume()
        assert (pending["status"], pending["promised_date"]) == ("pending", None)
        assert [row["status"] for row in desk.plan("promises")] == ["on_time"]
