"""The way from requests, which are many and wait on one loop, to each plant's log and services."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from structlog.contextvars import get_contextvars

from planloop._delivery.bus import Bus
from planloop._events.base import Answer, Question
from planloop._http import Accepted, Submission
from planloop._plant.state import Plant
from planloop_gateway.grouping import Grouped
from planloop_gateway.log import Entry, Outcome, PlantLog

T = TypeVar("T")


class _Writer:
    """A plant's log, on a thread of its own."""

    def __init__(self, log: PlantLog) -> None:
        self.log = log
        self.users = 0
        self.commits: Grouped[Entry, Accepted] = Grouped(self.append)
        self._thread = ThreadPoolExecutor(1, "log")

    async def append(self, entries: Sequence[Entry]) -> list[Outcome]:
        return await asyncio.wrap_future(self._thread.submit(self.log.append, entries))

    async def read(self, look: Callable[[Plant], T]) -> tuple[T, int]:
        return await asyncio.wrap_future(self._thread.submit(self.log.read, look))

    def close(self) -> None:
        self._thread.shutdown(wait=False)


class LogGateway:
    """The `Gateway` that every route's `Desk` talks to."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._writers: dict[str, _Writer] = {}

    async def head(self, plant: str) -> int:
        return await asyncio.to_thread(self._bus.head, plant)

    async def submit(self, plant: str, submission: Submission) -> Accepted:
        correlation_id = get_contextvars().get("correlation_id") or secrets.token_hex(8)
        with self._writer(plant) as writer:
            return await writer.commits.add(Entry(submission, correlation_id))

    async def submit_together(self, plant: str, entries: Sequence[Entry]) -> list[Outcome]:
        """In this order and in one commit. An outage is raised, and then none was taken."""
        with self._writer(plant) as writer:
            return await writer.append(entries)

    async def read(self, plant: str, look: Callable[[Plant], T]) -> tuple[T, int]:
        with self._writer(plant) as writer:
            return await writer.read(look)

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

    @contextmanager
    def _writer(self, plant: str) -> Iterator[_Writer]:
        if plant not in self._writers:
            self._writers[plant] = _Writer(PlantLog(self._bus, plant))
        writer = self._writers[plant]
        writer.users += 1
        try:
            yield writer
        finally:
            # Anyone can name a plant that does not exist, and that must not cost a thread each.
            writer.users -= 1
            if not (writer.users or writer.log.seq):
                self._writers.pop(plant).close()
