"""A plant that this replica has the lease of: its streams, and the seat that they feed."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from functools import partial

import structlog
from redis import RedisError
from sqlalchemy.exc import IntegrityError

from planloop._delivery import dead_letters, keys, metrics
from planloop._delivery.broker import Broker, Entry
from planloop._delivery.inbox import Inbox
from planloop._delivery.outbox import Outbox
from planloop._delivery.seat import Seat
from planloop._delivery.worker import Service
from planloop._storage.database import OUTAGES, Database, describe

_RETRY_SECONDS = 0.5
_LEAVE_SECONDS = 5.0
_REWIND = """
if tonumber(redis.call('HGET', KEYS[1], ARGV[1]) or 0) > tonumber(ARGV[2]) then
    redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
end
"""

log = structlog.get_logger()

Companion = Callable[[str], AbstractAsyncContextManager[None]]
"""Other work that only the holder of a plant may do."""


class Holding:
    def __init__(
        self,
        service: Service,
        plant: str,
        database: Database,
        broker: Broker,
        outbox: Outbox,
        companion: Companion | None,
    ) -> None:
        self.seat = Seat(service, plant, database, outbox, broker.blocking)
        self._service = service
        self._plant = plant
        self._database = database
        self._broker = broker
        self._companion = companion
        self._published: dict[str, int] = {}
        self._behind_at: dict[str, int] = {}
        self._stuck = asyncio.Event()
        self.task = asyncio.create_task(self._hold())

    @property
    def is_over(self) -> bool:
        thread = self.seat.thread
        return self.task.done() or (thread.ident is not None and not thread.is_alive())

    def acknowledgements(self) -> dict[str, int]:
        name = self._service.name
        return {f"{stream}:{name}": inbox.committed for stream, inbox in self.seat.inboxes.items()}

    def note(self, progress: Mapping[str, int]) -> None:
        """A reader that has been behind from one beat to the next, without moving, has a gap."""
        for stream, inbox in self.seat.inboxes.items():
            self._published[stream] = progress.get(stream, 0)
            was_at = self._behind_at.pop(stream, None)
            if inbox.received == was_at and inbox.received < self._published[stream]:
                self._stuck.set()
            elif inbox.received < self._published[stream]:
                self._behind_at[stream] = inbox.received

    async def _hold(self) -> None:
        seat = self.seat
        try:
            await self._take_over()
            self._show_metrics()
            seat.thread.start()
            async with AsyncExitStack() as alongside:
                if self._companion:
                    await alongside.enter_async_context(self._companion(self._plant))
                while True:
                    await self._read_until_stuck()
                    await self._ask_again()
        finally:
            seat.leave()
            kinds = (*self._service.consumes, *self._service.emits)
            metrics.forget(self._plant, (kind.stream for kind in kinds))
            if seat.thread.ident is None:
                await asyncio.to_thread(seat.questions.hand_back)
            else:
                await asyncio.to_thread(seat.thread.join, _LEAVE_SECONDS)

    async def _take_over(self) -> None:
        while True:
            try:
                return await asyncio.to_thread(self.seat.take_over)
            except (*OUTAGES, IntegrityError) as error:
                self.seat.trouble = describe(error)
                self.seat.questions.drop_expired()
                await asyncio.sleep(_RETRY_SECONDS)

    async def _read_until_stuck(self) -> None:
        async with AsyncExitStack() as readers:
            for stream, inbox in self.seat.inboxes.items():
                receive: Callable[[list[Entry]], Awaitable[None]] = partial(self._receive, inbox)
                key = keys.stream(self._plant, stream)
                await readers.enter_async_context(self._broker.reading(key, receive))
            self._stuck.clear()
            await self._stuck.wait()

    async def _ask_again(self) -> None:
        """Setting back what counts as published makes the producer send it again."""
        for stream, inbox in self.seat.inboxes.items():
            if inbox.received < self._published[stream]:
                about = {"plant": self._plant, "stream": stream, "after": inbox.received}
                log.warning("entries are missing; asking for them again", **about)
                progress = keys.progress(self._plant)
                try:
                    await self._broker.redis.eval(_REWIND, 1, progress, stream, inbox.received)
                except RedisError:
                    return

    async def _receive(self, inbox: Inbox, entries: list[Entry]) -> None:
        before = inbox.received
        strays = inbox.receive(entries)
        if inbox.received > before:
            self.seat.wake(news=True)
        for entry in strays:
            reason = "this is not an entry that a planloop service wrote"
            letter = dead_letters.of_entry(
                self._service.name, self._plant, inbox.kind.stream, entry, reason
            )
            await asyncio.to_thread(
                dead_letters.set_aside, self._database, self._broker.blocking, letter
            )

    def _show_metrics(self) -> None:
        metrics.HANDLER_SECONDS.labels(self._plant)
        metrics.FAILURES.labels(self._plant)
        for kind in self._service.emits:
            metrics.OUTBOX_PENDING.labels(self._plant, kind.stream)
        for stream, inbox in self.seat.inboxes.items():
            labels = self._plant, stream
            metrics.EVENTS.labels(*labels)
            metrics.DEAD_LETTERS.labels(*labels)
            metrics.STREAM_PENDING.labels(*labels).set_function(partial(_pending, inbox))
            metrics.STREAM_LAG.labels(*labels).set_function(partial(self._lag, inbox))

    def _lag(self, inbox: Inbox) -> int:
        return max(self._published.get(inbox.kind.stream, 0), inbox.received) - inbox.committed


def _pending(inbox: Inbox) -> int:
    return inbox.received - inbox.committed
