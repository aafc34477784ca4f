"""One plant's log: check each fact against the plant, number it, store it and publish it.

The plant in memory is only a copy of what the database holds. Facts are checked against it with
no lock held. If another gateway turns out to have written meanwhile, they are checked again under
the lock, so the numbers have no gaps and every fact was checked against all those before it.
"""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

import sqlalchemy as sa

from planloop import _limits
from planloop._delivery.bus import Bus
from planloop._events.facts import DayRolled, Fact, FactLogged, TablesChanged
from planloop._events.ramp_facts import RampPlanSaved
from planloop._http import Accepted, NoSuchPlant, Submission
from planloop._plant import effects
from planloop._plant.state import Change, Plant
from planloop._problems import Conflict, Problem, Refused
from planloop._storage import insert, save_changes
from planloop_gateway import store
from planloop_gateway.engine.admission import admit, first_day, is_news

T = TypeVar("T")
Outcome = Accepted | Exception

_REPLAY_AT_MOST = 5_000


class Entry(NamedTuple):
    submission: Submission
    correlation_id: str
    from_intake: bool = False
    """Then its `correlation_id` names the stream's entry, which is read again after a crash."""


@dataclass
class _Group:
    """Facts that the plant in memory has taken, and the database has not."""

    by_event_id: dict[str | None, FactLogged]
    events: list[FactLogged] = field(default_factory=list)
    stored: list[dict[str, object]] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)


class PlantLog:
    """For one thread at a time."""

    def __init__(self, bus: Bus, name: str) -> None:
        self._bus = bus
        self._name = name
        self._plant = Plant()
        self._group = _Group({})
        self.seq = 0

    def read(self, look: Callable[[Plant], T]) -> tuple[T, int]:
        with self._bus.database.engine.connect() as db:
            self._catch_up(db)
        if not self.seq:
            raise NoSuchPlant(self._name)
        return look(self._plant), self.seq

    def append(self, entries: Sequence[Entry]) -> list[Outcome]:
        """One commit for them all. Each is taken or refused by itself, in order."""
        try:
            with self._bus.database.engine.connect() as db:
                outcomes = self._judge(db, entries)
            if self._group.events:
                with self._bus.appending(self._name) as log:
                    if any(entry.from_intake for entry in entries):
                        self._bus.confirm_holding(log.db, self._name)
                    if log.head != self.seq:
                        self._undo()
                        outcomes = self._judge(log.db, entries)
                    log.append(self._group.events)
                    insert(log.db, store.StoredFact, self._group.stored)
                    save_changes(log.db, self._name, self._group.changes)
        except BaseException:
            # If the commit went through after all, catching up brings it back.
            self._undo()
            raise
        self.seq = self._head
        self._group = _Group({})
        return outcomes

    @property
    def _head(self) -> int:
        return self.seq + len(self._group.events)

    def _catch_up(self, db: sa.Connection) -> None:
        last = store.last_seq(db, self._name)
        if last == self.seq:
            return
        if self.seq and 0 < last - self.seq <= _REPLAY_AT_MOST:
            for logged in store.facts_between(db, self._name, self.seq, last):
                effects.apply(self._plant, logged.fact)
                self.seq = logged.seq
        else:
            self._plant, self.seq = store.snapshot(self._bus.database, self._name)

    def _undo(self) -> None:
        self._plant.commit(change.reversed() for change in reversed(self._group.changes))
        self._group = _Group({})

    def _judge(self, db: sa.Connection, entries: Sequence[Entry]) -> list[Outcome]:
        self._catch_up(db)
        ids = {entry.submission.event_id or "" for entry in entries} - {""}
        known = store.facts_by_event_id(db, self._name, ids) if ids else []
        self._group = _Group({logged.event_id: logged for logged in known})
        outcomes: list[Outcome] = []
        judged = _judged_before(entries, self._group.by_event_id)
        for at, entry in enumerate(entries):
            try:
                outcomes.append(self._recall(entry) if at < judged else self._take(entry))
            except Exception as error:
                outcomes.append(error)
        return outcomes

    def _recall(self, entry: Entry) -> Accepted:
        """What was not logged in its turn must not be logged now, after those that followed it."""
        trial = replace(entry.submission, dry_run=True)
        accepted = self._take(entry._replace(submission=trial))
        if not accepted.repeated:
            raise Conflict("this changed nothing in its turn, and later entries have been taken")
        return accepted

    def _take(self, entry: Entry) -> Accepted:
        submission = entry.submission
        if submission.event_id and (logged := self._group.by_event_id.get(submission.event_id)):
            return _repeat_of(logged, submission)
        if submission.if_head not in (None, self._head):
            raise Conflict("the plant has changed meanwhile; look again, and send it again")
        fact = submission.fact(self._plant) if callable(submission.fact) else submission.fact
        if fact is None:
            return Accepted(seq=self._head, repeated=True)
        if self._plant.is_open:
            return self._take_fact(fact, entry)
        try:
            self._open(fact, entry)
            return self._take_fact(fact, entry)
        finally:
            # A refused import, or a trial of one, does not leave an empty plant behind.
            if self._head == 1:
                self._undo()

    def _open(self, fact: Fact, entry: Entry) -> None:
        if not isinstance(fact, TablesChanged | RampPlanSaved):
            raise NoSuchPlant(self._name)
        if len(self._bus.plants()) >= _limits.PLANTS:
            message = f"there are {_limits.PLANTS} plants already, which is the limit"
            raise Refused(Problem(message, field="plant"))
        submission, now = entry.submission, dt.datetime.now().astimezone()
        pinned = self._bus.settings.today
        day = DayRolled(date=pinned) if pinned else first_day(fact, submission.row_numbers, now)
        self._take_fact(day, Entry(Submission(day, submission.sender), entry.correlation_id))

    def _take_fact(self, fact: Fact, entry: Entry) -> Accepted:
        submission, group = entry.submission, self._group
        changes = admit(self._plant, fact, submission.row_numbers)
        idle = not (submission.event_id or is_news(fact, changes))
        if idle or submission.dry_run:
            return Accepted(seq=self._head if self.seq else 0, repeated=idle)
        logged = FactLogged(
            seq=self._head + 1,
            correlation_id=entry.correlation_id,
            fact=fact,
            event_id=submission.event_id,
            sender=submission.sender,
            logged_at=dt.datetime.now(dt.UTC),
        )
        group.stored.append(store.as_stored(self._name, logged))
        group.events.append(logged)
        group.by_event_id[logged.event_id] = logged
        group.changes += changes
        self._plant.commit(changes)
        return Accepted(seq=logged.seq, repeated=False)


def _judged_before(entries: Sequence[Entry], known: Mapping[str | None, FactLogged]) -> int:
    """How many came before the last intake entry that is itself in the log."""
    logged = (
        at
        for at, (submission, correlation_id, from_intake) in enumerate(entries)
        if from_intake and submission.event_id in known
        if known[submission.event_id].correlation_id == correlation_id
    )
    return max(logged, default=0)


def _repeat_of(logged: FactLogged, submission: Submission) -> Accepted:
    # Taking another fact for a repeat would lose it in silence.
    if not callable(submission.fact) and submission.fact != logged.fact:
        message = f"{logged.event_id!r} was used for a different {logged.fact.type}"
        raise Conflict(Problem(message, field="event_id"))
    return Accepted(seq=logged.seq, repeated=True)
