"""One fact's way through the closed loop, by the least painful step first."""

from collections.abc import Iterator, Sequence

from planloop._events import facts as f
from planloop._events.plan import SupplyKey
from planloop._plant.calendar import Calendar
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Order
from planloop_crp.engine.actuals import Actuals, has_shipped
from planloop_crp.engine.assumptions import Assumptions
from planloop_crp.engine.causes import cause_of
from planloop_crp.engine.dating import Journal
from planloop_crp.engine.displacing import Displacer
from planloop_crp.engine.evicting import relieve_overloads, replace_unsound
from planloop_crp.engine.firm_orders import FirmOrders
from planloop_crp.engine.fixed_supply import FixedSupply
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.orders import OrderBook
from planloop_crp.engine.promising import Promiser
from planloop_crp.engine.pulling import pull_in
from planloop_crp.engine.purchasing import purchase
from planloop_crp.engine.rebooking import rebook
from planloop_crp.engine.trimming import overshot, trim

HOUR_TABLES = frozenset({"downtime", "overtime"})
DISPLACING_EFFORT = 120_000
PULLING_EFFORT = 5_000
"""After a cancellation or a delivery, of which there are many."""
WIDE_PULLING_EFFORT = 100_000
"""After more hours or new master data."""


class Loop:
    def __init__(
        self,
        plant: Plant,
        calendar: Calendar,
        book: OrderBook,
        assumptions: Assumptions,
        journal: Journal,
    ) -> None:
        self.plant = plant
        self.calendar = calendar
        self.book = book
        self.ledger = book.ledger
        self.journal = journal
        self.mender = Mender(book)
        self.supply = FixedSupply(plant, self.mender)
        self.firm = FirmOrders(plant, self.mender)
        self.actuals = Actuals(self.supply, assumptions)

    def run(
        self, fact: f.Fact, changes: list[Change], unsound: list[SupplyKey] | None
    ) -> Iterator[None]:
        """`unsound` is None unless the shop was built anew for this fact."""
        book, journal, mender = self.book, self.journal, self.mender
        is_roll = isinstance(fact, f.DayRolled)
        more_hours = self._read_hours_and_forecast(changes)
        is_wide = bool(more_hours) or (unsound is not None and not is_roll)
        self.actuals.take(fact, changes)
        freed = mender.gained() | more_hours
        if unsound is not None:
            self._take_up_missing(trim_all=not is_roll)

        takes_hours = any(c.table in HOUR_TABLES or c.table == "work_orders" for c in changes)
        yield from self._move_work(unsound or (), relieve=takes_hours or unsound is not None)
        if is_wide or freed:
            self.supply.catch_up()
            yield from self._move_work((), relieve=bool(self.plant.work_orders))
            self.firm.catch_up()
            mender.trim()
        cause = cause_of(fact, changes, book.shop)
        yield from rebook(book, journal, mender.lifted, cause, Displacer(book, DISPLACING_EFFORT))

        changed, new = _orders_to_promise(changes)
        promiser = Promiser(book, journal, thorough=not isinstance(fact, f.TablesChanged))
        yield from promiser.take(changed)
        if is_wide or is_roll or freed or changed or isinstance(fact, f.OrderCancelled):
            # A new day frees nothing, but brings the horizon nearer to the unpromisable.
            waiting = [
                order_id
                for order_id, line in book.waiting.items()
                if order_id not in journal.touched and not (is_roll and line.promise.promised)
            ]
            effort = WIDE_PULLING_EFFORT if is_wide else PULLING_EFFORT
            yield from pull_in(book, journal, waiting, freed, effort)
        yield from promiser.take(new)
        yield from self._tidy_up()

    def _read_hours_and_forecast(self, changes: list[Change]) -> set[str]:
        """Gives the resources that have more hours on some day."""
        shop, gained = self.book.shop, set()
        if any(change.table == "forecast" for change in changes):
            shop.read_forecast(self.plant)
        for resource_id in {change.key[0] for change in changes if change.table in HOUR_TABLES}:
            if resource := shop.resources.get(resource_id):
                before = resource.capacity
                resource.set_hours(self.calendar.resources[resource_id].hours)
                if any(now > then for now, then in zip(resource.capacity, before, strict=True)):
                    gained.add(resource_id)
        return gained

    def _take_up_missing(self, *, trim_all: bool) -> None:
        """The rows and promises that a new ledger does not hold."""
        plant, ledger, mender, book = self.plant, self.ledger, self.mender, self.book
        for receipt_id in plant.receipts:
            if not ledger.find("receipt", receipt_id):
                self.supply.add_receipt(receipt_id)
        for order in sorted(plant.work_orders.values(), key=lambda row: (row.due_date, row.key)):
            if not ledger.find("work_order", order.key):
                self.supply.add_work_order(order.key, None)
        mender.unplaced.update(name for name in plant.firm_orders if not ledger.find("firm", name))
        parts = book.shop.parts()
        mender.suspect(parts)
        ledger.touched.update(parts)
        for part in parts:
            if trim_all or part.customer:
                mender.loose.setdefault(part, -1)
        beyond_horizon = {
            book.shipment_of(order_id)[0].order.order_id
            for order_id, line in book.lines.items()
            if line.promise.promised and line.order.open_quantity > 0 and not book.is_claimed(line)
        }
        mender.lifted += map(book.shipment_of, sorted(beyond_horizon))

    def _move_work(self, unsound: Sequence[SupplyKey], *, relieve: bool) -> Iterator[None]:
        """Make the ledger whole. Orders whose supply cannot be found again are left lifted."""
        mender = self.mender
        mender.trim()
        mender.mend()
        yield from replace_unsound(self.supply, unsound)
        if relieve:
            yield from relieve_overloads(self.supply)
        for order_id in self.firm.components_first(mender.unplaced):
            self.firm.place(order_id, self.book.shop.horizon)
            yield
        mender.unplaced.clear()
        mender.trim()

    def _tidy_up(self) -> Iterator[None]:
        ledger = self.ledger
        ledger.commit()
        rounded = (part for part in ledger.touched if part.item.lot_sizing_rule != "exact")
        trim(ledger, {part: -1 for part in rounded if overshot(part)})
        ledger.commit()
        yield from purchase(ledger)
        ledger.commit()
        ledger.touched.clear()


def _orders_to_promise(changes: list[Change]) -> tuple[list[Order], list[Order]]:
    """The changed and the new."""
    changed, new = [], []
    for _, _, old, row in changes:
        if isinstance(row, Order):
            if not isinstance(old, Order):
                new.append(row)
            elif not has_shipped(old, row):
                changed.append(row)
    return changed, new
