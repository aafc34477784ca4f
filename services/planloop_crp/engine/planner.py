"""A plant's promises and the supply behind them, kept true fact by fact."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from planloop._events import facts as f
from planloop._events.derived import PlanBooked
from planloop._events.plan import Promise, Supply, SupplyKey
from planloop._plant import tables as t
from planloop._plant.calendar import Calendar
from planloop._plant.state import Change, Plant
from planloop_crp.engine.actuals import SOURCES, Actuals, has_shipped, open_stock
from planloop_crp.engine.assumptions import Assumptions
from planloop_crp.engine.causes import cause_of
from planloop_crp.engine.dating import Journal
from planloop_crp.engine.displacing import Displacer
from planloop_crp.engine.evicting import relieve_overloads, replace_unsound
from planloop_crp.engine.fixed_supply import FixedSupply
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import Lot
from planloop_crp.engine.orders import Line, OrderBook
from planloop_crp.engine.outcome import News, Outcome
from planloop_crp.engine.promising import Promiser
from planloop_crp.engine.pulling import pull_in
from planloop_crp.engine.rebooking import rebook
from planloop_crp.engine.records import is_sound, lot_of, supply_of
from planloop_crp.engine.rolling import rolled
from planloop_crp.engine.shop import Shop, holdings_of
from planloop_crp.engine.trimming import overshot, trim

SHOP_TABLES = frozenset(
    {"items", "bom", "routings", "work_centers", "tools", "crews", "ramp_supply"}
    | {"today", "settings", "sites", "holidays", "calendar_overrides"}
)
"""A change to these builds the shop anew, and books the same lots into it."""
DISPLACING_EFFORT = 120_000
PULLING_EFFORT = 5_000
"""After a cancellation or a delivery, of which there are many."""
WIDE_PULLING_EFFORT = 100_000
"""After more hours or new master data."""
LOTS_PER_SLICE = 2_000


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
        self._news = News()
        self.book = OrderBook(Ledger(Shop(Plant(), Calendar())))
        if saved and plant.is_open:
            ledger = Ledger(Shop(plant, calendar), saved.serial)
            for supply in saved.supplies:
                if supply.source != "ramp" and (lot := lot_of(supply, ledger.shop)):
                    ledger.restore(lot)
            lines = [Line(plant.orders[promise.order_id], promise) for promise in saved.promises]
            self._open(ledger, lines)
            self._news.promised = set(self.book.lines)
            ledger.changed.clear()
            ledger.resupplied.clear()

    @property
    def ledger(self) -> Ledger:
        return self.book.ledger

    def apply(self, seq: int, fact: f.Fact, changes: list[Change]) -> Iterator[None]:
        """Follow a fact that the plant and calendar already show.

        Whenever it yields, no balance is under zero for want of a repair, so a quote is safe.
        """
        journal = Journal(seq, fact.type)
        if changes or isinstance(fact, f.StockCounted | f.OrdersFirmed):
            for _ in self._replan(journal, fact, changes):
                self.ledger.commit()
                yield
        self.ledger.commit()
        self._news.history += journal.history
        self._news.orders |= journal.touched
        self._news.orders.update(change.key for change in changes if change.table == "orders")

    def _replan(self, journal: Journal, fact: f.Fact, changes: list[Change]) -> Iterator[None]:
        tables = {change.table for change in changes}
        is_rebuilt = bool(tables & SHOP_TABLES) or self._holdings_change(changes)
        unsound: list[SupplyKey] = []
        if is_rebuilt:
            yield from self._rebuild(changes, unsound)
        elif "forecast" in tables:
            self.ledger.shop.read_forecast(self.plant)
        book, shop = self.book, self.ledger.shop
        more_hours = self._set_hours(changes)

        mender = Mender(book)
        actuals = Actuals(self.plant, self.assumptions, mender)
        actuals.take(fact, changes)
        freed = mender.gained() | more_hours
        is_roll = isinstance(fact, f.DayRolled)
        if is_rebuilt:
            self._take_up_missing(actuals.supply, trim_all=not is_roll)
        if is_rebuilt or tables & {"downtime", "overtime", "work_orders", "firm_orders"}:
            yield from self._repair(actuals.supply, unsound)
        else:
            mender.trim()
            mender.mend()
        if mender.unplaced or more_hours or freed or (is_rebuilt and not is_roll):
            self._place_firm(actuals.supply)
            actuals.supply.catch_up()
            yield from self._repair(actuals.supply, [])
        cause = cause_of(fact, changes, shop)
        yield from rebook(book, journal, mender.lifted, cause, Displacer(book, DISPLACING_EFFORT))

        changed, new = _orders_to_promise(changes)
        promiser = Promiser(book, journal, thorough=not isinstance(fact, f.TablesChanged))
        yield from promiser.take(changed)
        is_wide = bool(more_hours) or (is_rebuilt and not is_roll)
        if is_wide or is_roll or freed or changed or isinstance(fact, f.OrderCancelled):
            waiting = [
                order_id
                for order_id, line in book.waiting.items()
                if order_id not in journal.touched and not (is_roll and line.promise.promised)
            ]
            effort = WIDE_PULLING_EFFORT if is_wide else PULLING_EFFORT
            yield from pull_in(book, journal, waiting, freed, effort)
        yield from promiser.take(new)
        self._drop_unneeded()

    def _holdings_change(self, changes: list[Change]) -> bool:
        owned = any(
            getattr(row, "customer_id", None)
            for change in changes
            if change.table in SOURCES or change.table == "stock"
            for row in (change.old, change.new)
        )
        return owned and holdings_of(self.plant) != self.ledger.shop.holdings

    def _rebuild(self, changes: list[Change], unsound: list[SupplyKey]) -> Iterator[None]:
        """Quotes are answered from the old ledger until the new one is complete."""
        old = self.ledger
        self._news.collect(old)
        ledger = Ledger(Shop(self.plant, self.calendar), old.serial)
        today, assume = ledger.shop.today, self.plant.settings.assume_on_plan
        rerouted = {change.key[0] for change in changes if change.table == "routings"}
        self.assumptions.merge_old(today)
        for count, key in enumerate(sorted(old.lots), start=1):
            before = old.lots[key]
            supply = lot = None
            is_stale = before.source == "work_order" and before.part.item.item_id in rerouted
            if before.source != "ramp" and not (is_stale and not before.assumed):
                supply = rolled(before, old.shop.today, today, self.assumptions, assume=assume)
            if supply and (lot := lot_of(supply, ledger.shop)):
                ledger.restore(lot)
                if not is_sound(lot):
                    unsound.append(key)
            if lot is None or _differ(before, lot, today - old.shop.today):
                self._news.supplies.setdefault(key, supply_of(before, old.shop.today))
            if not count % LOTS_PER_SLICE:
                yield
        self._open(ledger, self.book.lines.values())

    def _open(self, ledger: Ledger, lines: Iterable[Line]) -> None:
        shop = ledger.shop
        for item_id, owner in (*self.plant.stock, *self.assumptions.moves):
            if item_id in shop.pools:
                open_stock(ledger, self.plant, self.assumptions, shop.part(item_id, owner))
        self.book = OrderBook(ledger, lines)
        FixedSupply(self.plant, Mender(self.book)).add_ramps()
        ledger.commit()

    def _set_hours(self, changes: list[Change]) -> set[str]:
        """Gives the resources that have more hours on some day."""
        resources, gained = self.ledger.shop.resources, set()
        for change in changes:
            if change.table in ("downtime", "overtime") and change.key[0] in resources:
                resource = resources[change.key[0]]
                before = resource.capacity
                resource.set_hours(self.calendar.resources[resource.id].hours)
                if any(now > then for now, then in zip(resource.capacity, before, strict=True)):
                    gained.add(resource.id)
        return gained

    def _take_up_missing(self, supply: FixedSupply, *, trim_all: bool) -> None:
        """After a rebuild: rows and promises that the new ledger does not hold."""
        plant, ledger, mender, book = self.plant, self.ledger, supply.mender, self.book
        for receipt_id in plant.receipts:
            if not ledger.find("receipt", receipt_id):
                supply.add_receipt(receipt_id)
        for order in sorted(plant.work_orders.values(), key=lambda o: (o.due_date, o.key)):
            if not ledger.find("work_order", order.key):
                supply.add_work_order(order.key, None)
        mender.unplaced.update(name for name in plant.firm_orders if not ledger.find("firm", name))
        parts = ledger.shop.parts()
        mender.suspect(parts)
        mender.loose.update((part, -1) for part in parts if trim_all or part.customer)
        unclaimed = {
            book.shipment_of(order_id)[0].order.order_id
            for order_id, line in book.lines.items()
            if line.promise.promised and line.order.open_quantity > 0 and not book.is_claimed(line)
            if line.order.item_id in ledger.shop.pools
        }
        for shipment in map(book.shipment_of, sorted(unclaimed)):
            book.lift(shipment, mender.loose)
            mender.lifted.append(shipment)

    def _repair(self, supply: FixedSupply, unsound: list[SupplyKey]) -> Iterator[None]:
        supply.mender.trim()
        supply.mender.mend()
        yield from replace_unsound(supply, unsound)
        yield from relieve_overloads(supply)

    def _place_firm(self, supply: FixedSupply) -> None:
        for order_id in supply.components_first(supply.mender.unplaced):
            supply.place_firm(order_id, self.ledger.shop.horizon)
        supply.mender.unplaced.clear()

    def _drop_unneeded(self) -> None:
        ledger = self.ledger
        ledger.commit()
        rounded = (part for part in ledger.resupplied if part.item.lot_sizing_rule != "exact")
        trim(ledger, {part: -1 for part in rounded if overshot(part)})
        ledger.commit()
        ledger.resupplied.clear()

    def take_outcome(self, seq: int) -> Outcome:
        """What has changed since the last call."""
        return self._news.take(seq, self.book, self.assumptions)

    def take_booked(self, seq: int) -> PlanBooked:
        return self.take_outcome(seq).booked


def _differ(before: Lot, after: Lot, days_passed: int) -> bool:
    def shape(lot: Lot, shift: int) -> tuple[object, ...]:
        hours = [(way.row.crew_id, way.row.crew_size, day + shift) for way, day, _ in lot.slots]
        return lot.release + shift, lot.due + shift, lot.assumed, lot.part.customer, hours

    return shape(before, 0) != shape(after, days_passed)


def _orders_to_promise(changes: list[Change]) -> tuple[list[t.Order], list[t.Order]]:
    changed, new = [], []
    for _, _, old, row in changes:
        if isinstance(row, t.Order):
            if not isinstance(old, t.Order):
                new.append(row)
            elif not has_shipped(old, row):
                changed.append(row)
    return changed, new
