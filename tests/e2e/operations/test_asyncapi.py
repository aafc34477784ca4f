"""The AsyncAPI document against the services' wiring, and against what really travels."""

import json
from itertools import islice

import pytest
from jsonschema_rs import Draft7Validator

from planloop._delivery.intake import CONSUMED
from planloop._events.facts import FactLogged
from planloop_cli import wiring
from planloop_gateway.bodies import ACTUALS
from planloop_reporting.engine.feed import KINDS
from tests.e2e.operations.morning import open_the_plant, promise_and_break_down
from tests.support.front_desk import FrontDesk, body, line
from tests.support.servers import eventually

INTAKE = [
    line("SO-11", "CUP-08", 5, "2027-02-15"),
    {"type": "order_changed", "order_id": "SO-11", "quantity": 6},
    {"type": "order_cancelled", "order_id": "SO-11"},
    {"type": "day_rolled", "date": "2027-01-05", "event_id": "day-5"},
    {"type": "stock_counted", "item_id": "UNKNOWN", "on_hand": 1},
]


@pytest.fixture
def document(system):
    return body(system.http.get("/asyncapi.json"))


def schema_of(document, message):
    name = document["components"]["messages"][message]["payload"]["$ref"].rpartition("/")[2]
    return document["components"]["schemas"][name]


def assert_described(document, channel, sent):
    """Some message of the channel takes it, and names all its fields."""
    errors = {}
    for message in document["channels"][channel]["messages"]:
        schema = schema_of(document, message) | {"additionalProperties": False}
        validator = Draft7Validator(schema | {"components": document["components"]})
        errors[message] = [e.message[:200] for e in islice(validator.iter_errors(sent), 1)]
    assert [] in errors.values(), (channel, errors)


def test_every_event_that_a_service_sends_or_takes_is_in_the_document(document):
    workers = map(wiring.worker_service, wiring.WORKERS)
    wired = [(service.name, service.emits, service.consumes) for service in workers]
    operations = set()
    for service, emits, consumes in (*wired, (wiring.GATEWAY, [FactLogged], CONSUMED)):
        operations |= {f"{service}.send.{kind.stream}" for kind in emits}
        operations |= {f"{service}.receive.{kind.stream}" for kind in consumes}
        for kind in emits:
            assert list(document["channels"][kind.stream]["messages"]) == [kind.__name__]
    described = {name for name in document["operations"] if name.split(".")[2] in wiring.READERS}
    assert described == operations

    intake = [schema_of(document, name) for name in document["channels"]["intake"]["messages"]]
    assert {schema["properties"]["type"]["const"] for schema in intake} > ACTUALS.keys()
    assert document["channels"]["feed"]["messages"].keys() > set(KINDS)


def test_all_that_travels_on_a_running_plant_fits_the_document(system, plant, document):
    prefix = f"planloop:{{{plant}}}:"
    with FrontDesk(system.url, plant) as desk, system.redis() as redis:
        open_the_plant(desk)
        promise_and_break_down(desk)
        for sent in INTAKE:
            assert_described(document, "intake", sent)
            redis.xadd(prefix + "intake", {"data": json.dumps(sent)})
        redis.xadd(prefix + "intake", {"data": "not JSON"})
        eventually(lambda: not redis.xlen(prefix + "intake"))
        body(desk.delete("/v1/orders/SO-9"))
        desk.settle()

        by_address = {
            channel["address"].replace("{plant}", f"{{{plant}}}"): name
            for name, channel in document["channels"].items()
        }
        seen = set()
        for key in redis.scan_iter(prefix + "*", count=1_000, _type="stream"):
            seen.add(channel := by_address[key.decode()])
            for message in _messages(redis.xrange(key)):
                assert_described(document, channel, message)
        # The date is pinned, so the calendar submits no day.
        assert seen == document["channels"].keys() - {"calendar-facts", "mailbox", "feed"}

        kinds = set()
        for kind, notice in _feed(desk):
            assert_described(document, "feed", notice)
            kinds.add(kind)
        assert kinds == {*KINDS, "plan_status"}


def _messages(entries):
    text = b""
    for _, fields in entries:
        if b"json" in fields:
            text += fields[b"json"]
            if fields[b"more"] == b"0":
                yield json.loads(text)
                text = b""
        elif b"data" in fields:
            yield json.loads(fields[b"data"])
        else:
            yield {name.decode(): value.decode() for name, value in fields.items()}


def _feed(desk):
    """From its start, up to the status that follows the stored events."""
    wanted = {"after": 0, "event": [*KINDS, "plan_status"]}
    with desk.stream("GET", "/v1/events", params=wanted) as response:
        for row in response.iter_lines():
            field, _, value = row.partition(": ")
            if field == "event":
                kind = value
            elif field == "data":
                yield kind, json.loads(value)
                if kind == "plan_status":
                    return
