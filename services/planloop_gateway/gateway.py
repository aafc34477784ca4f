"""The way from requests, which are many and wait on one loop, to each plant's log and services."""

import asyncio
import secrets
from collections import deque
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from planloop._delivery.bus import Bus
from structlog.contextvars import get_contextvars

from planloop._events.base import Answer, Question
from planloop._http import Accepted, Submission
from planloop._plant.state import Plant
from planloop_gateway.log import Entry, Outcome, PlantLog

T = TypeVar("T")

_GROUP_FACTS = 500


class _Writer:
    """A log on its own thread. What arrives during one commit goes into the next together."""

    def __init__(self, log: PlantLog) -> None:
        self.log = log
        self._thread = ThreadPoolExecutor(1, "log")
        self._waiting: deque[tuple[Entry, Future[Accepted]]] = deque()

    def submit(self, entry: Entry) -> asyncio.Future[Accepted]:
        outcome: Future[Accepted] = Future()
        self._waiting.append((entry, outcome))
        self._thread.submit(self._commit_waiting)
        return asyncio.wrap_future(outcome)

    def submit_together(self, entries: Sequence[Entry]) -> asyncio.Future[list[Outcome]]:
        return asyncio.wrap_future(self._thread.submit(self.log.append, entries))

    def read(self, look: Callable[[Plant], T]) -> asyncio.Future[T]:
        return asyncio.wrap_future(self._thread.submit(self.log.read, look))

    def _commit_waiting(self) -> None:
        group = [self._waiting.popleft() for _ in range(min(len(self._waiting), _GROUP_FACTS))]
        group = [
            (entry, future) for entry, future in group if future.set_running_or_notify_cancel()
        ]
        outcomes: list[Outcome]
        try:
            outcomes = self.log.append([entry for entry, _ in group]) if group else []
        except Exception as error:
            outcomes = [error] * len(group)
        for (_, future), outcome in zip(group, outcomes, strict=True):
            if isinstance(outcome, Exception):
                future.set_exception(outcome)
            else:
                future.set_result(outcome)


class LogGateway:
    """The `Gateway` that every route's `Desk` talks to."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._writers: dict[str, _Writer] = {}

    async def head(self, plant: str) -> int:
        return await asyncio.to_thread(self._bus.head, plant)

    async def submit(self, plant: str, submission: Submission) -> Accepted:
        correlation_id = get_contextvars().get("correlation_id") or secrets.token_hex(8)
        entry = Entry(submission, correlation_id)
        return await self._with_writer(plant, lambda writer: writer.submit(entry))

    async def submit_together(self, plant: str, entries: Sequence[Entry]) -> list[Outcome]:
        """In this order and in one commit. An outage is raised, and then none was taken."""
        return await self._with_writer(plant, lambda writer: writer.submit_together(entries))

    async def read(self, plant: str, look: Callable[[Plant], T]) -> T:
        return await self._with_writer(plant, lambda writer: writer.read(look))

    async def ask(
        self, plant: str, question: Question[Answer], *, as_of: int, seconds: float
    ) -> Answer:
        return await self._bus.ask(plant, question, as_of=as_of, seconds=seconds)

    def stream(
        self, plant: str, question: Question[Any], *, as_of: int, seconds: float
    ) -> AsyncIterator[bytes]:
        return self._bus.stream(plant, question, as_of=as_of, seconds=seconds)

    async def load_plants(self) -> None:
        """Read every plant into memory, so that no order has to wait for that."""
        for plant in await asyncio.to_thread(self._bus.plants):
            if plant not in self._writers or not self._writers[plant].log.seq:
                await self.read(plant, lambda _: None)

    async def _with_writer(self, plant: str, use: Callable[[_Writer], asyncio.Future[T]]) -> T:
        if plant not in self._writers:
            self._writers[plant] = _Writer(PlantLog(self._bus, plant))
        writer = self._writers[plant]
        try:
            return await use(writer)
        finally:
            # Anyone can name a plant that does not exist, and that must not cost a thread each.
            if not writer.log.seq:
                self._writers.pop(plant, None)
