"""Lots as the records that are stored and announced, and back."""

from planloop._events.plan import Booking, Supply
from planloop_crp.engine.model import HOUR, UNIT, Lot, Slot, units
from planloop_crp.engine.shop import Shop


def bookings_of(slots: tuple[Slot, ...], today: int) -> tuple[Booking, ...]:
    bookings = []
    for way, day, time in reversed(slots):
        row = way.row
        crew_hours = int(time * row.crew_size) / HOUR if row.crew_id else 0.0
        bookings.append(
            Booking(
                row.sequence,
                row.work_center_id,
                today + day,
                time / HOUR,
                row.tool_id,
                row.crew_id,
                crew_hours,
            )
        )
    return tuple(bookings)


def supply_of(lot: Lot, today: int) -> Supply:
    name, source, part, quantity, release, due, slots, _, assumed = lot
    return Supply(
        source,
        name,
        part.item.item_id,
        quantity / UNIT,
        today + release,
        today + due,
        bookings_of(slots, today) if slots else (),
        part.customer,
        assumed,
    )


def lot_of(supply: Supply, shop: Shop) -> Lot | None:
    """None if the shop has no place for it. Hours on a routing row that is gone are dropped."""
    source, name, item_id, quantity, release, due, bookings, customer, assumed = supply
    if item_id not in shop.pools or due - shop.today > shop.horizon:
        return None
    part = shop.part(item_id, customer)
    inputs = part.components if source in ("booked", "firm") and not assumed else []
    if source == "allotment":
        if part is part.pool:
            return None
        inputs = [(part.pool, 1.0)]
    slots = []
    for sequence, center_id, day, hours, tool_id, _, _ in reversed(bookings):
        if way := shop.ways.get((item_id, sequence, center_id, tool_id)):
            slots.append((way, day - shop.today, round(hours * HOUR)))
    release, due = release - shop.today, due - shop.today
    return Lot(name, source, part, units(quantity), release, due, tuple(slots), inputs, assumed)


def is_sound(lot: Lot) -> bool:
    """Whether a planned order still obeys its item's calendar, lead time, routing and lot rule."""
    part = lot.part
    if lot.source not in ("booked", "firm") or lot.assumed:
        return True
    if part.due_for[lot.due] != lot.due or lot.release > part.release_for[lot.due]:
        return False
    times: dict[int, int] = {}
    ways = {}
    for way, _, time in lot.slots:
        times[way.row.sequence] = times.get(way.row.sequence, 0) + time
        ways[way.row.sequence] = way
    for step in part.steps:
        way = ways.get(step[0].row.sequence, step[0])
        if times.get(way.row.sequence, 0) != way.duration(lot.quantity):
            return False
        if lot.source == "booked" and way not in step:
            return False
    if lot.source == "firm":
        return True
    keeps_rule = part.item.lot_sizing_rule == "eoq" or part.lot_size(lot.quantity) == lot.quantity
    return keeps_rule and lot.due >= part.first_due
