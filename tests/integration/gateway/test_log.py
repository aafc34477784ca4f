"""The log of facts, with two gateways on one database."""

import asyncio
import datetime as dt
import random

import pytest
import sqlalchemy as sa

from planloop import _limits
from planloop._delivery.bus import Bus
from planloop._events import facts as f
from planloop._http import Submission
from planloop._plant import effects
from planloop._plant import tables as t
from planloop._plant.state import Plant
from planloop._problems import Conflict, Refused
from planloop._settings import Settings
from planloop._storage.database import Database, location_of
from planloop._storage.migrate import migrate
from planloop_cli.wiring import READERS, migrations_of
from planloop_gateway import store
from planloop_gateway.gateway import LogGateway
from planloop_gateway.log import Entry

TODAY = dt.date(2027, 1, 4)
OPENING = f.TablesChanged(
    put=t.Rows(
        items=[t.Item(item_id="POWDER", procurement_type="buy")],
        receipts=[t.Receipt(receipt_id="PO-1", item_id="POWDER", quantity=30, due_date=TODAY)],
    )
)
ONE_ARRIVES = f.ReceiptArrived(receipt_id="PO-1", quantity=1)


class Door(LogGateway):
    """A gateway whose bus is not running, so that what it logs stays in the outbox."""

    def __init__(self, settings):
        self.database = Database("gateway", location_of(settings))
        migrate(self.database, migrations_of("gateway"))
        super().__init__(Bus(settings, self.database, READERS, ()))

    async def send(self, fact, plant="main", **options):
        return await self.submit(plant, Submission(fact, "test", **options))

    async def look(self, look, plant="main"):
        return (await self.read(plant, look))[0]

    async def tables(self):
        return await self.look(lambda plant: {n: dict(r) for n, r in plant.tables.items()})

    async def on_hand(self):
        return await self.look(lambda plant: plant.stock["POWDER", None].on_hand)

    def logged(self):
        with self.database.engine.connect() as db:
            return store.facts_between(db, "main", 0, 10**6)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
async def open_door(tmp_path, database_url):
    doors = []

    def open_door(today=TODAY):
        redis_url = f"unix://{tmp_path}/unused.sock"
        doors.append(Door(Settings(database_url=database_url, redis_url=redis_url, today=today)))
        return doors[-1]

    yield open_door
    for door in doors:
        door.database.close()


async def test_two_gateways_keep_one_log_in_which_every_fact_was_checked_against_the_last(
    open_door,
):
    doors = [open_door(), open_door()]
    await asyncio.gather(*(door.send(OPENING) for door in doors))
    event_ids = [f"dock-{n}" for n in range(40)] * 2
    random.Random(1).shuffle(event_ids)

    async def client(number):
        outcomes = []
        for event_id in event_ids[number::8]:
            try:
                outcomes.append(await doors[number % 2].send(ONE_ARRIVES, event_id=event_id))
            except Refused:
                continue
        return [accepted.seq for accepted in outcomes if not accepted.repeated]

    taken = await asyncio.gather(*map(client, range(8)))
    assert sorted(seq for seqs in taken for seq in seqs) == list(range(3, 33))

    replayed = Plant()
    for number, logged in enumerate(doors[0].logged(), 1):
        assert logged.seq == number
        effects.apply(replayed, logged.fact)
    assert replayed.stock["POWDER", None].on_hand == 30
    for door in (*doors, open_door()):
        assert await door.tables() == replayed.tables


async def test_a_fact_that_is_overtaken_while_it_is_checked_is_checked_again(open_door):
    slow, quick = open_door(), open_door()
    await slow.send(OPENING)
    loop, seen = asyncio.get_running_loop(), []

    def all_of_it(plant):
        seen.append(plant.receipts["PO-1"].quantity)
        if len(seen) == 1:
            asyncio.run_coroutine_threadsafe(quick.send(ONE_ARRIVES), loop).result()
        return f.ReceiptArrived(receipt_id="PO-1", quantity=30)

    with pytest.raises(Refused, match="the 29 still open"):
        await slow.send(all_of_it)
    assert seen == [30, 29]
    assert await slow.on_hand() == 1


async def test_facts_that_arrive_together_share_commits(open_door):
    door, commits = open_door(), []
    await door.send(OPENING)
    sa.event.listen(door.database.engine, "commit", commits.append)
    sent = asyncio.gather(*(door.send(ONE_ARRIVES) for _ in range(20)))
    assert [accepted.seq for accepted in await sent] == list(range(3, 23))
    assert len(commits) == 1


async def test_a_fact_that_fails_does_not_take_its_neighbours_with_it(open_door):
    door = open_door()
    await door.send(OPENING)
    facts = [
        ONE_ARRIVES,
        lambda plant: plant.items["FORK"],
        f.OrderShipped(order_id="X"),
        ONE_ARRIVES,
    ]
    outcomes = await door.submit_together("main", [Entry(Submission(x, "test"), "") for x in facts])
    assert [type(outcome) for outcome in outcomes[1:3]] == [KeyError, Refused]
    assert [outcome.seq for outcome in outcomes[::3]] == [3, 4]


async def test_a_commit_that_fails_leaves_no_trace_and_can_be_sent_again(open_door):
    door = open_door()
    await door.send(OPENING)
    before = await door.tables()

    def rename(old, new):
        with door.database.engine.begin() as db:
            db.exec_driver_sql(f"ALTER TABLE {old} RENAME TO {new}")

    rename("plant_rows", "away")
    with pytest.raises(sa.exc.DBAPIError):
        await door.send(ONE_ARRIVES, event_id="dock-1")
    rename("away", "plant_rows")
    assert await door.tables() == before
    assert await door.head("main") == len(door.logged()) == 2
    assert not (await door.send(ONE_ARRIVES, event_id="dock-1")).repeated
    assert await open_door().on_hand() == 1


async def test_a_fact_for_an_earlier_head_is_refused(open_door):
    door = open_door()
    head = (await door.send(OPENING)).seq
    await door.send(ONE_ARRIVES, if_head=head)
    with pytest.raises(Conflict, match="has changed"):
        await door.send(ONE_ARRIVES, if_head=head)


async def test_a_plant_opens_on_the_date_of_its_own_time_zone(open_door):
    door, days = open_door(today=None), []
    # These two are 26 hours apart, so they never have the same date.
    for plant, zone in (("west", "Etc/GMT+12"), ("east", "Etc/GMT-14")):
        sites = [t.Site(site_id="S", time_zone=zone)]
        await door.send(f.TablesChanged(put=t.Rows(sites=sites)), plant)
        days.append(await door.look(lambda plant: plant.today, plant))
    assert days[0] < days[1]


async def test_no_plant_is_opened_past_the_limit(open_door, monkeypatch):
    monkeypatch.setattr(_limits, "PLANTS", 1)
    door = open_door()
    await door.send(OPENING)
    with pytest.raises(Refused, match="the limit"):
        await door.send(OPENING, "second")
