"""Facts and proposals in; promises, bookings and loads out; and the order desk's questions."""

import time
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection

from planloop._delivery.facts import take_fact
from planloop._delivery.worker import NotYet, Turn, Worker
from planloop._events.base import Question
from planloop._events.derived import CapacityLoaded, PlanBooked, SupplyProposed
from planloop._events.questions import FindPlannedOrders, QuoteOrders, ReadPromises
from planloop._plant.state import Change
from planloop._storage import load_calendar, load_plant, save_calendar, save_changes
from planloop_crp.engine.capacity import Capacity
from planloop_crp.engine.outcome import Outcome
from planloop_crp.engine.planner import Planner
from planloop_crp.engine.quoting import quote, read_promises
from planloop_crp.engine.remedies import find_remedies
from planloop_crp.questions import FindRemedies
from planloop_crp.store import Progress, Store

PATIENCE_SECONDS = 0.05
"""How long a turn runs before waiting quotes are answered, and before it takes no more facts."""


class PromiseWorker(Worker):
    """The only writer of a plant's stock claims and hours."""

    def __init__(self, name: str, db: Connection) -> None:
        store = Store(name, db)
        self._name = name
        self._as_of, self._proposed, serial = store.load_progress()
        self._planner = Planner(
            load_plant(db, name), load_calendar(db, name), store.load_bookings(serial)
        )
        self._capacity = Capacity(self._planner)
        store.load_capacity(self._capacity)
        self._is_replanning = False
        self._paused_at = 0.0

    @property
    def as_of(self) -> int:
        return self._as_of

    def step(self, turn: Turn) -> None:
        planner = self._planner
        self._paused_at = started = time.monotonic()
        changes: list[Change] = []
        has_facts = has_calendar = False
        while time.monotonic() - started < PATIENCE_SECONDS or not has_facts:
            taken = take_fact(turn, planner.plant, planner.calendar, self._as_of)
            if taken is None:
                break
            logged, own, calendars = taken
            self._is_replanning = True
            self._in_slices(turn, planner.apply(logged.seq, logged.fact, own))
            self._is_replanning = False
            self._as_of = logged.seq
            changes += own
            has_facts, has_calendar = True, has_calendar or bool(calendars)
        # Proposals can wait: the promises of this turn have people waiting for them.
        if not has_facts:
            self._take_proposals(turn)
            return

        outcome = Outcome(PlanBooked(seq=self._as_of), {})
        self._in_slices(turn, planner.take_outcome_into(outcome))
        turn.emit(outcome.booked)
        store = self._store_of(turn)
        save_changes(turn.db, self._name, changes)
        if has_calendar:
            save_calendar(turn.db, self._name, planner.calendar)
        store.save_bookings(outcome, planner.assumptions)
        store.save_progress(self._progress)

    def _take_proposals(self, turn: Turn) -> None:
        capacity = self._capacity
        item_ids: set[str] = set()
        if not turn.peek(SupplyProposed):
            return
        while turn.peek(SupplyProposed):
            proposed = turn.take(SupplyProposed)
            self._pause_if_due(turn)
            capacity.note(proposed)
            item_ids.update(item.item_id for item in proposed.items)
            self._proposed = proposed.seq
        loaded = CapacityLoaded(seq=self._as_of)
        if self._proposed == self._as_of:
            self._in_slices(turn, capacity.refit_into(loaded))
            turn.emit(loaded)
        store = self._store_of(turn)
        store.save_needs(capacity, item_ids)
        store.save_loads(capacity, loaded)
        store.save_progress(self._progress)

    @property
    def _progress(self) -> Progress:
        return Progress(self._as_of, self._proposed, self._planner.ledger.serial)

    def _store_of(self, turn: Turn) -> Store:
        return Store(self._name, turn.db, lambda: self._pause_if_due(turn))

    def _in_slices(self, turn: Turn, work: Iterator[None]) -> None:
        for _ in work:
            self._pause_if_due(turn)

    def _pause_if_due(self, turn: Turn) -> None:
        if time.monotonic() - self._paused_at > PATIENCE_SECONDS:
            turn.pause()
            self._paused_at = time.monotonic()

    def answer(self, question: Question[Any], db: Connection) -> BaseModel:
        book = self._planner.book
        match question:
            case QuoteOrders():
                known = book.shop.pools
                if self._is_replanning and any(o.item_id not in known for o in question.orders):
                    raise NotYet
                return quote(book, question.orders, self._as_of, provisional=self._is_replanning)
            case ReadPromises():
                return read_promises(book, question.order_ids, self._as_of)
            case FindPlannedOrders():
                return self._capacity.find(question.planned_order_ids)
            case FindRemedies():
                if self._proposed < question.after:
                    raise NotYet
                resource_id, date, bucket = question.resource_id, question.date, question.bucket
                return find_remedies(self._capacity, resource_id, date, bucket, self._as_of)
        raise NotImplementedError(type(question).__name__)
