import json
from contextlib import contextmanager
from itertools import islice

from tests.support.front_desk import body, line, problem

PROMISES = ["promise_given", "promise_moved", "promise_withdrawn"]


@contextmanager
def feed(desk, last_id=None, kinds=PROMISES):
    headers = {} if last_id is None else {"Last-Event-ID": str(last_id)}
    with desk.stream("GET", "/v1/events", params={"event": kinds}, headers=headers) as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        yield events_in(response.iter_lines())


def events_in(lines):
    fields = {}
    for text in lines:
        name, _, value = text.partition(": ")
        fields[name] = value
        if not text:
            if "data" in fields:
                yield fields.get("id"), fields["event"], json.loads(fields["data"])
            fields = {}


def test_the_feed_starts_from_now_and_resumes_with_nothing_lost_or_repeated(desk):
    desk.place(line("OLD"))
    desk.settle()
    with feed(desk) as events:
        desk.place(line("NEW", quantity=9))
        last_id, kind, given = next(events)
    assert (kind, given["order_id"], given["new_date"]) == ("promise_given", "NEW", "2027-01-06")

    body(desk.record("stock_counted", item_id="SPOON", on_hand=1))
    body(desk.delete("/v1/orders/OLD"))
    with feed(desk, last_id) as events:
        (_, _, moved), (_, _, withdrawn) = islice(events, 2)
    assert (moved["event"], moved["order_id"]) == ("promise_moved", "NEW")
    assert (moved["old_date"], moved["new_date"]) == ("2027-01-06", "2027-01-24")
    assert moved["cause"].endswith(":SPOON")
    assert (withdrawn["event"], withdrawn["order_id"]) == ("promise_withdrawn", "OLD")

    with feed(desk, 0) as events:
        assert next(events)[2]["order_id"] == "OLD"


def test_exceptions_come_and_go_on_the_feed(desk):
    desk.settle()
    with feed(desk, kinds=["exception_raised", "exception_cleared"]) as events:
        overloads = (data["event"] for _, _, data in events if data["type"] == "overload")
        desk.place(line("BIG", "PLATE", 900, "2027-01-08"))
        assert next(overloads) == "exception_raised"
        body(desk.delete("/v1/orders/BIG"))
        assert next(overloads) == "exception_cleared"


def test_an_id_that_the_feed_does_not_have_is_said_to_be_missed(desk):
    with feed(desk, 10**9) as events:
        assert next(events)[1] == "events_missed"
    assert problem(desk.get("/v1/events", headers={"Last-Event-ID": "x"}))["field"]
