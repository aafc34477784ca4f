"""What comes over the broker: the intake stream, services' own facts, and promises to pass on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from planloop._delivery.bus import Bus, IntakeEntry
from planloop._events.facts import DaySubmitted, FactSubmitted
from planloop._events.plan import PromiseGiven
from planloop._http import Accepted, Caller, Desk, Role, Submission
from planloop._problems import Refused
from planloop_gateway import answers
from planloop_gateway.actuals import check_actual
from planloop_gateway.gateway import LogGateway
from planloop_gateway.intake import Message, Unreadable, decode, read_message
from planloop_gateway.log import Entry, Outcome
from planloop_gateway.promises import PlacedOrder, Promises

# Whoever can write to the broker is trusted, as the services themselves are.
_INTAKE = Caller("intake", Role.ADMIN)
_LISTED_PROBLEMS = 20


@dataclass
class _Arrival:
    entry: IntakeEntry
    sent: Mapping[str, Any] = field(default_factory=dict)
    message: Message | None = None
    outcome: Outcome | None = None

    def as_log_entry(self, message: Message) -> Entry:
        # With the entry's own id, one that is delivered again after a crash counts once.
        entry_id = f"intake:{self.entry.entry_id}"
        submission = Submission(message.fact, _INTAKE.name, message.event_id or entry_id)
        return Entry(submission, entry_id, from_intake=True)

    def ids(self) -> dict[str, Any]:
        given = {name: self.sent.get(name) for name in ("order_id", "event_id")}
        texts = {name: str(v) if isinstance(v, str | int) else None for name, v in given.items()}
        return {"entry_id": self.entry.entry_id, **texts}


class Handlers:
    def __init__(self, bus: Bus, gateway: LogGateway, promises: Promises) -> None:
        self._bus = bus
        self._gateway = gateway
        self._promises = promises

    async def log_submitted(self, plant: str, event: FactSubmitted) -> None:
        sender = "calendar" if isinstance(event, DaySubmitted) else "capacity_plan"
        entry = Entry(Submission(event.fact, sender, event.event_id), event.correlation_id)
        (outcome,) = await self._gateway.submit_together(plant, [entry])
        if isinstance(outcome, Exception):
            raise outcome

    async def pass_on_promises(self, plant: str, history: Sequence[PromiseGiven]) -> None:
        await self._answer(plant, [answers.from_history(line) for line in history])

    async def take_intake(self, plant: str, entries: list[IntakeEntry]) -> None:
        """One commit for all the entries, so that an outage cannot change their order."""
        desk = Desk(self._gateway, plant, _INTAKE)
        arrivals = [await _read(desk, entry) for entry in entries]
        sound = [(arrival, arrival.message) for arrival in arrivals if arrival.message]
        log_entries = [arrival.as_log_entry(message) for arrival, message in sound]
        outcomes = await self._gateway.submit_together(plant, log_entries)
        for (arrival, _), outcome in zip(sound, outcomes, strict=True):
            arrival.outcome = outcome

        standing = await self._standing_promises(desk, arrivals)
        replies = [await self._reply(plant, arrival, standing) for arrival in arrivals]
        await self._answer(plant, [reply for reply in replies if reply])

    async def _standing_promises(
        self, desk: Desk, arrivals: Sequence[_Arrival]
    ) -> dict[str, PlacedOrder]:
        """An order that is sent again is told its promise again: its sender may have missed it."""
        repeats = [
            arrival.message.placed
            for arrival in arrivals
            if isinstance(arrival.outcome, Accepted) and arrival.outcome.repeated
            if arrival.message and arrival.message.placed
        ]
        placed = await self._promises.of(desk.plant, repeats, await desk.head()) if repeats else []
        return {order.order_id: order for order in placed}

    async def _reply(
        self, plant: str, arrival: _Arrival, standing: Mapping[str, PlacedOrder]
    ) -> answers.Answer | None:
        outcome, placed = arrival.outcome, arrival.message and arrival.message.placed
        if isinstance(outcome, Accepted):
            if placed and not outcome.repeated:
                return None  # Its promise follows, from crp.
            if placed and (again := answers.from_order(standing[placed.order_id])):
                return again
            return answers.Taken(**arrival.ids(), seq=outcome.seq, repeated=outcome.repeated)
        refusal = outcome if isinstance(outcome, Refused) else Unreadable(repr(outcome))
        if isinstance(refusal, Unreadable):
            await self._bus.set_aside(plant, arrival.entry, str(refusal))
        problems = refusal.problems[:_LISTED_PROBLEMS]
        detail = "; ".join(map(str, problems))
        return answers.TurnedDown(
            **arrival.ids(), status=refusal.status, detail=detail, problems=problems
        )

    async def _answer(self, plant: str, replies: Sequence[answers.Answer]) -> None:
        if replies:
            await self._bus.answer(plant, *map(answers.as_fields, replies))


async def _read(desk: Desk, entry: IntakeEntry) -> _Arrival:
    arrival = _Arrival(entry)
    try:
        arrival.sent = decode(entry.fields)
        message = read_message(arrival.sent)
        if not callable(message.fact):
            await check_actual(desk, message.fact)
        arrival.message = message
    except Refused as refusal:
        arrival.outcome = refusal
    return arrival
