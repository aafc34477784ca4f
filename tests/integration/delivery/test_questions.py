import asyncio

import pytest

from planloop._problems import Conflict, Refused, Unavailable
from tests.support.tally import PLANT, Count, Download, HurriedCount, until

pytestmark = pytest.mark.parametrize("rig", ["sqlite"], indirect=True)


@pytest.fixture
async def worker(rig):
    rig.log("a")
    started = rig.start_worker()
    await rig.ask(as_of=1)
    return started


async def test_a_question_waits_for_its_fact_and_for_what_the_worker_lacks(rig, worker):
    for_fact = asyncio.create_task(rig.ask(as_of=2))
    for_state = asyncio.create_task(rig.ask(Count(at_least=2)))
    assert await rig.ask() == ["a"]
    rig.log("b")
    assert await for_fact == await for_state == ["a", "b"]


async def test_a_refusal_arrives_as_it_was_raised(rig, worker):
    with pytest.raises(Conflict, match="not like this"):
        await rig.ask(Count(refuse=True))


async def test_a_question_that_is_not_answered_in_time_is_unavailable(rig, worker):
    with pytest.raises(Unavailable, match="the tally service did not answer"):
        await rig.ask(as_of=2, seconds=0.2)


async def test_a_worker_that_fails_in_an_answer_is_built_again(rig, worker):
    with pytest.raises(Refused) as failure:
        await rig.ask(Count(crash=True))
    assert failure.value.status == 500
    assert await rig.ask() == ["a"]


async def test_a_long_turn_answers_only_hurried_questions(rig, worker):
    rig.log("slow")
    await until(rig.script.in_long_turn.is_set)
    patient = asyncio.create_task(rig.ask())
    assert await rig.ask(HurriedCount(), as_of=99) == ["a", "slow"]
    assert not patient.done()
    assert rig.stored() == ["a"]
    rig.script.may_finish.set()
    assert await patient == rig.stored() == ["a", "slow"]


async def test_bytes_come_in_parts_and_in_order(rig, worker):
    parts = [part async for part in rig.bus.stream(PLANT, Download(pieces=9), as_of=0, seconds=90)]
    assert len(parts) > 1
    assert b"".join(parts) == b"".join(bytes([n]) * 100_000 for n in range(9))


async def test_a_question_follows_the_plant_to_its_next_holder(rig, worker):
    waiting = asyncio.create_task(rig.ask(as_of=2))
    await rig.ask()
    await rig.stop(worker)
    rig.log("b")
    rig.start_worker()
    assert await waiting == ["a", "b"]
