"""Orders that MRP wants, each with its id, its reason, and whether it waits for a planner."""

from bisect import bisect_right
from collections.abc import Callable, Collection
from functools import partial
from typing import Literal

from planloop._events.materials import DemandKind, proposal_prefix, proposal_suffix
from planloop._events.plan import Proposal
from planloop._plant.fields import Day
from planloop_mrp.engine.netting import net_needs
from planloop_mrp.engine.passes import Pass, opening_day
from planloop_mrp.engine.records import TOLERANCE, Position

Reason = Literal["order", "forecast", "safety_stock", "reorder_point", "dependent"]

_as_proposal = partial(tuple.__new__, Proposal)


def proposals_of(position: Position, netted: Pass, usual_reason: Reason) -> tuple[Proposal, ...]:
    """`usual_reason` is for one that neither forecast nor safety stock explains."""
    if not netted.lots:
        return ()
    liquid = position.today + position.item.planning_fence_days
    prefix = proposal_prefix(position.item.item_id)
    # A proposal that was made firm has taken its id along.
    taken = {supply[1] for supply in position.supplies if supply[0] != "booked"}
    proposals = []
    day, number = 0, 0
    reasons = _reasons(position, netted, usual_reason)
    for (release, due, quantity, _), reason in zip(netted.lots, reasons, strict=True):
        day, number = due, number + 1 if due == day else 1
        while (name := prefix + proposal_suffix(due, number)) in taken:
            number += 1
        waits = due < liquid and reason == "forecast"
        proposals.append((name, quantity, release, due, reason, waits))
    return tuple(map(_as_proposal, proposals))


def _reasons(position: Position, netted: Pass, usual_reason: Reason) -> list[Reason]:
    count = len(netted.lots)
    if position.item.mrp_type == "reorder_point":
        return ["reorder_point"] * count
    kinds = {demand[1] for demand in netted.other}
    if not kinds & {"forecast", "safety_stock"}:
        return [usual_reason] * count

    certain = _lack_without(position, netted, ("forecast", "safety_stock"))
    whole = unforecast = certain
    if "forecast" in kinds:
        whole = _lack_without(position, netted, ())
        unforecast = _lack_without(position, netted, ("forecast",))
    reasons: list[Reason] = []
    ordered = 0.0
    for _, due, quantity, customer_id in netted.lots:
        if customer_id:
            reasons.append(usual_reason)
            continue
        before, ordered = ordered, ordered + quantity
        if whole is not certain and min(whole(due), ordered) > unforecast(due) + TOLERANCE:
            reasons.append("forecast")
        else:
            reasons.append(usual_reason if certain(due) > before + TOLERANCE else "safety_stock")
    return reasons


def _lack_without(
    position: Position, netted: Pass, kinds: Collection[DemandKind]
) -> Callable[[Day], float]:
    """How much would have to be due by a day, if there were no demand of these kinds."""
    demands = [demand for demand in netted.shared_demands if demand[1] not in kinds]
    needs = net_needs(demands, netted.shared_arrivals, opening_day(position, netted.dates))
    dues = [netted.dates[day][1] for day, _ in needs]
    lacks = [0.0, *(lack for _, lack in needs)]
    return lambda due: lacks[bisect_right(dues, due)]
