"""A program tied to its item: shipments to come are supply, and past ones are stock."""

import datetime as dt
import math
from collections.abc import Iterable

import numpy as np
from pydantic import BaseModel, ConfigDict

from planloop import _limits
from planloop._events.ramp_facts import RampSupplyChanged
from planloop._plant.fields import Day
from planloop._plant.state import Plant
from planloop._plant.tables import Item, RampSupply
from planloop_capacity_plan.engine.arrays import NOISE, Figures
from planloop_capacity_plan.engine.plan import Plan

_FINEST_DECIMALS = 3


class Tie(BaseModel):
    """What the line has done to stock so far."""

    model_config = ConfigDict(defer_build=True)

    item_id: str
    since: Day
    booked: dict[Day, tuple[float, float]] = {}
    """Input and shipment of each past day, as stock reflects them or soon will."""
    past_input: dict[str, dict[Day, float]] = {}
    """By site, for CTB from materials: the input that each past day was allowed."""
    counted: dict[str, Day] = {}
    """By item. A count is the truth, so days before it no longer move the item's stock."""
    unposted: dict[str, float] = {}
    """By item: moves that no fact has carried yet. Parts of a unit wait here for the rest."""
    in_flight: str | None = None
    """The event id of the fact that is on its way to the log."""
    moves_in_flight: dict[str, float] = {}

    def note_count(self, item: Item, today: Day) -> None:
        item_id, unposted = item.item_id, self.unposted.get(item.item_id, 0)
        self.counted[item_id] = today
        # A move on its way will land on top of the count, and has to be taken back.
        part = unposted - rounded_down(unposted, item)
        self.unposted[item_id] = part - self.moves_in_flight.get(item_id, 0)

    def keep_input(self, plan: Plan, until: Day) -> None:
        """Before the day rolls: what materials allow until then cannot be worked out afterwards."""
        lines, run = plan.lines, plan.constrained
        allowed = np.minimum(run.remaining, lines.site_capacity)
        start = max(plan.around.calendar.today, lines.first)
        days = range(start, min(until, lines.first + lines.days))
        for site, site_id in enumerate(lines.site_ids):
            kept = {day: float(allowed[site, day - lines.first]) for day in days}
            self.past_input.setdefault(site_id, {}).update(kept)

    def take_as_booked(self, plan: Plan) -> None:
        """A new plan speaks for the future. What it says of past days is in stock already."""
        self.booked |= _past_days(plan)

    def book(self, plan: Plan) -> None:
        """Move stock for days that have passed, and for past days that an actual has changed."""
        uses = components_drawn(plan)
        for day, (started, shipped) in _past_days(plan).items():
            old_started, old_shipped = self.booked.get(day, (0, 0))
            moves = {item_id: (old_started - started) * each for item_id, each in uses.items()}
            moves[self.item_id] = shipped - old_shipped
            for item_id, quantity in moves.items():
                if quantity and day >= self.counted.get(item_id, day):
                    self.unposted[item_id] = _bounded(self.unposted.get(item_id, 0) + quantity)
            self.booked[day] = started, shipped

    def fact(self, plan: Plan) -> RampSupplyChanged:
        """The supply from today on, with the moves that bring stock up to today."""
        plant, flows = plan.around.plant, plan.constrained.flows["program"]
        shipments = self._to_come(plan, self.item_id, flows["shipment"][0])
        claims = [
            (item_id, date, -quantity)
            for item_id, each in components_drawn(plan).items()
            for date, quantity in self._to_come(plan, item_id, -each * flows["input"][0])
        ]
        supply = RampSupply(
            program_id=plan.document.program.program_id,
            item_id=self.item_id,
            end_date=plan.document.end_date,
            shipments=tuple(shipments),
            claims=tuple(claims),
        )
        return RampSupplyChanged(supply=supply, stock_moves=self.moves(plant))

    def moves(self, plant: Plant) -> dict[str, float]:
        """The whole units among the unposted moves."""
        moves = {
            item_id: rounded_down(quantity, plant.items[item_id])
            for item_id, quantity in sorted(self.unposted.items())
            if item_id in plant.items
        }
        return {item_id: quantity for item_id, quantity in moves.items() if quantity}

    def note_sent(self, event_id: str, fact: RampSupplyChanged) -> None:
        self.in_flight, self.moves_in_flight = event_id, dict(fact.stock_moves)
        for item_id, quantity in fact.stock_moves.items():
            self.unposted[item_id] -= quantity

    def note_logged(self, event_id: str | None) -> None:
        if event_id == self.in_flight:
            self.in_flight, self.moves_in_flight = None, {}

    def _to_come(self, plan: Plan, item_id: str, daily: Figures) -> Iterable[tuple[dt.date, float]]:
        """Rounded down cumulatively, going on from the part of a unit that past days left."""
        item, lines = plan.around.plant.items[item_id], plan.lines
        exact = self.unposted.get(item_id, 0)
        before = rounded_down(exact, item)
        for day in range(max(plan.around.calendar.today - lines.first, 0), lines.days):
            exact = _bounded(exact + float(daily[day]))
            total = rounded_down(exact, item)
            if total != before:
                yield lines.date(day), round(total - before, _FINEST_DECIMALS)
            before = total


def rounded_down(quantity: float, item: Item) -> float:
    scale: int = 1 if item.whole_units else 10**_FINEST_DECIMALS
    return math.floor((quantity + NOISE) * scale) / scale


def components_drawn(plan: Plan) -> dict[str, float]:
    """How much of each component a unit of input takes. Nothing, unless CTB is from materials."""
    program = plan.document.program
    if program.ctb_source != "materials":
        return {}
    bom = plan.around.plant.components.get(program.item_id or "", ())
    return {line.component_id: line.gross_quantity for line in bom}


def _bounded(quantity: float) -> float:
    """Promising counts in 64-bit millionths."""
    return min(max(quantity, -_limits.RAMP_TOTAL), _limits.RAMP_TOTAL)


def _past_days(plan: Plan) -> dict[Day, tuple[float, float]]:
    flows = plan.constrained.flows["program"]
    days = range(plan.lines.first, plan.around.calendar.today)
    figures = zip(flows["input"][0].tolist(), flows["shipment"][0].tolist(), strict=True)
    return dict(zip(days, figures, strict=False))
