"""One process of a service: it shares the plants out with its peers, and keeps its own going."""

import asyncio
import json
import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import structlog
from redis import AuthenticationError, RedisError

from planloop._delivery import dead_letters, keys, leases, metrics, tenure
from planloop._delivery.broker import Broker, Entry, heed_cancellation
from planloop._delivery.connect import SETTING
from planloop._delivery.holding import Companion, Holding
from planloop._delivery.mail import MAILBOX_SECONDS, Kind, Mail
from planloop._delivery.outbox import Outbox
from planloop._delivery.worker import Service
from planloop._problems import Problem, Refused
from planloop._settings import Settings
from planloop._storage.database import OUTAGES, Database, describe
from planloop._storage.tables import DeadLetter

Readers = Mapping[str, Sequence[str]]
"""The services that take each stream. An event stays in its outbox until they all have."""

_RETRY_SECONDS = 0.25

log = structlog.get_logger()


class Replica:
    def __init__(
        self, service: Service, settings: Settings, database: Database, readers: Readers
    ) -> None:
        address = secrets.token_hex(8)
        self.me = leases.Member(service.name, settings.replica or address, address)
        self.service = service
        self.settings = settings
        self.database = database
        self.broker = Broker(settings)
        self.outbox = Outbox(database, self.broker.blocking, readers)
        self.replies: dict[str, Callable[[Mail], None]] = {}
        """Who waits for the reply to each piece of mail that this process has sent."""
        self._companion: Companion | None = None
        self._plants = tenure.plants(database)
        self._held: dict[str, Holding] = {}
        self._closing: dict[str, asyncio.Task[None]] = {}
        self._progress: dict[str, dict[str, int]] = {}
        self._troubles: dict[str, str] = {"Redis": "not reached yet"}
        self._read_up_to = "0"
        self._woken = asyncio.Event()
        self._beaten = asyncio.Event()

    def troubles(self) -> list[str]:
        """Why this process is not ready. Ready is consuming, with its plants' state loaded."""
        plants = {f"plant {plant}": held.seat.trouble for plant, held in self._held.items()}
        return [f"{what}: {why}" for what, why in (self._troubles | plants).items() if why]

    async def run(self) -> None:
        """Until it is cancelled."""
        mailbox = keys.mailbox(self.me.address)
        metrics.READY.set_function(lambda: not self.troubles())
        async with self.broker.open():
            try:
                await self._join()
                async with self.broker.reading(mailbox, self._receive), asyncio.TaskGroup() as work:
                    # Leases are renewed apart from whatever may have to wait for the database.
                    work.create_task(self._keep_beating())
                    work.create_task(self._keep_house())
            finally:
                await self._sign_off()

    async def _join(self) -> None:
        while True:
            heed_cancellation()
            try:
                return await self._introduce()
            except AuthenticationError as error:
                raise Refused(Problem(f"cannot use Redis: {error}", field=SETTING)) from None
            except RedisError as error:
                self._note("Redis", error)
                await asyncio.sleep(_RETRY_SECONDS)

    async def _introduce(self) -> None:
        await self.broker.redis.ping()

    async def _keep_beating(self) -> None:
        while True:
            self._woken.clear()
            seconds = leases.BEAT_SECONDS
            try:
                await self._beat()
                self._note("Redis", None)
            except RedisError as error:
                self._note("Redis", error)
                self._progress, seconds = {}, _RETRY_SECONDS
            heed_cancellation()
            self._beaten.set()
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await self._woken.wait()

    async def _beat(self) -> None:
        for plant in [plant for plant, held in self._held.items() if held.is_over]:
            self._let_go(plant)
        held = dict(self._held)
        calls = self.broker.redis.pipeline(transaction=False)
        self.me.roll_call(calls)
        calls.smembers(keys.PLANTS)
        for plant in held:
            self.me.claim(calls, plant)
            calls.hgetall(keys.progress(plant))
        for plant, holding in held.items():
            if acknowledged := holding.acknowledgements():
                calls.hset(keys.progress(plant), mapping=acknowledged)
        calls.xtrim(keys.mailbox(self.me.address), minid=self._read_up_to, approximate=False)
        calls.expire(keys.mailbox(self.me.address), MAILBOX_SECONDS)
        self._also_on_each_beat(calls)
        alive, announced, *results = await calls.execute()

        self._progress = {}
        for (plant, holding), renewed, progress in zip(
            held.items(), results[::2], results[1::2], strict=False
        ):
            if renewed:
                self._progress[plant] = {name.decode(): int(n) for name, n in progress.items()}
                holding.note(self._progress[plant])
            else:
                log.warning("lost the lease", plant=plant)
                self._let_go(plant)
        self._plants.update(name.decode() for name in announced)
        await self._share_out([m for m in leases.members(alive) if m.service == self.me.service])

    def _also_on_each_beat(self, calls: Any) -> None:
        """The gateway has more to say."""

    async def _share_out(self, peers: list[leases.Member]) -> None:
        share = leases.fair_share(self._plants, peers)
        if len(self._held) > share:
            plant = max(self._held)
            self._let_go(plant)
            await self.me.release(self.broker.redis, plant)
            return
        for plant in sorted(self._plants - self._held.keys() - self._closing.keys()):
            if len(self._held) < share and await self.me.claim(self.broker.redis, plant):
                log.info("took the lease", plant=plant)
                self._held[plant] = Holding(
                    self.service, plant, self.database, self.broker, self.outbox, self._companion
                )

    def _let_go(self, plant: str) -> None:
        task = self._closing[plant] = self._held.pop(plant).task

        def closed(_: object) -> None:
            del self._closing[plant]
            self._woken.set()
            if not task.cancelled():
                log.error("the plant was dropped", plant=plant, exc_info=task.exception())

        task.add_done_callback(closed)
        task.cancel()

    async def _keep_house(self) -> None:
        while True:
            heed_cancellation()
            await self._beaten.wait()
            self._beaten.clear()
            try:
                await self._house_round()
                self._note("database", None)
            except OUTAGES as error:
                self._note("database", error)
            except RedisError as error:
                self._note("Redis", error)

    async def _house_round(self) -> None:
        for letter in await asyncio.to_thread(self._tend, self._progress, set(self._held)):
            if letter.plant in self._held:
                await self._resend(letter)

    def _tend(self, progress: Mapping[str, Mapping[str, int]], held: set[str]) -> list[DeadLetter]:
        for span in self.outbox.spans():
            if span.plant in held:
                self.outbox.tend(span, progress.get(span.plant))
        with self.database.engine.connect() as db:
            return dead_letters.read(db, only_to_resend=True)

    async def _resend(self, letter: DeadLetter) -> None:
        self._held[letter.plant].seat.wake(resends=True)

    async def _receive(self, entries: list[Entry]) -> None:
        self._read_up_to = entries[-1].entry_id
        for entry in entries:
            try:
                await self._handle(Mail.of(entry.fields))
            except (KeyError, ValueError, TypeError, IndexError, RedisError) as error:
                log.warning("dropped a piece of mail", error=describe(error))

    async def _handle(self, mail: Mail) -> None:
        redis = self.broker.redis
        match mail.kind:
            case Kind.QUESTION if (held := self._held.get(mail.plant)) and not held.is_over:
                held.seat.questions.add(mail)
                held.seat.wake()
            case Kind.QUESTION:
                await mail.reply(redis, Kind.NOT_HERE)
            case Kind.STATUS:
                status = {"troubles": self.troubles(), "plants": list(self._held)}
                await mail.reply(redis, Kind.ANSWER, json.dumps(status).encode())
            case Kind.METRICS:
                await mail.reply(redis, Kind.ANSWER, json.dumps(metrics.of_this_process()).encode())
            case Kind.WAKE:
                self._woken.set()
            case _ if waiter := self.replies.get(mail.mail_id):
                waiter(mail)

    def _note(self, what: str, error: Exception | None) -> None:
        """An outage is logged when it begins and when it ends, not at every try."""
        before = self._troubles.pop(what, None)
        if error:
            self._troubles[what] = describe(error)
            if before != self._troubles[what]:
                log.warning(f"cannot use the {what} server", error=self._troubles[what])
        elif before:
            log.info(f"using the {what} server")

    async def _sign_off(self) -> None:
        """Peers take over at their next beat, instead of when the leases run out."""
        plants = list(self._held)
        for plant in plants:
            self._let_go(plant)
        await asyncio.gather(*self._closing.values(), return_exceptions=True)
        calls = self.broker.redis.pipeline(transaction=False)
        self.me.sign_off(calls)
        calls.unlink(keys.mailbox(self.me.address))
        for plant in plants:
            self.me.release(calls, plant)
        with suppress(RedisError, TimeoutError):
            await asyncio.wait_for(calls.execute(), 1)
