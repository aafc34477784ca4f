"""Nothing lost and nothing twice, whatever the broker does with the entries."""

import asyncio
import math

import pytest

from planloop._delivery import dead_letters, keys, outbox
from tests.support.tally import PLANT, until

FACTS = keys.stream(PLANT, "facts")
on_sqlite = pytest.mark.parametrize("rig", ["sqlite"], indirect=True)


@on_sqlite
async def test_entries_that_come_repeated_and_out_of_order_count_once(rig, redis_server):
    redis = redis_server.client
    rig.log("a", "b", "c", "d")
    entries = [fields for _, fields in redis.xrange(FACTS)]
    redis.delete(FACTS)
    for place in (2, 0, 0, 3, 1, 0, 2, 1, 3, 3):
        redis.xadd(FACTS, entries[place])
    rig.start_worker()
    assert await rig.ask(as_of=4) == ["a", "b", "c", "d"]
    assert rig.dead_letters() == []


@on_sqlite
@pytest.mark.parametrize("lost", [1, 2], ids=["in the middle", "the last"])
async def test_a_missing_entry_is_sent_again(rig, redis_server, lost):
    rig.log("a", "b", "c")
    redis_server.client.xdel(FACTS, redis_server.client.xrange(FACTS)[lost][0])
    rig.start_worker()
    assert await rig.ask(as_of=3) == ["a", "b", "c"]


async def test_an_emptied_redis_heals_with_no_new_event(rig, redis_server):
    worker = rig.start_worker()
    rig.log("a")
    await until(lambda: not rig.bus.outbox.spans())
    await rig.stop(worker)
    rig.log("b", "c")
    redis_server.client.flushall()
    rig.start_worker()
    assert await rig.ask(as_of=3) == ["a", "b", "c"]


@on_sqlite
async def test_facts_are_taken_while_redis_is_down_and_flow_when_it_is_back(rig, redis_server):
    worker = rig.start_worker()
    rig.log("a")
    await rig.ask(as_of=1)
    redis_server.kill()
    rig.log("b")
    await until(lambda: any("Redis" in trouble for trouble in worker.troubles()))
    waiting = asyncio.create_task(rig.ask(as_of=2))
    redis_server.start()
    assert await waiting == ["a", "b"]


async def test_a_large_event_travels_in_bounded_entries(rig, redis_server):
    order_ids = [f"{number:0100}" for number in range(4_000)]
    rig.log(*order_ids, together=True)
    sizes = [len(fields[b"json"]) for _, fields in redis_server.client.xrange(FACTS)]
    assert len(sizes) > 3
    assert max(sizes) <= outbox.CHUNK_BYTES
    rig.start_worker()
    assert await rig.ask(as_of=1) == order_ids


async def test_events_are_kept_for_an_absent_reader_and_dropped_once_it_has_them(
    rig, redis_server, monkeypatch
):
    monkeypatch.setattr(outbox, "STREAM_ENTRIES", 50)
    rig.log(*map(str, range(200)))
    await until(lambda: redis_server.client.xlen(FACTS) == 50)
    assert rig.bus.outbox.spans() == [(PLANT, "facts", 1, 200)]

    rig.start_worker()
    assert len(await rig.ask(as_of=200)) == 200
    await until(lambda: not rig.bus.outbox.spans() and redis_server.client.xlen(FACTS) < 20)


async def test_a_failed_turn_is_undone_and_tried_again(rig):
    rig.script.failures["b"] = 2
    rig.log("a", "b", "c")
    rig.start_worker()
    assert await rig.ask(as_of=3) == rig.stored() == ["a", "b", "c"]
    assert rig.dead_letters() == []


async def test_poison_is_set_aside_the_rest_flows_and_it_can_be_sent_again(rig, redis_server):
    rig.script.failures["c"] = math.inf
    rig.log("a", "b", "c", "d", "e")
    rig.start_worker()
    assert await rig.ask(as_of=4) == ["a", "b", "d", "e"]
    (letter,) = rig.dead_letters()
    assert (letter.seq, letter.reason) == (3, "ValueError: cannot stand c")
    ((_, shown),) = redis_server.client.xrange(keys.stream(PLANT, keys.DEAD_LETTERS))
    assert shown[b"letter_id"].decode() == letter.letter_id

    def resend():
        with rig.database("tally").engine.begin() as db:
            dead_letters.ask_to_resend(db, letter.letter_id)

    resend()
    await until(lambda: not rig.dead_letters()[0].resend)
    rig.script.failures.clear()
    resend()
    assert await rig.ask(as_of=5) == ["a", "b", "c", "d", "e"]
    assert rig.dead_letters() == []


@on_sqlite
async def test_no_event_is_blamed_for_a_worker_that_fails_without_it(rig):
    rig.script.fails_regardless = True
    rig.log("a")
    worker = rig.start_worker()
    await until(lambda: any("broken" in trouble for trouble in worker.troubles()))
    await until(lambda: rig.script.failed_turns > 4)
    rig.script.fails_regardless = False
    assert await rig.ask(as_of=1) == ["a"]
    assert rig.dead_letters() == []


async def test_what_no_service_wrote_is_set_aside_and_strands_nothing(rig, redis_server):
    rig.log("a")
    redis_server.client.xadd(FACTS, {b"\xff": b"\x00\xfe", "number": "two"})
    rig.log("b")
    rig.start_worker()
    assert await rig.ask(as_of=2) == ["a", "b"]
    (letter,) = await until(rig.dead_letters)
    assert dead_letters.fields_of(letter) == {b"\xff": b"\x00\xfe", b"number": b"two"}


@on_sqlite
async def test_an_event_of_a_later_version_waits_for_the_upgrade(rig):
    rig.log("a", version=2)
    worker = rig.start_worker()
    await until(lambda: any("later version" in trouble for trouble in worker.troubles()))
    assert rig.stored() == rig.dead_letters() == []


async def test_an_intake_entry_that_cannot_be_handled_does_not_hold_up_the_others(
    rig, redis_server
):
    handled = []

    async def handle(plant, entries):
        numbers = [int(entry.fields[b"n"]) for entry in entries]
        handled.extend(numbers)

    await rig.stop(rig.bus)
    intake = keys.stream("main", keys.INTAKE)
    for number in (1, "x", 2):
        redis_server.client.xadd(intake, {"n": number})
    rig.bus = rig.new_gateway()
    rig.bus.on_intake = handle
    rig.start(rig.bus)
    await until(lambda: redis_server.client.xlen(intake) == 0)
    assert handled == [1, 2]
    assert [letter.body for letter in rig.dead_letters("gateway")] == [b'{"n": "x"}']
