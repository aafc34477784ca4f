"""A small service and a bare gateway in the test's own process, on real Redis and databases."""

import asyncio
import datetime as dt
import threading
from contextlib import suppress
from dataclasses import dataclass, field

from pydantic import BaseModel

from planloop._delivery import dead_letters
from planloop._delivery.bus import Bus
from planloop._delivery.replica import Replica
from planloop._delivery.worker import NotYet, Service, Worker
from planloop._events.base import Question
from planloop._events.facts import FactLogged, OrdersPlaced
from planloop._plant import effects
from planloop._plant.tables import Order
from planloop._problems import Conflict
from planloop._settings import Settings
from planloop._storage import Database, load_plant, save_changes
from planloop._storage.database import location_of
from planloop._storage.migrate import migrate

PLANT = "north"


class Tally(BaseModel):
    order_ids: list[str]


class Threshold(BaseModel):
    at_least: int = 0


class Count(Threshold, Question[Tally]):
    service = "tally"

    refuse: bool = False
    crash: bool = False


class HurriedCount(Count):
    hurried = True


class Download(Question[Tally]):
    service = "tally"

    pieces: int


@dataclass
class Script:
    """What the worker is to do wrong, and what it has done."""

    failures: dict[str, float] = field(default_factory=dict)
    """How many more times each order id makes a turn fail."""
    fails_regardless: bool = False
    failed_turns: int = 0
    may_finish: threading.Event = field(default_factory=threading.Event)
    in_long_turn: threading.Event = field(default_factory=threading.Event)
    pauses: bool = True


class TallyWorker(Worker):
    """It stores orders. One that came twice would be refused by `effects`, and be set aside."""

    def __init__(self, name, db, script):
        self.name, self.plant, self.script = name, load_plant(db, name), script

    @property
    def as_of(self):
        return len(self.plant.orders)

    def step(self, turn):
        changes = []
        while turn.peek(FactLogged):
            changes += effects.apply(self.plant, turn.take(FactLogged).fact)
        save_changes(turn.db, self.name, changes)
        for change in changes:
            if self.script.failures.get(change.key):
                self.script.failures[change.key] -= 1
                raise ValueError(f"cannot stand {change.key}")
            if change.key == "slow" and not self.script.in_long_turn.is_set():
                self.script.in_long_turn.set()
                while not self.script.may_finish.wait(0.01):
                    if self.script.pauses:
                        turn.pause()
        if self.script.fails_regardless:
            self.script.failed_turns += 1
            raise ValueError("broken")

    def answer(self, question, db):
        if isinstance(question, Download):
            return (bytes([n]) * 100_000 for n in range(question.pieces))
        if question.refuse:
            raise Conflict("not like this")
        if question.crash:
            self.plant.orders.clear()
            raise ValueError("half done")
        if len(self.plant.orders) < question.at_least:
            raise NotYet
        return Tally(order_ids=sorted(self.plant.orders))


async def until(condition, seconds=90):
    async with asyncio.timeout(seconds):
        while not (value := condition()):  # noqa: ASYNC110
            await asyncio.sleep(0.02)
    return value


class Rig:
    def __init__(self, **settings):
        self.settings = Settings(**settings)
        self.script = Script()
        self.databases = {}
        self._tasks = {}
        self.bus = self.new_gateway()

    def database(self, service):
        if service not in self.databases:
            self.databases[service] = Database(service, location_of(self.settings))
            migrate(self.databases[service], None)
        return self.databases[service]

    def new_gateway(self):
        bus = Bus(self.settings, self.database("gateway"), {"facts": ["tally"]}, ["tally"])
        bus.on_submitted = bus.on_promised = bus.on_intake = None
        return bus

    def start(self, replica):
        self._tasks[replica] = asyncio.create_task(replica.run())
        return replica

    def start_worker(self):
        service = Service(
            "tally",
            lambda name, db: TallyWorker(name, db, self.script),
            consumes=(FactLogged,),
            questions=(Count, HurriedCount, Download),
        )
        return self.start(Replica(service, self.settings, self.database("tally"), {}))

    async def stop(self, replica):
        task = self._tasks.pop(replica)
        task.cancel()
        with suppress(asyncio.CancelledError):
            await task

    async def close(self):
        self.script.may_finish.set()
        for replica in list(self._tasks):
            await self.stop(replica)
        for database in self.databases.values():
            database.close()

    def log(self, *order_ids, plant=PLANT, together=False, **event):
        """One fact for each order, or one for all."""
        orders = [
            Order(order_id=order_id, item_id="A", quantity=1, due_date=dt.date(2027, 1, 4))
            for order_id in order_ids
        ]
        with self.bus.appending(plant) as log:
            for group in [orders] if together else [[order] for order in orders]:
                fact, now = OrdersPlaced(orders=group), dt.datetime.now(dt.UTC)
                logged = FactLogged(seq=log.head + 1, fact=fact, sender="t", logged_at=now, **event)
                log.append([logged])

    async def ask(self, question=None, as_of=0, seconds=90, plant=PLANT):
        answer = await self.bus.ask(plant, question or Count(), as_of=as_of, seconds=seconds)
        return answer.order_ids

    def stored(self):
        with self.database("tally").engine.connect() as db:
            return sorted(load_plant(db, PLANT).orders)

    def dead_letters(self, service="tally"):
        with self.database(service).engine.connect() as db:
            return dead_letters.read(db)
