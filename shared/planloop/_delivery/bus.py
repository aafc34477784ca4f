"""The gateway's side of delivery. Unlike a worker, any gateway may write to any plant's log."""

import asyncio
import json
import secrets
from collections.abc import AsyncIterator, Collection, Iterator
from contextlib import AbstractAsyncContextManager, contextmanager, suppress
from functools import partial
from typing import Any, cast

import sqlalchemy as sa
from redis import RedisError

from planloop import _storage
from planloop._delivery import asking, dead_letters, fact_log, keys, leases, metrics
from planloop._delivery.broker import Entry
from planloop._delivery.connect import SETTING, forget_streams
from planloop._delivery.intake import (
    CONSUMED,
    Forwarder,
    OnIntake,
    OnPromised,
    OnSubmitted,
    take_in,
)
from planloop._delivery.mail import Kind, Mail
from planloop._delivery.replica import Readers, Replica
from planloop._delivery.tenure import Fenced
from planloop._delivery.worker import Service
from planloop._events.base import Answer, Question
from planloop._events.facts import FactLogged
from planloop._problems import Problem, Refused, Unavailable
from planloop._settings import Settings
from planloop._storage.database import Database
from planloop._storage.tables import DeadLetter, Installation

IntakeEntry = Entry

GATEWAY = "gateway"
DEFAULT_PLANT = "main"
ANSWERS_KEPT = 100_000

_ANSWERS_PER_CALL = 200
_INQUIRY_SECONDS = 3.0


