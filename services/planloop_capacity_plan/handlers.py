"""Facts in; a program's new supply out, and word that the ramp plans are up to date."""

import uuid
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from prometheus_client import Gauge
from pydantic import BaseModel
from sqlalchemy import Connection

from planloop._delivery.facts import take_fact
from planloop._delivery.worker import NotYet, Turn, Worker
from planloop._events.base import Question
from planloop._events.derived import RampsPlanned
from planloop._events.facts import FactLogged, RampSubmitted
from planloop._plant.state import Change
from planloop._storage import load_calendar, load_plant, save_calendar, save_changes
from planloop_capacity_plan import answers, questions
from planloop_capacity_plan.engine.programs import Programs
from planloop_capacity_plan.engine.report import outcome
from planloop_capacity_plan.store import Store

ATTAINMENT = Gauge(
    "planloop_ramp_attainment_ratio",
    "Cumulative shipments over cumulative demand, projected to the plan's end",
    ["plant", "program"],
)
_WRITING = (questions.SaveNote, questions.SaveScenario, questions.DeleteScenario)


class RampWorker(Worker):
    """Takes all the facts that have piled up, and answers once."""

    def __init__(self, name: str, db: Connection) -> None:
        self._name, self._store = name, Store(name)
        self._plant, self._calendar = load_plant(db, name), load_calendar(db, name)
        self._programs = Programs(self._plant, self._calendar, self._store.load_programs(db))
        self._as_of = self._store.load_as_of(db)
        self._measure(list(self._programs.by_id))

    @property
    def as_of(self) -> int:
        return self._as_of

    def step(self, turn: Turn) -> None:
        programs, db = self._programs, turn.db
        changes: list[Change] = []
        has_facts = has_calendar = False
        while logged := turn.peek(FactLogged):
            programs.before(logged.fact)
            if (taken := take_fact(turn, self._plant, self._calendar, self._as_of)) is None:
                break
            _, changed, calendars = taken
            programs.after(logged.fact, changed, logged.event_id)
            self._as_of = max(self._as_of, logged.seq)
            changes += changed
            has_facts, has_calendar = True, has_calendar or bool(calendars)
        if not has_facts:
            return

        for fact in programs.facts_due().values():
            event_id = f"planloop:ramp:{uuid.uuid4().hex}"
            programs.note_sent(event_id, fact)
            turn.emit(RampSubmitted(seq=self._as_of, fact=fact, event_id=event_id))
        replanned = sorted(programs.changed)
        self._measure(replanned)
        owes = bool(programs.owing)
        turn.emit(RampsPlanned(seq=self._as_of, owes=owes, changed_programs=replanned))

        save_changes(db, self._name, changes)
        if has_calendar:
            save_calendar(db, self._name, self._calendar)
        self._store.save_programs(db, programs.by_id, replanned)
        self._store.save_as_of(db, self._as_of)
        programs.changed.clear()

    def answer(self, question: Question[Any], db: Connection) -> BaseModel | Iterator[bytes]:
        if (
            isinstance(question, questions.ReadReport)
            and question.once_supplied
            and question.program_id in self._programs.owing
        ):
            raise NotYet
        answer = answers.answer(self._programs, question, self._as_of)
        if isinstance(question, _WRITING):
            self._store.save_programs(db, self._programs.by_id, [question.program_id])
        return answer

    def close(self) -> None:
        for program_id in self._programs.by_id.keys() | self._programs.changed:
            self._stop_measuring(program_id)

    def _measure(self, program_ids: list[str]) -> None:
        for program_id in program_ids:
            if program_id in self._programs.by_id:
                attained = outcome(self._programs.plan(program_id).main).attainment_pct
                ATTAINMENT.labels(self._name, program_id).set(attained / 100)
            else:
                self._stop_measuring(program_id)

    def _stop_measuring(self, program_id: str) -> None:
        with suppress(KeyError):
            ATTAINMENT.remove(self._name, program_id)
