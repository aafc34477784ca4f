"""What reaches the gateway by stream: clients' entries, and the facts that services hand in."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

import structlog
from redis import RedisError

from planloop._delivery import keys, metrics
from planloop._delivery.broker import Entry
from planloop._delivery.worker import Turn, Worker
from planloop._events.facts import DaySubmitted, FactSubmitted, RampSubmitted
from planloop._problems import Refused, Unavailable
from planloop._storage.database import OUTAGES, describe

SUBMITTED: tuple[type[FactSubmitted], ...] = (DaySubmitted, RampSubmitted)

OnSubmitted = Callable[[str, FactSubmitted], Coroutine[Any, Any, None]]
OnIntake = Callable[[str, list[Entry]], Awaitable[None]]
SetAside = Callable[[str, Entry, str], Awaitable[None]]

_RETRY_SECONDS = 0.5

log = structlog.get_logger()


class SubmittedFacts(Worker):
    """The log commits before this worker's position, so a fact may be handed over twice."""

    as_of = 0

    def __init__(self, plant: str, handle: OnSubmitted, loop: asyncio.AbstractEventLoop) -> None:
        self._plant = plant
        self._handle = handle
        self._loop = loop

    def step(self, turn: Turn) -> None:
        for kind in SUBMITTED:
            while turn.peek(kind):
                submitted = turn.take(kind)
                logging = self._handle(self._plant, submitted)
                try:
                    asyncio.run_coroutine_threadsafe(logging, self._loop).result()
                except Unavailable:
                    raise
                except Refused as refusal:
                    log.info("a service's fact was overtaken", reason=str(refusal))


async def take_in(
    redis: Any, handle: OnIntake, set_aside: SetAside, plant: str, entries: list[Entry]
) -> None:
    """An entry leaves the stream when it has been handled, or set aside, and not before."""
    batches = [entries]
    while batches:
        batch = batches[0]
        try:
            try:
                await handle(plant, batch)
            except (*OUTAGES, Unavailable, RedisError):
                raise
            except Exception as error:
                if len(batch) > 1:
                    batches[:1] = [[entry] for entry in batch]
                    continue
                log.exception("an intake entry cannot be handled", plant=plant)
                await set_aside(plant, batch[0], describe(error))
            await redis.xdel(keys.stream(plant, keys.INTAKE), *(entry.entry_id for entry in batch))
        except (*OUTAGES, Unavailable, RedisError) as error:
            log.warning("the intake waits", plant=plant, error=describe(error))
            await asyncio.sleep(_RETRY_SECONDS)
        else:
            metrics.EVENTS.labels(plant, keys.INTAKE).inc(len(batches.pop(0)))
