"""Carrying the same bookings into a new shop, when the day rolls or master data changes."""

from collections.abc import Iterable, Iterator

from planloop._events.plan import Supply, SupplyKey
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Item, Tool
from planloop_crp.engine.actuals import SOURCES, open_stock
from planloop_crp.engine.assumptions import Assumptions, Move
from planloop_crp.engine.fixed_supply import FixedSupply
from planloop_crp.engine.ledger import Ledger
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import Lot
from planloop_crp.engine.orders import Line, OrderBook
from planloop_crp.engine.outcome import News
from planloop_crp.engine.records import is_sound, lot_of, supply_of
from planloop_crp.engine.shop import Shop, holdings_of

SHOP_TABLES = frozenset(
    {"items", "bom", "routings", "work_centers", "tools", "crews", "ramp_supply"}
    | {"today", "settings", "sites", "holidays", "calendar_overrides"}
)
LOTS_PER_SLICE = 1_000


def needs_new_shop(plant: Plant, shop: Shop, changes: list[Change]) -> bool:
    if any(change.table in SHOP_TABLES for change in changes):
        return True
    is_a_customers = any(
        getattr(row, "customer_id", None)
        for change in changes
        if change.table in SOURCES or change.table == "stock"
        for row in (change.old, change.new)
    )
    return is_a_customers and holdings_of(plant) != shop.holdings


def carry_over(
    old: Ledger,
    new: Ledger,
    plant: Plant,
    changes: list[Change],
    assumptions: Assumptions,
    news: News,
    unsound: list[SupplyKey],
) -> Iterator[None]:
    """Fill `new` with the lots of `old`, and `unsound` with those that break its rules."""
    yield from news.collect(old)
    today, assume = new.shop.today, plant.settings.assume_on_plan
    rerouted = _rerouted(plant, changes)
    assumptions.merge_old(today)
    for count, (key, before) in enumerate(sorted(old.lots.items()), start=1):
        was = supply_of(before, old.shop.today)
        is_rerouted = before.source == "work_order" and was.item_id in rerouted
        supply: Supply | None = was
        if before.source == "ramp" or (is_rerouted and not before.assumed):
            supply = None
        elif was.release < today:
            supply = _rolled(before, was, today, assumptions, assume=assume)
        lot = lot_of(supply, new.shop) if supply else None
        if lot and lot.inputs and lot.part.is_beyond_measure(lot.quantity):
            lot = None
        if lot:
            new.restore(lot)
            if not is_sound(lot):
                unsound.append(key)
        may_differ = supply is not was or was.item_id in rerouted or was.customer_id
        if lot is None or may_differ:
            news.supplies.setdefault(key, was)
        if not count % LOTS_PER_SLICE:
            yield


def _rerouted(plant: Plant, changes: list[Change]) -> set[str]:
    """The items whose steps, or the hours that those take, may be different now."""
    item_ids, tool_ids = set(), set()
    for table, key, old, new in changes:
        if table == "routings":
            item_ids.add(key[0])
        elif isinstance(old, Item) and isinstance(new, Item):
            if old.procurement_type != new.procurement_type:
                item_ids.add(key)
        elif isinstance(old, Tool) and isinstance(new, Tool) and old.cavities != new.cavities:
            tool_ids.add(key)
    return item_ids | {row.item_id for row in plant.routings.values() if row.tool_id in tool_ids}


def _rolled(
    lot: Lot, supply: Supply, today: int, assumptions: Assumptions, *, assume: bool
) -> Supply | None:
    """What becomes of supply that should have started by now. What was assumed stays so."""
    due = max(supply.due, today)
    if not lot.assumed and (not assume or lot.source == "allotment"):
        # A missing work order is placed again, and so is a planned order that lacks its hours.
        again = supply._replace(release=today, due=due, bookings=())
        return None if lot.source == "work_order" else again

    for component, each in lot.inputs:
        taken = Move(lot.id, supply.release, -round(lot.quantity * each))
        assumptions.add((component.item.item_id, component.customer), taken)
    if lot.source == "booked" and supply.due < today:
        made = Move(lot.id, supply.due, lot.quantity)
        assumptions.add((supply.item_id, supply.customer_id), made)
        return None
    ahead = tuple(booking for booking in supply.bookings if booking.day >= today)
    return supply._replace(due=due, bookings=ahead, assumed=True)


def open_book(
    ledger: Ledger, plant: Plant, assumptions: Assumptions, lines: Iterable[Line]
) -> OrderBook:
    """Add stock, claims and ramp shipments to a ledger that has all its other lots."""
    for item_id, owner in (*plant.stock, *assumptions.moves):
        if item_id in ledger.shop.pools:
            open_stock(ledger, plant, assumptions, ledger.shop.part(item_id, owner))
    book = OrderBook(ledger, lines)
    FixedSupply(plant, Mender(book)).add_ramps()
    ledger.commit()
    return book
