"""The public intake and answers streams."""

import json

import pytest

from tests.support.front_desk import body, line
from tests.support.servers import eventually


class Streams:
    def __init__(self, broker, plant):
        self.broker, self.prefix = broker, f"planloop:{{{plant}}}"

    def add(self, *entries):
        """All at once, so that the gateway takes them in one batch."""
        calls = self.broker.pipeline()
        for fields in entries:
            calls.xadd(f"{self.prefix}:intake", fields)
        return [entry_id.decode() for entry_id in calls.execute()]

    def answers(self):
        entries = self.broker.xrange(f"{self.prefix}:answers")
        return [json.loads(fields[b"data"]) for _, fields in entries]

    def answer(self, count=1, **wanted):
        def matching():
            found = [each for each in self.answers() if wanted.items() <= each.items()]
            return found[count - 1 :]

        return eventually(matching)[0]


def data(message):
    return {"data": json.dumps(message)}


@pytest.fixture
def streams(system, desk):
    with system.redis() as broker:
        yield Streams(broker, desk.plant)


def test_an_order_is_answered_with_its_promise_and_then_with_each_move(streams):
    order = line("SO-1", "PLATE", 80, "2027-01-06")
    streams.add(data(order))
    assert streams.answer(type="promised", order_id="SO-1")["promised_date"] == "2027-01-06"
    down = {"resource_id": "PRESS", "start_date": "2027-01-04", "end_date": "2027-01-15"}
    (entry_id,) = streams.add(data({"type": "resource_down", "event_id": "stop-1", **down}))
    assert streams.answer(entry_id=entry_id)["type"] == "accepted"
    moved = streams.answer(type="promise_moved", order_id="SO-1")
    assert (moved["old_date"], moved["cause"]) == ("2027-01-06", "capacity:PRESS")

    streams.add(data(order))
    again = streams.answer(2, type="promised", order_id="SO-1")
    assert again["promised_date"] == moved["promised_date"] > "2027-01-15"


def test_entries_are_taken_in_their_order_under_any_field_name_or_as_plain_fields(streams, desk):
    *_, last = streams.add(
        {"json": json.dumps(line("SO-1", type="order"))},
        line("SO-2"),
        data({"type": "order_changed", "order_id": "SO-2", "quantity": 3}),
        data({"type": "order_cancelled", "order_id": "SO-1"}),
    )
    assert streams.answer(entry_id=last)["type"] == "accepted"
    assert [(row["order_id"], row["quantity"]) for row in desk.rows("orders")] == [("SO-2", 3)]
    assert body(desk.get("/v1/facts"))["items"][-1]["sender"] == "intake"


def test_entries_that_are_read_again_after_a_crash_change_no_order(system, streams, desk):
    cancel = {"type": "order_cancelled"}
    desk.place(line("OLD"))
    entries = [
        *(data(cancel | {"order_id": "NEW"}), data(line("NEW"))),
        *(data(line("OLD")), data(cancel | {"order_id": "OLD"})),
    ]
    intake, lease = f"{streams.prefix}:intake", f"{streams.prefix}:lease:gateway"
    ids = streams.add(*entries)
    eventually(lambda: not streams.broker.xlen(intake))
    head = desk.head_seq()

    # With the entries back and the lease gone, all is as after a crash before their removal.
    streams.broker.set(lease, "another gateway 0")
    held = {"plant": desk.plant, "service": "gateway"}
    eventually(lambda: system.metric("planloop_stream_pending", **held) is None)
    calls = streams.broker.pipeline().delete(intake, lease)
    for entry_id, fields in zip(ids, entries, strict=True):
        calls.xadd(intake, fields, entry_id)
    calls.execute()
    assert streams.answer(2, entry_id=ids[-1])["repeated"]
    assert ([row["order_id"] for row in desk.rows("orders")], desk.head_seq()) == (["NEW"], head)


def test_an_event_id_counts_once_across_the_stream_and_http(streams, desk):
    arrival = {"receipt_id": "PO-1", "quantity": 10}
    body(desk.record("receipt_arrived", "dock-1", **arrival))
    streams.add(data({"type": "receipt_arrived", "event_id": "dock-1", **arrival}))
    assert streams.answer(event_id="dock-1")["repeated"]
    assert desk.rows("receipts")[0]["quantity"] == 90


def test_poison_is_answered_and_the_rest_flows(system, streams, desk):
    unreadable = [b"{", b"\xff\x00", b"[1]", b"[" * 5_000, b'{"a": "\\ud800"}', b" " * 70_000]
    wrong = [line("SO-1", "FORK"), line("SO-2", quantity=[]), {"type": ["order"]}, {}]
    ids = streams.add(*({"data": raw} for raw in unreadable), *map(data, wrong), data(line("SO-3")))
    assert streams.answer(order_id="SO-3")["status"] == "on_time"
    refusals = [streams.answer(entry_id=entry_id) for entry_id in ids[:-1]]
    assert [refusal["status"] for refusal in refusals] == [400] * 6 + [422] * 4
    assert (refusals[6]["order_id"], refusals[6]["problems"][0]["field"]) == ("SO-1", "item_id")
    set_aside = system.metric("planloop_dead_letters_total", plant=desk.plant, stream="intake")
    assert set_aside == len(unreadable)
