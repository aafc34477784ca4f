"""What the facts since the last announcement have changed."""

from collections.abc import Iterator
from typing import NamedTuple

from planloop._events.derived import PlanBooked
from planloop._events.plan import PromiseGiven, Supply, SupplyKey
from planloop_crp.engine.assumptions import Assumptions
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.model import UNIT
from planloop_crp.engine.orders import OrderBook
from planloop_crp.engine.records import supply_of

SUPPLIES_PER_SLICE = 1_000


class Outcome(NamedTuple):
    """`supplies` also has what only the store must know: allotments, and supply counted away."""

    booked: PlanBooked
    supplies: dict[SupplyKey, Supply | None]


class News:
    def __init__(self) -> None:
        self.history: list[PromiseGiven] = []
        self.orders: set[str] = set()
        """Those whose promise may have changed."""
        self.supplies: dict[SupplyKey, Supply | None] = {}
        """What was last announced of each supply that may have changed."""
        self.promised: set[str] = set()
        """Every order whose promise has been announced."""

    def collect(self, ledger: Ledger) -> Iterator[None]:
        ledger.commit()
        for count, (key, before) in enumerate(ledger.changed.items(), start=1):
            if key not in self.supplies:
                self.supplies[key] = before and supply_of(before, ledger.shop.today)
            if not count % SUPPLIES_PER_SLICE:
                yield
        ledger.changed.clear()

    def take(self, outcome: Outcome, book: OrderBook, assumptions: Assumptions) -> Iterator[None]:
        yield from self.collect(book.ledger)
        yield from self._add_supplies(outcome, book.ledger)
        booked = outcome.booked
        for order_id in sorted(self.orders):
            if order_id in book.lines:
                booked.promises.append(book.lines[order_id].promise)
                self.promised.add(order_id)
            elif order_id in self.promised:
                booked.dropped_promises.append(order_id)
                self.promised.remove(order_id)
        booked.history = self.history
        assumed = sorted(assumptions.changed, key=lambda key: (key[0], key[1] or ""))
        booked.assumed_stock = [(*key, assumptions.total(key) / UNIT) for key in assumed]
        self.supplies, self.orders, self.history = {}, set(), []
        assumptions.changed.clear()

    def _add_supplies(self, outcome: Outcome, ledger: Ledger) -> Iterator[None]:
        announced, dropped = outcome.booked.supplies, outcome.booked.dropped_supplies
        lots, today = ledger.lots, ledger.shop.today
        for count, (key, before) in enumerate(self.supplies.items(), start=1):
            if not count % SUPPLIES_PER_SLICE:
                yield
            now = supply_of(lots[key], today) if key in lots else None
            if now == before:
                continue
            outcome.supplies[key] = now
            if key[0] == "allotment":
                continue
            if now and now.quantity:
                announced.append(now)
            elif before and before.quantity:
                dropped.append(key)
