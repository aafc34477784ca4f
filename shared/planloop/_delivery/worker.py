"""What a service gives the runtime, and what the runtime gives it back."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeVar

from pydantic import BaseModel
from sqlalchemy import Connection

from planloop._events.base import Event, Question

EventT = TypeVar("EventT", bound=Event)


class NotYet(Exception):
    """Raised by `answer` to be asked again after each turn, for as long as the asker waits."""


class Turn(Protocol):
    """One transaction: the worker's writes, its positions and its outgoing events, or none."""

    @property
    def db(self) -> Connection: ...

    def peek(self, kind: type[EventT]) -> EventT | None:
        """The next event of that stream: whole, in order, and not seen before."""

    def take(self, kind: type[EventT]) -> EventT:
        """Consume what `peek` gave. Events that are not taken are there again next turn."""

    def waiting(self, kind: type[EventT]) -> Sequence[EventT]:
        """All of that stream's events that have arrived and are not yet taken."""

    def emit(self, event: Event) -> None: ...

    def pause(self) -> None:
        """Let waiting `hurried` questions be answered, which must not write.

        Call it only while the worker's state is consistent.
        """


class Worker(ABC):
    """One service's state for one plant. All its methods run on one thread.

    If a step or its commit fails, the worker is thrown away and built again from the database.
    """

    @property
    @abstractmethod
    def as_of(self) -> int:
        """The last fact that answers reflect. A question may wait for a later one."""

    @abstractmethod
    def step(self, turn: Turn) -> None:
        """Called when events have arrived, again while it takes some, and every `tick_seconds`."""

    def answer(self, question: Question[Any], db: Connection) -> BaseModel | Iterator[bytes]:
        """Raise `Refused` to refuse. Writes commit before the answer leaves.

        Bytes are streamed by another thread while turns go on, so an iterator must use neither
        `db` nor state that a turn changes.
        """
        raise NotImplementedError(type(question).__name__)

    def close(self) -> None:  # noqa: B027
        """The lease is lost, or the process stops."""


@dataclass(frozen=True)
class Service:
    name: str
    open_worker: Callable[[str, Connection], Worker]
    """Load a plant's state, given its name."""
    migrations: Path | None = None
    """The folder of its own tables' migrations, if it has any beside the shared ones."""
    consumes: tuple[type[Event], ...] = ()
    emits: tuple[type[Event], ...] = ()
    questions: tuple[type[Question[Any]], ...] = ()
    tick_seconds: float | None = None
    rest_seconds: float = 0.0
    """Under a steady flow, let events pile up at least this long between turns."""
    gives_way: bool = False
    """Whether it runs at a lower priority: no promise waits for it, and it can catch up later."""
