"""What a fact's rows do to the ledger, before anything is repaired."""

from collections.abc import Iterable

from planloop._events import facts as f
from planloop._events.plan import Source
from planloop._plant import tables as t
from planloop._plant.state import Change, Plant
from planloop_crp.engine.assumptions import Assumptions, Move, StockKey
from planloop_crp.engine.firm_orders import FirmOrders, is_started_as
from planloop_crp.engine.fixed_supply import FixedSupply
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.model import Lot, Part, units
from planloop_crp.engine.orders import Line

SOURCES: dict[str, Source] = {
    "receipts": "receipt",
    "work_orders": "work_order",
    "firm_orders": "firm",
}


def open_stock(ledger: Ledger, plant: Plant, assumptions: Assumptions, part: Part) -> None:
    """Bring the part's balance in line with the books and with what is assumed."""
    key = (part.item.item_id, part.customer)
    opening = assumptions.total(key)
    if row := plant.stock.get(key):
        opening += units(row.on_hand) - units(row.reserved)
    if opening != part.opening:
        ledger.move(part, 0, opening - part.opening)
        part.opening = opening


class Actuals:
    def __init__(self, supply: FixedSupply, assumptions: Assumptions) -> None:
        self.supply = supply
        self.assumptions = assumptions
        self.plant = supply.plant
        self.mender = supply.mender
        self.ledger = supply.ledger
        self.shop = supply.shop
        self._restock: set[StockKey] = set()
        self._replaced: dict[str, Lot] = {}
        """Planned orders that this fact firms or releases, by the id that takes their place."""

    def take(self, fact: f.Fact, changes: list[Change]) -> None:
        stock = [change for change in changes if change.table == "stock"]
        self._restock = {change.key for change in stock}
        match fact:
            case f.StockCounted():
                self._count((fact.item_id, fact.customer_id))
            case f.TablesChanged():
                for change in stock:
                    self._count(change.key)
            case f.OrderReleased():
                self._release(fact)
                self._issue(fact.customer_id, stock)
            case f.OrderShipped():
                self._issue(self.plant.orders[fact.order_id].customer_id, stock)
            case f.OrdersFirmed():
                for order_id in fact.replaces:
                    self._replace_booked(order_id)
        supply = [change for change in changes if change.table in SOURCES]
        self._take_out(supply)
        for item_id, owner in self._restock:
            if item_id in self.shop.pools:
                part = self.shop.part(item_id, owner)
                self.mender.watch(part)
                open_stock(self.ledger, self.plant, self.assumptions, part)
        self._close_orders(change for change in changes if change.table == "orders")
        self._put_in(fact, [change.new for change in supply if change.new])

    def _count(self, key: StockKey) -> None:
        """A count includes whatever has come in, so nothing assumed may be added to it."""
        self.assumptions.forget(key)
        self._restock.add(key)
        if key[0] not in self.shop.pools:
            return
        part = self.shop.part(*key)
        for lot in list(part.lots.get(0, ())):
            if lot.assumed and lot.quantity and not lot.slots and self._is_overdue(lot):
                self.mender.watch(part)
                self.ledger.swap(lot, lot._replace(quantity=0))

    def _is_overdue(self, lot: Lot) -> bool:
        rows = (
            self.plant.tables[table] for table, source in SOURCES.items() if source == lot.source
        )
        row = next(rows, {}).get(lot.id)
        return (
            isinstance(row, t.Receipt | t.WorkOrder | t.FirmOrder)
            and row.due_date < self.plant.today
        )

    def _release(self, fact: f.OrderReleased) -> None:
        """With no planned order named, it stands for the oldest that were only assumed."""
        if fact.planned_order_id:
            order_ids = [fact.planned_order_id]
        else:
            part = self.shop.part(fact.item_id, fact.customer_id)
            assumed = self.assumptions.finished(fact.item_id) + [
                Move(lot.id, self.shop.today + lot.due, lot.quantity)
                for lot in part.all_lots()
                if lot.assumed and lot.source == "booked"
            ]
            order_ids, left = [], units(fact.quantity)
            for order_id, _, quantity in sorted(assumed, key=lambda move: (move.day, move)):
                if left > 0:
                    order_ids.append(order_id)
                    left -= quantity
        for order_id in order_ids:
            self._restock.update(self.assumptions.revoke(order_id))
            lot = self.ledger.find("booked", order_id) or self.ledger.find("firm", order_id)
            if lot and lot.part.item.item_id == fact.item_id:
                self._replaced[fact.supply_id] = lot
                if lot.source == "booked":
                    self.mender.withdraw(lot)

    def _issue(self, customer_id: str | None, stock: list[Change]) -> None:
        for _, (item_id, owner), old, new in stock:
            if customer_id and owner is None and isinstance(new, t.Stock):
                before = old.on_hand if isinstance(old, t.Stock) else 0
                taken = units(before - new.on_hand)
                self.assumptions.hand_over(item_id, customer_id, taken, self.shop.today)
                self._restock.add((item_id, customer_id))

    def _replace_booked(self, order_id: str) -> None:
        if lot := self.ledger.find("booked", order_id):
            self._withdraw(lot)

    def _withdraw(self, lot: Lot) -> None:
        self._replaced.setdefault(lot.id, lot)
        self.mender.withdraw(lot)
        firmed = self.plant.firm_orders.get(lot.id)
        goes_on = firmed is not None and is_started_as(lot, firmed, self.shop)
        if lot.assumed and lot.source in ("booked", "firm") and not goes_on:
            self._restock.update(self.assumptions.revoke(lot.id))

    def _take_out(self, changes: list[Change]) -> None:
        for change in changes:
            if lot := self.ledger.find(SOURCES[change.table], change.key):
                self._withdraw(lot)
            if change.table == "firm_orders":
                self._replace_booked(change.key)

    def _close_orders(self, changes: Iterable[Change]) -> None:
        """Cancelled orders, and what has shipped. Other changes are promised like new orders."""
        book = self.mender.book
        for _, order_id, old, new in changes:
            if not isinstance(old, t.Order):
                continue
            if old.item_id not in self.shop.pools:
                book.remove(order_id)
                continue
            if isinstance(new, t.Order) and not has_shipped(old, new):
                continue
            line = book.lines[order_id]
            was_claimed = book.is_claimed(line)
            if was_claimed:
                self.mender.watch(book.part_of(old))
                book.lift([line], self.mender.loose)
            book.remove(order_id)
            if isinstance(new, t.Order):
                book.put(Line(new, line.promise))
                if was_claimed:
                    book.claim(Line(new, line.promise), book.promised_day(line) or 0)

    def _put_in(self, fact: f.Fact, rows: list[t.Row]) -> None:
        for row in rows:
            if isinstance(row, t.Receipt):
                self.supply.add_receipt(row.receipt_id)
        work = [row for row in rows if isinstance(row, t.WorkOrder)]
        for order in sorted(work, key=lambda order: (order.due_date, order.work_order_id)):
            steps = self.plant.steps.get(order.item_id)
            reported = None
            if steps and isinstance(fact, f.ProductionReported):
                reported = steps[-1][0].sequence if fact.sequence is None else fact.sequence
            like = self._replaced.get(order.work_order_id)
            self.supply.add_work_order(order.work_order_id, like, reported)
        firm = [row.planned_order_id for row in rows if isinstance(row, t.FirmOrder)]
        FirmOrders(self.plant, self.mender).add(firm, self._replaced)


def has_shipped(old: t.Order, new: t.Order) -> bool:
    return new.shipped != old.shipped
