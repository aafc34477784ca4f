"""The remedies that move work out of an overloaded period: earlier, or with its orders later."""

import datetime as dt
from collections.abc import Iterator
from heapq import heappop, heappush

from planloop._events.facts import OrdersFirmed, TablesChanged
from planloop._plant.tables import FirmOrder, Order, Rows
from planloop_crp.engine.firm_orders import FirmOrders
from planloop_crp.engine.mending import Mender
from planloop_crp.engine.model import UNIT, Part, units
from planloop_crp.engine.orders import importance
from planloop_crp.engine.overload import Need, Option, Overload
from planloop_crp.engine.placing import earliest
from planloop_crp.engine.required_load import NOISE, week_of

MOST_ORDERS = 25
PERIODS_BACK = 4
ORDERS_LOOKED_AT = 2_000


def move_earlier(overload: Overload) -> Iterator[Option]:
    """Firm orders in earlier periods with hours to spare, each tried on the ledger first."""
    ledger, plant = overload.planner.ledger, overload.plant
    firmed = {(row.item_id, row.due_date) for row in plant.firm_orders.values()}
    needs = [n for n in overload.needs if (n.part.item.item_id, overload.date(n.due)) not in firmed]
    fact, relieved = OrdersFirmed(orders=[]), 0.0
    mark = ledger.mark()
    for days in _earlier_periods(overload):
        spare = float(sum(overload.resource.capacity[day] - overload.daily[day] for day in days))
        for at, need in enumerate(needs[:MOST_ORDERS]):
            due = need.part.due_for[days[-1]]
            if relieved >= overload.excess or due not in days:
                continue
            moved = need._replace(due=due)
            moved = moved._replace(quantity=_most_that_fits(overload, moved, days, spare))
            if moved.quantity and _firm(overload, need, moved, fact):
                left = need.quantity - moved.quantity
                needs[at] = need._replace(quantity=left and need.part.lot_size(left))
                relieved += overload.time(need) - overload.time(needs[at])
                spare -= overload.time(moved, days=days)
    ledger.undo(mark)
    if relieved > NOISE:
        made = [f"{row.quantity:.15g} {row.item_id} by {row.due_date}" for row in fact.orders]
        description = f"Make earlier, as firm orders: {_listed(made)}"
        yield Option("move_earlier", "move_earlier", description, 0, relieved, fact)


def _earlier_periods(overload: Overload) -> Iterator[range]:
    days = overload.days
    for _ in range(PERIODS_BACK):
        if (last := days.start - 1) < 0:
            return
        days = week_of(last, overload.shop) if len(overload.days) > 1 else range(last, last + 1)
        yield days


def _most_that_fits(overload: Overload, need: Need, days: range, spare: float) -> int:
    """A quantity that the item's lot rule allows, or 0."""

    def is_too_much(count: int) -> bool:
        size = need.part.lot_size(count * UNIT)
        time = overload.time(need._replace(quantity=size), days=days)
        return size > need.quantity or time > spare

    whole = need.quantity // UNIT
    count = (earliest(is_too_much, 0, whole) or whole + 1) - 1
    return count and need.part.lot_size(count * UNIT)


def _firm(overload: Overload, need: Need, moved: Need, fact: OrdersFirmed) -> bool:
    """Add the order to the fact if it can be made then, and no promise suffers."""
    part, plant = need.part, overload.plant
    mender = Mender(overload.planner.book)
    mark = mender.ledger.mark()
    number = len(plant.firm_orders) + len(fact.orders) + 1
    while any(f"EARLY-{number}" in ids for ids in (plant.firm_orders, _ids(fact))):
        number += 1
    row = FirmOrder(
        planned_order_id=f"EARLY-{number}",
        item_id=part.item.item_id,
        quantity=moved.quantity / UNIT,
        due_date=overload.date(moved.due),
    )
    booked = sorted(lot for lot in part.lots.get(need.due, ()) if lot.is_movable)
    for lot in booked:
        mender.withdraw(lot)
    miss = FirmOrders(plant, mender).place_on(row, part, moved.due, None)
    mender.mend()
    if miss or mender.lifted or mender.unplaced:
        mender.ledger.undo(mark)
        return False
    fact.orders.append(row)
    fact.replaces += [lot.id for lot in booked if ("booked", lot.id) in mender.ledger.lots]
    return True


def _ids(fact: OrdersFirmed) -> set[str]:
    return {row.planned_order_id for row in fact.orders}


def defer(overload: Overload) -> Iterator[Option]:
    """Later due dates, by whole weeks, for the least important orders that need the period."""
    book = overload.planner.book
    left: dict[tuple[Part, int], int] = {}
    for part, due, quantity in overload.needs:
        left[part, due] = left.get((part, due), 0) + quantity
    users = _users({part for part, _ in left})
    lines = [
        line
        for line in book.lines.values()
        if line.order.open_quantity > 0 and overload.shop.pools[line.order.item_id] in users
        if overload.days.start <= book.wanted_day([line]) <= overload.shop.horizon
    ]
    lines.sort(key=lambda line: (book.wanted_day([line]), line.order.order_id))
    lines = sorted(lines[:ORDERS_LOOKED_AT], key=lambda line: importance([line]), reverse=True)
    deferred: list[Order] = []
    relieved = 0.0
    for order, _ in lines:
        if relieved >= overload.excess or len(deferred) == MOST_ORDERS:
            break
        starts = []
        for part, due, quantity in _explode(overload, order, users):
            if before := left.get((part, due)):
                after = left[part, due] = max(before - quantity, 0)
                size = after and min(part.lot_size(after), before)
                relieved += overload.time(Need(part, due, before))
                relieved -= overload.time(Need(part, due, size))
                starts.append(min(part.release_for[max(due, 0)] + 1, due))
        if starts:
            weeks = max(-((min(starts) - overload.days[-1]) // 7), 1)
            due_date = max(order.due_date, overload.date(0)) + dt.timedelta(weeks=weeks)
            deferred.append(order.but(due_date=due_date, shipped=0))
    if relieved > NOISE:
        moves = [f"{order.order_id} to {order.due_date}" for order in deferred]
        fact = TablesChanged(put=Rows(orders=deferred))
        yield Option("defer", "defer", f"Defer {_listed(moves)}", 0, relieved, fact)


def _users(parts: set[Part]) -> set[Part]:
    """The parts, and all that is made of them."""
    found = list(parts)
    for part in found:
        parents = set(part.parents) - parts
        parts |= parents
        found += parents
    return parts


def _explode(overload: Overload, order: Order, users: set[Part]) -> Iterator[Need]:
    """The order's gross needs, on lead times alone."""
    top = overload.shop.pools[order.item_id]
    wanted = max(order.due_date.toordinal() - overload.shop.today, 0)
    needs: dict[Part, dict[int, int]] = {top: {wanted: units(order.open_quantity)}}
    queue = [top.place]
    while queue:
        part = heappop(queue)[2]
        for day, quantity in needs[part].items():
            due = part.due_for[day]
            yield Need(part, due, quantity)
            release = max(part.release_for[max(due, 0)], 0)
            for component, each in part.components:
                if component in users and release >= overload.days.start:
                    if component not in needs:
                        heappush(queue, component.place)
                    own = needs.setdefault(component, {})
                    own[release] = own.get(release, 0) + round(quantity * each)


def _listed(phrases: list[str], most: int = 5) -> str:
    more = f" and {len(phrases) - most} more" if len(phrases) > most else ""
    return ", ".join(phrases[:most]) + more
