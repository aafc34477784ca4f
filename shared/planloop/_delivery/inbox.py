"""Events on their way in: whole, in order and once, however the broker delivers their entries."""

import datetime as dt
from collections import deque
from dataclasses import dataclass

from pydantic import ValidationError
from pydantic_core import from_json

from planloop._delivery.broker import Entry
from planloop._events.base import Event
from planloop._events.derived import CalendarChanged
from planloop._events.facts import FactLogged, FactSubmitted, TablesChanged


class LaterVersion(Exception):
    """An event from a later planloop is not poison: it waits for this service's upgrade."""


@dataclass(eq=False, slots=True)
class Letter:
    """One event. `number` is that of its last entry; a dead letter sent again has `letter_id`."""

    kind: type[Event]
    number: int
    seq: int
    body: bytes
    letter_id: str | None = None
    poison: str | None = None
    """Why it is set aside when it is taken. The worker gets an empty event in its place."""
    _event: Event | None = None

    def open(self) -> Event | None:
        """None when it is poison, and no empty event can stand in for it."""
        if self._event is None:
            event = self._decode()
            self._event = self._stand_in(event) if self.poison else event
        return self._event

    def close(self) -> None:
        """Forget the decoded event, which a failed turn may have changed."""
        self._event = None

    def _decode(self) -> Event | None:
        known = self.kind.model_fields["version"].default
        try:
            event = self.kind.model_validate_json(self.body)
        except ValidationError as invalid:
            if _version_of(self.body) > known:
                raise LaterVersion(f"{self.kind.stream} holds events of a later version") from None
            first = invalid.errors(include_input=False)[0]
            where = ".".join(map(str, first["loc"]))
            self.poison = f"not a valid {self.kind.__name__}: {where} {first['msg']}"
            return None
        if event.version > known:
            raise LaterVersion(f"{self.kind.stream} holds events of a later version")
        event.seq = self.seq
        return event

    def _stand_in(self, event: Event | None) -> Event | None:
        """Others wait for an answer to each number, so the number goes on without its content."""
        common = {"seq": self.seq, "correlation_id": event.correlation_id if event else ""}
        if self.kind is FactLogged:
            empty = {"fact": TablesChanged(), "sender": "", "logged_at": dt.datetime.now(dt.UTC)}
            return FactLogged.model_validate(common | empty)
        if isinstance(event, CalendarChanged):
            return CalendarChanged.model_validate(
                common | event.model_dump(include={"today", "horizon_days"})
            )
        if issubclass(self.kind, FactSubmitted | CalendarChanged):
            return None
        return self.kind.model_validate(common)


def _version_of(body: bytes) -> int:
    try:
        version = from_json(body)["version"]
    except (ValueError, TypeError, KeyError):
        return 0
    return version if isinstance(version, int) else 0


class Inbox:
    """The event loop calls `receive`. The worker's thread calls the rest."""

    def __init__(self, kind: type[Event], position: int) -> None:
        self.kind = kind
        self.received = position
        self.committed = position
        self.letters: list[Letter] = []
        self._arrived: deque[Letter] = deque()
        self._parts: list[bytes] = []

    def receive(self, entries: list[Entry]) -> list[Entry]:
        """Repeats are skipped, and so is all after a gap. Gives what no outbox can have sent."""
        strays = []
        for entry in entries:
            try:
                number, seq, more = (int(entry.fields[n]) for n in (b"number", b"seq", b"more"))
                body = entry.fields[b"json"]
            except (KeyError, ValueError):
                strays.append(entry)
                continue
            if number == self.received + 1:
                self.received = number
                self._parts.append(body)
                if not more:
                    self._arrived.append(Letter(self.kind, number, seq, b"".join(self._parts)))
                    self._parts.clear()
        return strays

    def collect(self) -> None:
        """A turn sees what had arrived when it began, so it ends however steady the flow."""
        while self._arrived:
            self.letters.append(self._arrived.popleft())

    def commit(self, taken: int) -> None:
        self.committed = max([self.committed, *(letter.number for letter in self.letters[:taken])])
        del self.letters[:taken]

    def return_to(self, position: int) -> None:
        """After a failure only the database knows whether the last commit went through."""
        self.collect()
        self.committed = position
        self.letters = [one for one in self.letters if one.number > position or one.letter_id]
        for letter in self.letters:
            letter.close()
