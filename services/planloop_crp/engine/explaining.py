"""What limits a late date: read from the attempt for the day before, which failed."""

import datetime as dt
from typing import NamedTuple

from planloop._events.plan import Link
from planloop_crp.engine.covering import Miss
from planloop_crp.engine.model import UNIT, Lot, Part
from planloop_crp.engine.placing import scarcest


class Limit(NamedTuple):
    constraint: str
    chain: tuple[Link, ...]
    part: Part
    """The top of the chain: of several lines, the one that holds the others back."""


def path_to(miss: Miss) -> list[Lot]:
    """The lots that led to the miss, from the ordered item downward."""
    path: list[Lot] = []
    part, day = miss.part, miss.day
    takers: dict[Part, list[Lot]] = {}
    for lot in miss.lots:
        for component, _ in lot.inputs:
            takers.setdefault(component, []).append(lot)
    while before := [lot for lot in takers.get(part, ()) if lot.release <= day]:
        path.append(max(before, key=lambda lot: lot.release))
        part, day = path[-1].part, path[-1].due
    return path[::-1]


def stretch(lot: Lot) -> int:
    """The days by which a lack of hours makes the order longer than its lead time."""
    return lot.part.release_for[lot.due] - lot.release if lot.slots else 0


def explain(miss: Miss, days_late: int, today: int) -> Limit:
    """Call it before the order is booked, which would take the hours that it looks at."""
    path = path_to(miss)
    made = [lot for lot in path if lot.source != "allotment"]
    chain = [*(_made_link(lot, today) for lot in made), _last_link(miss, today, bool(made))]
    constraint = chain[-1].constraint
    stretches = [stretch(lot) for lot in made]
    # A lead time runs out at the bottom of every chain. It is to blame only if the hours above
    # it account for less than half of the delay.
    if miss.reason == "lead_time" and any(stretches) and 2 * sum(stretches) >= days_late:
        constraint = chain[stretches.index(max(stretches))].constraint
    return Limit(constraint, tuple(chain), path[0].part if path else miss.part)


def _made_link(lot: Lot, today: int) -> Link:
    item_id, quantity = lot.part.item.item_id, lot.quantity / UNIT
    constraint = f"lead_time:{item_id}"
    message = (
        f"{quantity:.15g} {item_id} for {_date(today + lot.due)} "
        f"would have to start on {_date(today + lot.release)}"
    )
    if stretch(lot) and (resource := scarcest(lot.part, lot.quantity, lot.due)):
        constraint = resource.constraint
        message += f", {_days(stretch(lot))} early for want of hours on {resource.id}"
    return Link(item_id, quantity, today + lot.due, constraint, message)


def _last_link(miss: Miss, today: int, is_component: bool) -> Link:
    part, item = miss.part, miss.part.item
    constraint = f"material:{item.item_id}"
    if miss.reason == "horizon":
        message = f"{_date(today + miss.day)} is beyond the planning horizon"
        return Link(item.item_id, 0, today + miss.day, "horizon", message)
    if miss.reason == "too_large":
        constraint, why = f"limit:{item.item_id}", "that takes more orders than one need may have"
    elif miss.reason == "capacity":
        resource = scarcest(part, part.lot_size(miss.quantity), part.due_for[miss.day])
        assert resource is not None
        constraint, why = resource.constraint, f"{resource.id} has too few free hours until then"
    elif miss.reason == "no_supply" and part.ramp_id:
        constraint, why = f"ramp:{part.ramp_id}", f"the ramp {part.ramp_id} ships too few by then"
    elif miss.reason == "no_supply" and item.mrp_type != "no_planning":
        why = f"{part.customer or 'the customer'} has not brought that much by then"
    elif miss.reason == "no_supply":
        why = "it is never ordered (no_planning)"
    elif item.procurement_type == "make":
        constraint = f"lead_time:{item.item_id}"
        why = f"making it takes {_days(item.lead_time_days, 'working ')}"
        why = why if item.lead_time_days else "no working day is left until then"
    else:
        why = f"buying it takes {_days(item.lead_time_days)}"
        arriving = any(lot.source == "receipt" for lot in part.lots.get(miss.day + 1, ()))
        constraint = constraint if is_component or arriving else f"lead_time:{item.item_id}"
    quantity = miss.quantity / UNIT
    message = f"{quantity:.15g} {item.item_id} would be lacking on {_date(today + miss.day)}: {why}"
    return Link(item.item_id, quantity, today + miss.day, constraint, message)


def _date(day: int) -> dt.date:
    return dt.date.fromordinal(day)


def _days(count: int, kind: str = "") -> str:
    return f"{count} {kind}day{'' if count == 1 else 's'}"
