"""Reporting's worker: it takes all that the other services say, and stores it once a turn."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel
from sqlalchemy import Connection

from planloop._delivery.facts import take_fact
from planloop._delivery.worker import EventT, Turn, Worker
from planloop._events.base import Question
from planloop._events.derived import CapacityLoaded, MaterialsPlanned, PlanBooked, RampsPlanned
from planloop._events.facts import FactLogged
from planloop._plant.state import Change
from planloop._storage import save_changes
from planloop_reporting import store
from planloop_reporting.answers import Answers
from planloop_reporting.metrics import Meters


class ReportingWorker(Worker):
    """A fact is taken only with crp's answer to it, so an order never shows a stale promise."""

    def __init__(self, plant: str, db: Connection) -> None:
        self._plant = plant
        self._model = store.load_model(db, plant)
        self._model.prepare_rows()
        self._meters = Meters(plant, self._model)

    @property
    def as_of(self) -> int:
        return self._model.progress.booked

    def step(self, turn: Turn) -> None:
        model = self._model
        self._meters.note_arrived(turn.waiting(FactLogged))
        changes: list[Change] = []
        took = self._take_promises(turn, changes)
        materials = _take_up_to(turn, MaterialsPlanned, self.as_of)
        loads = _take_up_to(turn, CapacityLoaded, self.as_of)
        ramps = _take_up_to(turn, RampsPlanned, self.as_of)
        model.note_materials(materials)
        for loaded in loads:
            model.note_loaded(loaded)
        for planned in ramps:
            model.note_ramps(planned)

        touched = model.take_touched()
        if took or materials or loads or ramps:
            save_changes(turn.db, self._plant, changes)
            store.save_model(turn.db, self._plant, model, touched)
        self._meters.note_turn(touched)
        if loads:
            model.prepare_rows()

    def _take_promises(self, turn: Turn, changes: list[Change]) -> bool:
        """Adds to `changes`, and says whether any event was taken."""
        model, took = self._model, False
        while booked := turn.peek(PlanBooked):
            while (logged := turn.peek(FactLogged)) and logged.seq <= booked.seq:
                taken = take_fact(turn, model.plant, model.calendar, model.progress.facts)
                if taken is None:
                    return took
                _, its_changes, calendars = taken
                model.note_fact(logged.seq, logged.logged_at.isoformat(), its_changes)
                model.touched.calendar |= bool(calendars)
                changes += its_changes
                took = True
            if model.progress.facts < booked.seq:
                break
            model.note_booked(turn.take(PlanBooked))
            took = True
        return took

    def answer(self, question: Question[Any], db: Connection) -> BaseModel | Iterator[bytes]:
        return Answers(self._plant, self._model, db).to(question)

    def close(self) -> None:
        self._meters.remove()


def _take_up_to(turn: Turn, kind: type[EventT], seq: int) -> list[EventT]:
    events = []
    while (event := turn.peek(kind)) and event.seq <= seq:
        events.append(turn.take(kind))
    return events
