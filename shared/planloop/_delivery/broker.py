"""The connections to Redis: FastStream to consume streams, and plain clients for the rest."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple

import redis
import redis.asyncio
from faststream.message import StreamMessage
from faststream.redis import RedisBroker, StreamSub
from redis.asyncio.retry import Retry as AsyncRetry
from redis.backoff import ExponentialBackoff, NoBackoff
from redis.retry import Retry

from planloop._delivery.connect import redis_url
from planloop._settings import Settings

_COMMAND_SECONDS = 10
_BLOCK_SECONDS = 30
_ENTRIES_PER_READ = 200
# Each stream of each plant has a connection that waits on it.
_CONNECTIONS = 100_000


class Entry(NamedTuple):
    entry_id: str
    fields: dict[bytes, bytes]


class Broker:
    """`redis` is for the event loop and `blocking` for threads. Both fail fast; readers retry."""

    def __init__(self, settings: Settings) -> None:
        url = redis_url(settings)
        options: dict[str, Any] = {
            "socket_timeout": _COMMAND_SECONDS,
            "max_connections": _CONNECTIONS,
        }
        # One more try replaces a connection that died with an earlier server.
        self.redis: Any = redis.asyncio.from_url(url, retry=AsyncRetry(NoBackoff(), 1), **options)
        self.blocking: Any = redis.from_url(url, retry=Retry(NoBackoff(), 1), **options)
        self._readers = RedisBroker(
            url,
            max_connections=_CONNECTIONS,
            socket_timeout=_BLOCK_SECONDS + _COMMAND_SECONDS,
            retry=AsyncRetry(_Backoff(), -1),
            parser=_unparsed,
            decoder=_entries,
            apply_types=False,
            graceful_timeout=0.1,
            logger=None,  # type: ignore[arg-type]
        )

    @asynccontextmanager
    async def open(self) -> AsyncIterator[None]:
        await self._readers.start()
        try:
            yield
        finally:
            await self._readers.stop()
            await self.redis.aclose()
            self.blocking.close()

    @asynccontextmanager
    async def reading(
        self, key: str, receive: Callable[[list[Entry]], Awaitable[None]]
    ) -> AsyncIterator[None]:
        """Hand over all that a stream holds and gains, in order.

        There is no consumer group: a reader's position is in its database, so an emptied Redis
        has nothing to forget.
        """
        subscriber = self._readers.subscriber(
            stream=StreamSub(
                key,
                last_id="0",
                batch=True,
                max_records=_ENTRIES_PER_READ,
                polling_interval=_BLOCK_SECONDS * 1000,
            ),
            persistent=False,
            no_reply=True,
        )

        @subscriber
        async def handle(entries: list[Entry]) -> None:
            await receive(entries)

        try:
            # While Redis is away the start times out, and the subscriber goes on trying.
            with suppress(TimeoutError):
                await subscriber.start()
            heed_cancellation()
            yield
        finally:
            await subscriber.stop()


def heed_cancellation() -> None:
    """For loops around Redis: before Python 3.12, one that comes as a command is sent is lost."""
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError


class _Backoff(ExponentialBackoff):
    def compute(self, failures: int) -> float:
        # The count has no end, and two to its power would overflow.
        return super().compute(min(failures, 10))


async def _unparsed(message: Any) -> StreamMessage[Any]:
    # FastStream's own parser would strand a whole batch for one entry that is not JSON.
    return StreamMessage(message, b"")


async def _entries(message: StreamMessage[Any]) -> Any:
    raw = message.raw_message
    return [Entry(i.decode(), f) for i, f in zip(raw["message_ids"], raw["data"], strict=True)]
