from urllib.parse import quote

from tests.support.front_desk import body, line, problem


def listed(desk, **params):
    desk.settle()
    return body(desk.get("/v1/orders", params=params))


def ids(page):
    return [order["order_id"] for order in page["items"]]


def test_an_order_shows_every_promise_it_had_and_why_it_moved(desk):
    desk.place(line("SO-1", "PLATE", 80, "2027-01-08"))
    down = {"resource_id": "PRESS", "start_date": "2027-01-04", "end_date": "2027-01-13"}
    body(desk.record("resource_down", **down))
    desk.settle()

    order = body(desk.get("/v1/orders/SO-1"))
    first, moved = order["history"]
    assert (first["first"], first["new_date"]) == (True, "2027-01-08")
    assert (moved["old_date"], moved["new_date"]) == ("2027-01-08", order["promised_date"])
    assert (moved["cause"], moved["trigger"]) == ("capacity:PRESS", "resource_down")
    assert first["at"] < moved["at"]
    assert (order["status"], order["constraint"]) == ("late", "capacity:PRESS")
    assert order["explanation"] == [step["message"] for step in order["chain"]] != []


def test_an_id_may_hold_any_text(desk):
    for order_id in ("a/b?c#d", "100%", "订单 1", "<script>", "batch"):
        desk.place(line(order_id))
        assert body(desk.get(f"/v1/orders/{quote(order_id, safe='')}"))["order_id"] == order_id
    for unknown in ("nothing", "%00"):
        assert problem(desk.get(f"/v1/orders/{unknown}"), 404)["field"] == "order_id"


def test_orders_are_filtered_by_status_customer_and_item(desk):
    desk.place(line("A", customer_id="Ash"))
    desk.place(line("B", quantity=50, customer_id="Ash"))
    desk.place(line("C", "PLATE", customer_id="Birch"))
    assert ids(listed(desk, status="late")) == ["B"]
    assert ids(listed(desk, customer_id="Ash", sort="-quantity")) == ["B", "A"]
    assert ids(listed(desk, item_id="PLATE")) == ["C"]
    assert problem(desk.get("/v1/orders", params={"colour": "red"}))["field"] == "colour"
    assert problem(desk.get("/v1/orders", params={"status": "tardy"}))["field"].startswith("status")


def test_a_client_that_follows_the_cursor_sees_every_change_cancellations_included(desk):
    for order_id in "ABC":
        desk.place(line(order_id))
    first = listed(desk, changed_since=0, limit=2)
    rest = listed(desk, changed_since=first["cursor"], limit=2)
    assert (ids(first), ids(rest)) == (["A", "B"], ["C"])
    assert ids(listed(desk, changed_since=rest["cursor"])) == []

    body(desk.delete("/v1/orders/A"))
    news = listed(desk, changed_since=rest["cursor"])["items"]
    assert [(order["order_id"], order["status"]) for order in news] == [("A", "cancelled")]
    assert (ids(listed(desk)), ids(listed(desk, status="cancelled"))) == (["B", "C"], ["A"])
    assert body(desk.get("/v1/orders/A"))["status"] == "cancelled"