class Bus(Replica):
    """The gateway sets the three `on_` callbacks before this runs."""

    on_submitted: OnSubmitted
    on_promised: OnPromised
    on_intake: OnIntake

    def __init__(
        self, settings: Settings, database: Database, readers: Readers, services: Collection[str]
    ) -> None:
        service = Service(
            GATEWAY, self._open_worker, consumes=CONSUMED, emits=(FactLogged,), rest_seconds=0.02
        )
        super().__init__(service, settings, database, readers)
        self.redis = self.broker.redis
        self.gathers_metrics = False
        self._services = [name for name in services if name != GATEWAY]
        self._installation = _installation_of(database)
        self._loop = asyncio.get_running_loop()
        self._companion = self._reading_intake
        self._announced: set[str] = set()
        self._owns_streams = False
        # Whoever writes to the default plant's intake before it opens is told so.
        self._plants.add(DEFAULT_PLANT)

    def head(self, plant: str) -> int:
        with self.database.engine.connect() as db:
            return fact_log.head(db, plant)

    def plants(self) -> list[str]:
        with self.database.engine.connect() as db:
            return fact_log.plants(db)

    @contextmanager
    def appending(self, plant: str) -> Iterator[fact_log.LockedLog]:
        """Commit facts with whatever else the caller writes, then publish them. It blocks."""
        with self.database.engine.begin() as db:
            log = fact_log.LockedLog(db, plant)
            yield log
        if self._owns_streams:
            self.outbox.publish(plant, FactLogged.stream, log.chunks)
        if plant not in self._announced:
            self._loop.call_soon_threadsafe(self._beaten.set)

    def confirm_holding(self, db: sa.Connection, plant: str) -> None:
        """A gateway that wakes from a freeze may still have intake entries that another took."""
        with suppress(KeyError, Fenced):
            return self._held[plant].seat.confirm(db)
        raise Unavailable("another gateway has taken over the plant's intake")

    async def ask(
        self, plant: str, question: Question[Answer], *, as_of: int, seconds: float
    ) -> Answer:
        parts = [part async for part in self.stream(plant, question, as_of=as_of, seconds=seconds)]
        answer = asking.answer_type(type(question)).model_validate_json(b"".join(parts))
        return cast(Answer, answer)

    def stream(
        self, plant: str, question: Question[Any], *, as_of: int, seconds: float
    ) -> AsyncIterator[bytes]:
        return asking.parts_of_answer(self, question.service, plant, question, as_of, seconds)

    async def reached(self, service: str, plant: str, *, as_of: int, seconds: float) -> None:
        """Return when that service's answers reflect the fact."""
        async for _ in asking.parts_of_answer(self, service, plant, None, as_of, seconds):
            pass

    async def answer(self, plant: str, *answers: dict[str, str]) -> None:
        for start in range(0, len(answers), _ANSWERS_PER_CALL):
            calls = self.redis.pipeline(transaction=False)
            for fields in answers[start : start + _ANSWERS_PER_CALL]:
                calls.xadd(keys.stream(plant, keys.ANSWERS), fields, maxlen=ANSWERS_KEPT)
            await calls.execute()

    async def set_aside(self, plant: str, entry: Entry, reason: str) -> None:
        letter = dead_letters.of_entry(GATEWAY, plant, keys.INTAKE, entry, reason)
        await asyncio.to_thread(dead_letters.set_aside, self.database, self.broker.blocking, letter)

    @contextmanager
    def busy_with(self, what: str, why: str) -> Iterator[None]:
        """Not ready meanwhile."""
        self._troubles[what] = why
        yield
        del self._troubles[what]

    async def unready(self) -> list[str]:
        """Why the system is not ready: each plant needs a ready holder in each service."""
        if own := self.troubles():
            return [f"{GATEWAY}: {trouble}" for trouble in own]
        members = await self._members()
        reasons = await asyncio.gather(*(self._unready(name, members) for name in self._services))
        return [reason for reason in reasons if reason]

    async def metrics(self) -> bytes:
        found: dict[str, list[metrics.Family] | None] = {GATEWAY: metrics.of_this_process()}
        if self.gathers_metrics:
            found |= dict.fromkeys(self._services)
            others = [
                m for m in await self._members() if m.service != GATEWAY and m.name == self.me.name
            ]
            replies = (asking.inquire(self, m, Kind.METRICS, _INQUIRY_SECONDS) for m in others)
            for member, reply in zip(others, await asyncio.gather(*replies), strict=True):
                found[member.service] = json.loads(reply) if reply else None
        return metrics.exposition(found)

    async def _unready(self, service: str, members: list[leases.Member]) -> str | None:
        missing, why = set(self._announced), "not running"
        inquiries = [
            asyncio.create_task(asking.inquire(self, member, Kind.STATUS, _INQUIRY_SECONDS))
            for member in members
            if member.service == service
        ]
        try:
            for inquiry in asyncio.as_completed(inquiries):
                if (reply := await inquiry) is None:
                    continue
                status = json.loads(reply)
                if status["troubles"]:
                    why = "; ".join(status["troubles"])
                elif missing := missing - set(status["plants"]):
                    why = f"no replica holds the plant {min(missing)}"
                else:
                    return None
        finally:
            for task in inquiries:
                task.cancel()
        return f"{service}: {why}"

    async def _members(self) -> list[leases.Member]:
        with suppress(RedisError):
            if self._owns_streams:
                return leases.members(await self.me.roll_call(self.redis))
        return []

    async def _introduce(self) -> None:
        """Streams that another database left are removed, unless its gateway is still there."""
        for _ in range(2 * leases.LEASE_SECONDS):
            if await self.redis.get(keys.INSTALLATION) in (None, self._installation.encode()):
                break
            if not await self.redis.exists(keys.IN_USE):
                await asyncio.to_thread(forget_streams, self.broker.blocking)
                break
            await asyncio.sleep(0.75)
        else:
            message = "another planloop, with another database, uses this Redis; give each its own"
            raise Refused(Problem(message, field=SETTING))
        await self.redis.set(keys.INSTALLATION, self._installation)
        self._owns_streams = True

    def _also_on_each_beat(self, calls: Any) -> None:
        calls.set(keys.INSTALLATION, self._installation, nx=True)
        calls.set(keys.IN_USE, 1, ex=leases.LEASE_SECONDS)
        self._announce(calls)

    def _announce(self, calls: Any) -> None:
        """The list runs out with the last gateway, so that new services never read a stale one."""
        if self._announced:
            calls.sadd(keys.PLANTS, *self._announced)
            calls.expire(keys.PLANTS, leases.LEASE_SECONDS)

    async def _house_round(self) -> None:
        await asyncio.to_thread(self.database.evict_stalled)
        plants = set(await asyncio.to_thread(self.plants))
        if plants != self._announced:
            self._announced = plants
            calls = self.redis.pipeline(transaction=False)
            self._announce(calls)
            await calls.execute()
            for member in await self._members():
                await Mail(Kind.WAKE).post(self.redis, member.address)
        await super()._house_round()
        await self._measure()

    async def _measure(self) -> None:
        for plant in self._announced:
            # A rate needs the zero before the first quote.
            metrics.QUOTE_SECONDS.labels(plant)
            # Entries leave the intake once they are handled, so its length is its lag.
            with suppress(RedisError):
                waiting = await self.redis.xlen(keys.stream(plant, keys.INTAKE))
                metrics.STREAM_LAG.labels(plant, keys.INTAKE).set(waiting)

    async def _resend(self, letter: DeadLetter) -> None:
        if letter.stream != keys.INTAKE:
            return await super()._resend(letter)
        await self.redis.xadd(
            keys.stream(letter.plant, keys.INTAKE), dead_letters.fields_of(letter)
        )
        return await asyncio.to_thread(self._discard, letter)

    def _discard(self, letter: DeadLetter) -> None:
        with self.database.autocommit() as db:
            dead_letters.discard(db, letter.letter_id)

    def _open_worker(self, plant: str, _: sa.Connection) -> Forwarder:
        return Forwarder(plant, self.on_submitted, self.on_promised, self._loop)

    def _reading_intake(self, plant: str) -> AbstractAsyncContextManager[None]:
        metrics.EVENTS.labels(plant, keys.INTAKE)
        metrics.DEAD_LETTERS.labels(plant, keys.INTAKE)
        receive = partial(take_in, self.redis, self.on_intake, self.set_aside, plant)
        return self.broker.reading(keys.stream(plant, keys.INTAKE), receive)


def _installation_of(database: Database) -> str:
    stored = sa.select(_storage.table_of(Installation).c.installation_id)
    with database.engine.begin() as db:
        database.lock_schema(db)
        if (installation := db.scalar(stored)) is None:
            installation = secrets.token_hex(8)
            _storage.insert(db, Installation, [{"singleton": 1, "installation_id": installation}])
    return str(installation)
