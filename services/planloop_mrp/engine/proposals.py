"""Orders that MRP wants, each with its id, its reason, and whether it waits for a planner."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import repeat

from planloop._events.materials import proposal_prefix, proposal_suffix
from planloop._events.plan import Proposal, Reason
from planloop._plant.fields import Day
from planloop_mrp.engine.passes import Pass
from planloop_mrp.engine.records import Position, as_proposal


def proposals_of(position: Position, netted: Pass) -> tuple[Proposal, ...]:
    if not netted.lots:
        return ()
    releases, dues, quantities, _ = zip(*netted.lots, strict=True)
    by_day, usual = _reasons(position, netted)
    reasons = list(map(by_day.get, dues, repeat(usual)))
    liquid = position.today + position.item.planning_fence_days
    waits = [False] * len(dues)
    for at in range(bisect_left(dues, liquid)):
        waits[at] = reasons[at] == "forecast"
    columns = _names(position, dues), quantities, releases, dues, reasons, waits
    return tuple(map(as_proposal, zip(*columns, strict=True)))


def _names(position: Position, dues: Sequence[Day]) -> list[str]:
    prefix = proposal_prefix(position.item.item_id)
    # A proposal that was made firm has taken its id along.
    taken = {supply.supply_id for supply in position.supplies if supply.source != "booked"}
    firm_ids = position.firm_ids
    names = []
    day, number = 0, 0
    for due in dues:
        day, number = due, number + 1 if due == day else 1
        while (name := prefix + proposal_suffix(due, number)) in taken or name in firm_ids:
            number += 1
        names.append(name)
    return names


def _reasons(position: Position, netted: Pass) -> tuple[dict[Day, Reason], Reason]:
    """The reason by due day, from the demand that falls due then, and the one for other days."""
    if position.item.mrp_type == "reorder_point":
        return {}, "reorder_point"
    dates = netted.dates
    # Promised demand has its supply, so what it sets off refills what others have taken.
    usual: Reason = "dependent" if position.parents or not position.orders else "order"
    reasons: dict[Day, Reason] = {}
    if position.safety_stock or (position.orders and position.parents):
        reasons = {
            dates[day][1]: "order" if kind == "order" else "dependent"
            for day, kind, _, _, _, _ in netted.other
            if kind != "safety_stock"
        }
    reasons.update((dates[day][1], "forecast") for day, *_ in netted.forecast)
    return reasons, "safety_stock" if position.safety_stock else usual
