"""What reaches the gateway by stream: clients' entries, services' own facts, and promises."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Any

import structlog
from redis import RedisError

from planloop._delivery import keys, metrics
from planloop._delivery.broker import Entry, heed_cancellation
from planloop._delivery.worker import Turn, Worker
from planloop._events.base import Event
from planloop._events.facts import DaySubmitted, FactSubmitted, RampSubmitted
from planloop._events.plan import PromiseGiven
from planloop._problems import Refused, Unavailable
from planloop._storage.database import OUTAGES, describe


class PromisesGiven(Event):
    """The part of `PlanBooked` that the gateway passes on. Its supplies are left unparsed."""

    stream = "bookings"

    history: list[PromiseGiven] = []


_SUBMITTED: tuple[type[FactSubmitted], ...] = (DaySubmitted, RampSubmitted)
CONSUMED: tuple[type[Event], ...] = (*_SUBMITTED, PromisesGiven)

OnSubmitted = Callable[[str, FactSubmitted], Coroutine[Any, Any, None]]
OnPromised = Callable[[str, Sequence[PromiseGiven]], Coroutine[Any, Any, None]]
OnIntake = Callable[[str, list[Entry]], Awaitable[None]]
SetAside = Callable[[str, Entry, str], Awaitable[None]]

_RETRY_SECONDS = 0.5

log = structlog.get_logger()


class Forwarder(Worker):
    """The gateway acts before this worker's position commits, so it may get an event twice."""

    def __init__(
        self,
        plant: str,
        on_submitted: OnSubmitted,
        on_promised: OnPromised,
        loop: asyncio.AbstractEventLoop,
    ) -> None:
        self._plant = plant
        self._on_submitted = on_submitted
        self._on_promised = on_promised
        self._loop = loop

    @property
    def as_of(self) -> int:
        return 0

    def step(self, turn: Turn) -> None:
        for kind in _SUBMITTED:
            while turn.peek(kind):
                self._run(self._on_submitted(self._plant, turn.take(kind)))
        history = []
        while turn.peek(PromisesGiven):
            history += turn.take(PromisesGiven).history
        if history:
            self._run(self._on_promised(self._plant, history))

    def _run(self, work: Coroutine[Any, Any, None]) -> None:
        try:
            asyncio.run_coroutine_threadsafe(work, self._loop).result()
        except RedisError as error:
            raise Unavailable(describe(error)) from None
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
        heed_cancellation()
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
