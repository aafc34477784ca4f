"""A plant's promises and the supply behind them, kept true fact by fact."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planloop._events import facts as f
from planloop._events.derived import PlanBooked
from planloop._events.plan import Promise, Supply, SupplyKey
from planloop._plant.calendar import Calendar
from planloop._plant.state import Change, Plant
from planloop_crp.engine.assumptions import Assumptions
from planloop_crp.engine.dating import Journal
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.loop import Loop
from planloop_crp.engine.orders import Line, OrderBook
from planloop_crp.engine.outcome import News, Outcome
from planloop_crp.engine.rebuilding import carry_over, needs_new_shop, open_book
from planloop_crp.engine.records import lot_of
from planloop_crp.engine.shop import Shop


class Saved(NamedTuple):
    """All that a planner needs, besides its plant and calendar, to go on exactly as before."""

    promises: Iterable[Promise]
    supplies: Iterable[Supply]
    assumptions: Assumptions
    serial: int


class Planner:
    """Holds the plant and calendar that its owner keeps up to date."""

    def __init__(self, plant: Plant, calendar: Calendar, saved: Saved | None = None) -> None:
        self.plant = plant
        self.calendar = calendar
        self.assumptions = saved.assumptions if saved else Assumptions()
        self.book = OrderBook(Ledger(Shop(Plant(), Calendar())))
        self._news = News()
        if saved and plant.is_open:
            self._restore(saved)

    @property
    def ledger(self) -> Ledger:
        return self.book.ledger

    def _restore(self, saved: Saved) -> None:
        ledger = Ledger(Shop(self.plant, self.calendar), saved.serial)
        for supply in saved.supplies:
            if supply.source != "ramp" and (lot := lot_of(supply, ledger.shop)):
                ledger.restore(lot)
        lines = [Line(self.plant.orders[promise.order_id], promise) for promise in saved.promises]
        self.book = open_book(ledger, self.plant, self.assumptions, lines)
        self._news.promised = set(self.book.lines)
        ledger.changed.clear()
        ledger.touched.clear()

    def apply(self, seq: int, fact: f.Fact, changes: list[Change]) -> Iterator[None]:
        """Follow a fact that the plant and calendar already show.

        Whenever it yields, no balance is under zero for want of a repair, so a quote is safe.
        """
        if not changes and not isinstance(fact, f.StockCounted | f.OrdersFirmed):
            return
        unsound: list[SupplyKey] | None = None
        if needs_new_shop(self.plant, self.ledger.shop, changes):
            # Quotes are answered from the old ledger until the new one is complete.
            ledger, unsound = Ledger(Shop(self.plant, self.calendar), self.ledger.serial), []
            yield from carry_over(
                self.ledger, ledger, self.plant, changes, self.assumptions, self._news, unsound
            )
            self.book = open_book(ledger, self.plant, self.assumptions, self.book.lines.values())

        journal = Journal(seq, fact.type)
        loop = Loop(self.plant, self.calendar, self.book, self.assumptions, journal)
        for _ in loop.run(fact, changes, unsound):
            self.ledger.commit()
            yield
        self._news.history += journal.history
        self._news.orders |= journal.touched
        self._news.orders.update(change.key for change in changes if change.table == "orders")

    def take_outcome(self, seq: int) -> Outcome:
        """What has changed since the last call."""
        outcome = Outcome(PlanBooked(seq=seq), {})
        for _ in self.take_outcome_into(outcome):
            pass
        return outcome

    def take_outcome_into(self, outcome: Outcome) -> Iterator[None]:
        """`take_outcome` in slices, between which a quote is safe."""
        return self._news.take(outcome, self.book, self.assumptions)
