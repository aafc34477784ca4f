"""Facts and bookings in; proposals and material plans out."""

import hashlib
from dataclasses import dataclass, field

from pydantic import TypeAdapter
from sqlalchemy import Connection

from planloop._delivery.facts import take_fact
from planloop._delivery.worker import Turn, Worker
from planloop._events.derived import MaterialsPlanned, PlanBooked, SupplyProposed
from planloop._events.facts import FactLogged
from planloop._events.materials import ItemMaterials, ItemNeeds
from planloop._plant.state import Change
from planloop._storage import load_calendar, load_plant, save_calendar, save_changes
from planloop_mrp.engine.item_plan import ItemPlan
from planloop_mrp.engine.net_change import MaterialsPlanner
from planloop_mrp.engine.records import as_supply
from planloop_mrp.store import Digests, Store

_NEEDS = TypeAdapter(ItemNeeds)
_MATERIALS = TypeAdapter(ItemMaterials)
_NO_HOURS = ((),)


@dataclass
class _Taken:
    """What a turn has to store."""

    changes: list[Change] = field(default_factory=list)
    order_ids: set[str] = field(default_factory=set)
    item_ids: set[str] = field(default_factory=set)
    calendar: bool = False


class MaterialsWorker(Worker):
    """Takes all the bookings that have piled up, each after its facts, and answers once."""

    def __init__(self, name: str, db: Connection) -> None:
        self._name, self._store = name, Store(name)
        self._plant, self._calendar = load_plant(db, name), load_calendar(db, name)
        self._progress = self._store.load_progress(db)
        self._said = self._store.load_digests(db)
        self._planner = MaterialsPlanner(self._plant, self._calendar)
        self._planner.book.note_booked(self._store.load_bookings(db))
        self._unsaid: dict[str, tuple[Digests, ItemPlan | None]] = {}
        for item_id in self._said.keys() - self._plant.items.keys():
            self._note(item_id, None)
        if self._is_in_step:
            # Now, so that the first order after a start does not wait for the whole plant.
            self._replan()

    @property
    def as_of(self) -> int:
        return self._progress.booked

    def step(self, turn: Turn) -> None:
        before, taken = self._progress, _Taken()
        has_bookings = False
        while (booked := turn.peek(PlanBooked)) and self._take_facts(turn, booked.seq, taken):
            self._take_bookings(turn.take(PlanBooked), taken)
            has_bookings = True
        if self._progress == before and not has_bookings and not taken.changes:
            return
        said = self._answer(turn) if self._progress.owes_answer and self._is_in_step else {}

        db, store = turn.db, self._store
        save_changes(db, self._name, taken.changes)
        if taken.calendar:
            save_calendar(db, self._name, self._calendar)
        store.save_bookings(db, self._planner.book, taken.order_ids, taken.item_ids)
        store.save_digests(db, said)
        store.save_progress(db, self._progress)

    @property
    def _is_in_step(self) -> bool:
        """Whether the plant is as it was when the last bookings were made."""
        return self._progress.facts == self._progress.booked

    def _take_facts(self, turn: Turn, seq: int, taken: _Taken) -> bool:
        """Whether all up to `seq` are now taken."""
        waiting = turn.waiting(FactLogged)
        if self._progress.facts < seq and not (waiting and waiting[-1].seq >= seq):
            # Starting on them would hold up the answer to the bookings before.
            return False
        while (logged := turn.peek(FactLogged)) and logged.seq <= seq:
            fact = take_fact(turn, self._plant, self._calendar, self._progress.facts)
            if fact is None:
                return False
            _, changes, calendars = fact
            self._planner.book.note_changes(changes)
            self._progress = self._progress._replace(facts=logged.seq)
            taken.changes += changes
            taken.calendar |= bool(calendars)
        return True

    def _take_bookings(self, booked: PlanBooked, taken: _Taken) -> None:
        # Hours and chains are most of the memory, and MRP reads neither.
        lean = {
            "supplies": [as_supply(s[:6] + _NO_HOURS + s[7:]) for s in booked.supplies],
            "promises": [promise._replace(chain=()) for promise in booked.promises],
        }
        taken.item_ids |= self._planner.book.note_booked(booked.model_copy(update=lean))
        taken.order_ids.update(booked.dropped_promises, (p.order_id for p in booked.promises))
        self._progress = self._progress._replace(booked=booked.seq, owes_answer=True)

    def _replan(self) -> None:
        for item_id, plan in self._planner.replan():
            self._note(item_id, plan)

    def _note(self, item_id: str, plan: ItemPlan | None) -> None:
        digests = Digests()
        if plan:
            has_needs = plan.needs.proposals or plan.needs.required
            digests = Digests(
                _digest(_NEEDS.dump_json(plan.needs)) if has_needs else b"",
                _digest(_MATERIALS.dump_json(plan.materials)),
            )
        if digests == self._said.get(item_id, Digests()):
            self._unsaid.pop(item_id, None)
        else:
            self._unsaid[item_id] = digests, plan

    def _answer(self, turn: Turn) -> dict[str, Digests]:
        """Emit what differs from what was said before, and return the new digests."""
        self._replan()
        proposed, planned = SupplyProposed(seq=self.as_of), MaterialsPlanned(seq=self.as_of)
        unsaid, self._unsaid = self._unsaid, {}
        for item_id, (digests, plan) in unsaid.items():
            before = self._said.pop(item_id, Digests())
            if digests.needs != before.needs:
                proposed.items.append(plan.needs if plan else ItemNeeds(item_id, (), (), ()))
            if plan is None:
                planned.dropped_items.append(item_id)
                continue
            self._said[item_id] = digests
            if digests.materials != before.materials:
                planned.items.append(plan.materials)
        turn.emit(proposed)
        turn.emit(planned)
        self._progress = self._progress._replace(owes_answer=False)
        return {item_id: digests for item_id, (digests, _) in unsaid.items()}


def _digest(body: bytes) -> bytes:
    return hashlib.blake2b(body, digest_size=16).digest()
