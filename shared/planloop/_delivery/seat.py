"""One worker at work on its own thread: turns, the questions between them, and recovery."""

import gc
import math
import threading
import time
from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
import structlog

from planloop._delivery import dead_letters, metrics, tenure
from planloop._delivery.answering import QuestionFailed, Questions
from planloop._delivery.inbox import Inbox, LaterVersion, Letter
from planloop._delivery.inquest import Inquest
from planloop._delivery.outbox import Outbox
from planloop._delivery.turn import Mark, OpenTurn
from planloop._delivery.worker import Service, Worker
from planloop._problems import Unavailable
from planloop._storage.database import OUTAGES, Database, describe

_NOT_POISON = (*OUTAGES, Unavailable, LaterVersion, QuestionFailed, MemoryError)
_LONGEST_BACKOFF_SECONDS = 5.0
_IDLE_SECONDS = 30.0
_FLOOD = 5
"""Events of one stream in one turn."""
_LONGEST_REST_SECONDS = 1.0

log = structlog.get_logger()


class _Leaving(BaseException):
    """Ends a long turn at its next pause. It is not for the worker to catch."""


class Seat:
    """The event loop fills `inboxes` and `questions`, and calls `wake`."""

    def __init__(
        self, service: Service, plant: str, database: Database, outbox: Outbox, redis: Any
    ) -> None:
        self.inboxes: dict[str, Inbox] = {}
        self.questions = Questions(service, redis)
        self.trouble: str | None = "loading"
        self.thread = threading.Thread(target=self._work, name=plant, daemon=True)
        self._service = service
        self._plant = plant
        self._database = database
        self._outbox = outbox
        self._redis = redis
        self._tenure = 0
        self._marks: dict[str, Mark] = {}
        self._inquest = Inquest()
        self._failures = 0
        self._has_news = False
        self._is_flooded = False
        self._has_resends = False
        self._woken = threading.Event()
        self._leaving = threading.Event()

    def take_over(self) -> None:
        self._tenure, marks = tenure.begin(self._database, self._plant)
        self.inboxes = {
            kind.stream: Inbox(kind, marks.get(kind.stream, Mark()).number)
            for kind in self._service.consumes
        }

    def wake(self, news: bool = False, resends: bool = False) -> None:
        if news or resends:
            self._has_news = True
        if resends:
            self._has_resends = True
        self._woken.set()

    def confirm(self, db: sa.Connection) -> None:
        """For a write on another thread that only the plant's holder may make."""
        try:
            tenure.confirm(db, self._plant, self._tenure)
        except tenure.Fenced:
            self.leave()
            raise

    def leave(self) -> None:
        self._leaving.set()
        self._woken.set()

    def _work(self) -> None:
        structlog.contextvars.bind_contextvars(plant=self._plant)
        while not self._leaving.is_set():
            try:
                self._load_and_serve()
            except _Leaving:
                break
            except tenure.Fenced:
                log.warning("another replica has taken the plant; this turn is dropped")
                break
            except Exception as error:
                self._note(error)
            # A plant's objects refer to each other, and a full collection is otherwise rare.
            gc.collect()
            self.questions.drop_expired()
            self._leaving.wait(min(0.02 * 2 ** min(self._failures, 10), _LONGEST_BACKOFF_SECONDS))
        self.trouble = "handed over"
        self.questions.hand_back()

    def _note(self, error: Exception) -> None:
        self._failures += 1
        self.trouble = describe(error)
        metrics.FAILURES.labels(self._plant).inc()
        expected = isinstance(error, (*OUTAGES, Unavailable, LaterVersion))
        log.error("the worker starts again", error=self.trouble, exc_info=not expected)

    def _load_and_serve(self) -> None:
        with self._database.connect_for(self._plant) as db:
            self._marks = tenure.marks(db, self._plant)
            worker = self._service.open_worker(self._plant, db)
            self._settle(db, keep=True)
        try:
            for stream, inbox in self.inboxes.items():
                inbox.return_to(self._marks.get(stream, Mark()).number)
            self._has_resends = True
            self.questions.unpark()
            if not self._failures:
                self.trouble = None
            self._serve(worker)
        finally:
            worker.close()

    def _serve(self, worker: Worker) -> None:
        tick_seconds = self._service.tick_seconds or math.inf
        ended = busy_seconds = tick = 0.0
        while not self._leaving.is_set():
            self._woken.clear()
            if self.questions:
                with self._database.connect_for(self._plant) as db:
                    self.questions.answer(worker, db, lambda keep: self._settle(db, keep))
            now, rested = time.monotonic(), ended + self._rest_after(busy_seconds)
            if now >= tick or (self._has_news and now >= rested):
                self._has_news = False
                if self._turn(worker):
                    ended = time.monotonic()
                    busy_seconds = ended - now
                tick = time.monotonic() + tick_seconds
                self.questions.unpark()
            elif not self.questions:
                due = min(tick, rested if self._has_news else math.inf, now + _IDLE_SECONDS)
                if not self._woken.wait(due - now):
                    self.questions.drop_expired()

    def _rest_after(self, busy_seconds: float) -> float:
        """In a flood of facts, longer rests make larger batches and leave the cores to crp."""
        least = self._service.rest_seconds
        if least and self._is_flooded and not self.questions.are_parked:
            return max(least, min(4 * busy_seconds, _LONGEST_REST_SECONDS))
        return least

    def _settle(self, db: sa.Connection, keep: bool) -> None:
        """End a transaction that is not a turn's. What it wrote may give the worker work."""
        if keep and self._database.has_written(db):
            tenure.confirm(db, self._plant, self._tenure)
            db.commit()
            self._has_news = True
        else:
            db.rollback()

    def _turn(self, worker: Worker) -> bool:
        """Whether it took any event."""
        started = time.perf_counter()
        for inbox in self.inboxes.values():
            inbox.collect()
        with self._database.connect_for(self._plant) as db:
            if self._has_resends:
                self._queue_resends(db)
            turn = OpenTurn(db, self.inboxes, self._inquest.up_to, lambda: self._pause(worker, db))
            try:
                worker.step(turn)
                self._commit(turn)
            except (*_NOT_POISON, tenure.Fenced):
                raise
            except Exception as error:
                self._inquest.failed(self._waiting(), list(turn.touched), describe(error))
                raise
        if turn.taken:
            self._is_flooded = max(turn.taken.values()) >= _FLOOD
        if self._inquest.passed(self._waiting(), bool(turn.taken)) or turn.taken:
            self._has_news = True
        if turn.taken or self._inquest.up_to == math.inf:
            self._failures, self.trouble = 0, None
        if turn.taken:
            seconds = time.perf_counter() - started
            metrics.HANDLER_SECONDS.labels(self._plant).observe(seconds)
            log.info("took events", taken=dict(turn.taken), seconds=round(seconds, 4))
            structlog.contextvars.unbind_contextvars("correlation_id", "seq")
        return bool(turn.taken)

    def _commit(self, turn: OpenTurn) -> None:
        if not (turn.taken or turn.emitted or self._database.has_written(turn.db)):
            return
        tenure.confirm(turn.db, self._plant, self._tenure)
        outcome = turn.record(self._service.name, self._plant, self._marks)
        turn.db.commit()
        turn.db.close()
        self._marks |= outcome.marks
        for stream, chunks in outcome.chunks.items():
            self._outbox.publish(self._plant, stream, chunks)
        for stream, count in turn.taken.items():
            self.inboxes[stream].commit(count)
            metrics.EVENTS.labels(self._plant, stream).inc(count)
        for letter in outcome.set_aside:
            dead_letters.announce(self._redis, self._service.name, letter)

    def _pause(self, worker: Worker, db: sa.Connection) -> None:
        if self._leaving.is_set():
            raise _Leaving
        self.questions.answer_hurried(worker, db)

    def _queue_resends(self, db: sa.Connection) -> None:
        """They go first, under the number last taken, so that `as_of` never goes back."""
        self._has_resends = False
        wanted = [
            one for one in dead_letters.read(db, only_to_resend=True) if one.plant == self._plant
        ]
        db.rollback()
        for stream, inbox in self.inboxes.items():
            queued = {letter.letter_id: letter for letter in inbox.letters if letter.letter_id}
            seq = self._marks.get(stream, Mark()).seq
            again = [
                queued.get(one.letter_id) or Letter(inbox.kind, 0, seq, one.body, one.letter_id)
                for one in wanted
                if one.stream == stream
            ]
            inbox.letters = again + [letter for letter in inbox.letters if not letter.letter_id]

    def _waiting(self) -> Iterator[Letter]:
        return (letter for inbox in self.inboxes.values() for letter in inbox.letters)
