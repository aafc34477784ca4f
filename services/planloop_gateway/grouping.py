"""Doing the work of many requests at once: a commit or a question costs as much for one."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from typing import Generic, TypeVar

In = TypeVar("In")
Out = TypeVar("Out")

_GROUP = 500


class Grouped(Generic[In, Out]):
    """One group at a time, in order. What arrives during one goes into the next together."""

    def __init__(self, work: Callable[[list[In]], Awaitable[Sequence[Out | Exception]]]) -> None:
        self._work = work
        self._waiting: list[tuple[In, asyncio.Future[Out]]] = []
        self._working: asyncio.Task[None] | None = None

    def add(self, given: In) -> asyncio.Future[Out]:
        outcome: asyncio.Future[Out] = asyncio.get_running_loop().create_future()
        self._waiting.append((given, outcome))
        if self._working is None or self._working.done():
            self._working = asyncio.create_task(self._work_off())
        return outcome

    async def _work_off(self) -> None:
        while self._waiting:
            group, self._waiting = self._waiting[:_GROUP], self._waiting[_GROUP:]
            try:
                outcomes = await self._work([given for given, _ in group])
            except Exception as error:
                outcomes = [error] * len(group)
            for (_, future), outcome in zip(group, outcomes, strict=True):
                if future.cancelled():
                    continue
                if isinstance(outcome, Exception):
                    future.set_exception(outcome)
                else:
                    future.set_result(outcome)
