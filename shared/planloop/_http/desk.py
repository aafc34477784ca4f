"""A request's way to its plant: log a fact, read the tables, ask a service."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from typing import Annotated, Any, Protocol, TypeVar

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field

from planloop._events.base import Answer, Question
from planloop._events.facts import Fact
from planloop._http.access import Caller, Forbidden, Role, caller_of
from planloop._plant.checks import RowNumbers
from planloop._plant.state import Plant
from planloop._problems import NotFound, Problem

T = TypeVar("T")

PLANT_NAME = r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,62}$"
PlantName = Annotated[str, Query(pattern=PLANT_NAME, description="The plant that this is about")]
ASK_SECONDS = 30.0


class NoSuchPlant(NotFound):
    def __init__(self, name: str) -> None:
        message = f"there is no plant {name!r}; importing tables opens one"
        super().__init__(Problem(message, field="plant"))


class Accepted(BaseModel):
    """A fact is safe in the log."""

    seq: int = Field(description="Its number; any answer `as_of` this or later reflects it")
    repeated: bool = Field(False, description="It was there already, and nothing changed")


Decide = Callable[[Plant], Fact | None]
"""Works out a fact from the plant as it stands when the fact gets its number. None is a repeat."""


@dataclass(frozen=True, slots=True)
class Submission:
    fact: Fact | Decide
    sender: str
    event_id: str | None = None
    if_head: int | None = None
    row_numbers: RowNumbers | None = None
    """Where the fact's rows stood in their files, for the refusal."""
    dry_run: bool = False


class Gateway(Protocol):
    """What the gateway puts in `app.state.gateway`. Routes reach it through a `Desk`."""

    async def head(self, plant: str) -> int: ...

    async def submit(self, plant: str, submission: Submission) -> Accepted: ...

    async def read(self, plant: str, look: Callable[[Plant], T]) -> tuple[T, int]:
        """What `look` gives, and the head at that moment."""

    async def ask(
        self, plant: str, question: Question[Answer], *, as_of: int, seconds: float
    ) -> Answer: ...

    def stream(
        self, plant: str, question: Question[Any], *, as_of: int, seconds: float
    ) -> AsyncIterator[bytes]: ...


@dataclass(frozen=True, slots=True)
class Desk:
    """One caller at one plant."""

    gateway: Gateway
    plant: str
    caller: Caller

    async def head(self) -> int:
        """The number of the plant's newest fact. A plant that has none is `NotFound`."""
        if head := await self.gateway.head(self.plant):
            return head
        raise NoSuchPlant(self.plant)

    async def submit(
        self, fact: Fact | Decide, *, event_id: str | None = None, if_head: int | None = None
    ) -> Accepted:
        """Check a fact and store it. With `if_head`, any later fact makes this a `Conflict`."""
        submission = Submission(fact, self.caller.name, event_id, if_head)
        return await self.gateway.submit(self.plant, submission)

    async def read(self, look: Callable[[Plant], T]) -> T:
        """Call `look` on the tables as of the head. No fact is logged meanwhile, so copy and go."""
        seen, _ = await self.gateway.read(self.plant, look)
        return seen

    async def ask(
        self, question: Question[Answer], *, as_of: int | None = None, seconds: float = ASK_SECONDS
    ) -> Answer:
        """The answer reflects fact `as_of`: by default the head; 0 takes whatever there is now."""
        as_of = await self._wanted(as_of)
        return await self.gateway.ask(self.plant, question, as_of=as_of, seconds=seconds)

    async def stream(
        self, question: Question[Any], *, as_of: int | None = None, seconds: float = ASK_SECONDS
    ) -> AsyncIterator[bytes]:
        """Like `ask`, for bytes. A refusal is raised here, while it can still be the status."""
        as_of = await self._wanted(as_of)
        chunks = self.gateway.stream(self.plant, question, as_of=as_of, seconds=seconds)
        first = await anext(chunks, b"")

        async def whole() -> AsyncIterator[bytes]:
            yield first
            async for chunk in chunks:
                yield chunk

        return whole()

    async def _wanted(self, as_of: int | None) -> int:
        if as_of:
            return as_of
        head = await self.head()
        return head if as_of is None else 0


def _desk_for(role: Role) -> Callable[..., Awaitable[Desk]]:
    async def desk(request: Request, plant: PlantName = "main") -> Desk:
        caller = caller_of(request)
        caller.demand(role)
        if not caller.may_see(plant):
            raise Forbidden(Problem(f"the key is not for the plant {plant!r}", field="plant"))
        return Desk(request.app.state.gateway, plant, caller)

    return desk


AsReader = Annotated[Desk, Depends(_desk_for(Role.READ))]
AsOrderEntry = Annotated[Desk, Depends(_desk_for(Role.ORDER_ENTRY))]
AsPlanner = Annotated[Desk, Depends(_desk_for(Role.PLANNER))]
AsAdmin = Annotated[Desk, Depends(_desk_for(Role.ADMIN))]
