"""One step of a worker, and the transaction that makes it last."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, cast

import sqlalchemy as sa
import structlog

from planloop import _storage
from planloop._delivery import dead_letters, outbox
from planloop._delivery.inbox import Inbox, Letter
from planloop._delivery.worker import EventT
from planloop._events.base import Event
from planloop._storage.tables import DeadLetter, Position


class Mark(NamedTuple):
    """A position in a stream."""

    number: int = 0
    seq: int = 0


class Outcome(NamedTuple):
    marks: dict[str, Mark]
    chunks: dict[str, list[outbox.Chunk]]
    set_aside: list[DeadLetter]


class OpenTurn:
    """`up_to` hides the events of later facts, while a failure is narrowed down."""

    def __init__(
        self,
        db: sa.Connection,
        inboxes: Mapping[str, Inbox],
        up_to: float,
        pause: Callable[[], None],
    ) -> None:
        self.db = db
        self.pause = pause
        self.taken: defaultdict[str, int] = defaultdict(int)
        self.emitted: defaultdict[str, list[Event]] = defaultdict(list)
        self.touched: dict[Letter, None] = {}
        """What the worker has looked at, the latest last."""
        self._inboxes = inboxes
        self._up_to = up_to
        self._correlation_id = ""

    def peek(self, kind: type[EventT]) -> EventT | None:
        for letter in self._untaken(kind):
            self.touched.pop(letter, None)
            self.touched[letter] = None
            if event := letter.open():
                return cast(EventT, event)
            self.taken[kind.stream] += 1
        return None

    def take(self, kind: type[EventT]) -> EventT:
        event = self.peek(kind)
        if event is None:
            raise LookupError(f"no {kind.__name__} is waiting")
        self.taken[kind.stream] += 1
        self._correlation_id = event.correlation_id or self._correlation_id
        structlog.contextvars.bind_contextvars(correlation_id=self._correlation_id, seq=event.seq)
        return event

    def waiting(self, kind: type[EventT]) -> Sequence[EventT]:
        return [cast(EventT, event) for letter in self._untaken(kind) if (event := letter.open())]

    def emit(self, event: Event) -> None:
        event.correlation_id = event.correlation_id or self._correlation_id
        self.emitted[event.stream].append(event)

    def record(self, service: str, plant: str, marks: Mapping[str, Mark]) -> Outcome:
        """Write the positions, the outbox and the dead letters beside the worker's own rows."""
        outcome = Outcome({}, {}, [])
        for stream, count in self.taken.items():
            for letter in self._inboxes[stream].letters[:count]:
                if letter.letter_id is None:
                    outcome.marks[stream] = Mark(letter.number, letter.seq)
                if letter.poison:
                    outcome.set_aside.append(dead_letters.of_letter(service, plant, letter))
                elif letter.letter_id:
                    dead_letters.discard(self.db, letter.letter_id)
        for stream, events in self.emitted.items():
            chunks = outbox.chunks_of(events, after=marks.get(stream, Mark()).number)
            outbox.store(self.db, plant, stream, chunks)
            outcome.chunks[stream] = chunks
            outcome.marks[stream] = Mark(chunks[-1].number, chunks[-1].seq)
        dead_letters.store(self.db, outcome.set_aside)
        rows = ({"plant": plant, "stream": s, **m._asdict()} for s, m in outcome.marks.items())
        _storage.upsert(self.db, Position, rows)
        return outcome

    def _untaken(self, kind: type[Event]) -> Iterator[Letter]:
        letters = self._inboxes[kind.stream].letters
        for at in range(self.taken.get(kind.stream, 0), len(letters)):
            if letters[at].seq > self._up_to:
                return
            yield letters[at]
