"""What becomes of supply that was planned for days that have passed."""

from planloop._events.plan import Supply
from planloop_crp.engine.assumptions import Assumptions, Move
from planloop_crp.engine.model import Lot
from planloop_crp.engine.records import supply_of


def rolled(
    lot: Lot, old_today: int, today: int, assumptions: Assumptions, *, assume: bool
) -> Supply | None:
    """The lot's record as of the new day. What was assumed before stays so."""
    supply = supply_of(lot, old_today)
    if supply.release >= today:
        return supply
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
