"""Orders that MRP wants, each with its id, its reason, and whether it waits for a planner."""

from functools import partial
from typing import Literal

from planloop._events.materials import proposal_prefix, proposal_suffix
from planloop._events.plan import Proposal
from planloop._plant.fields import Day
from planloop_mrp.engine.passes import Pass
from planloop_mrp.engine.records import Position

Reason = Literal["order", "forecast", "safety_stock", "reorder_point", "dependent"]

_as_proposal = partial(tuple.__new__, Proposal)


def proposals_of(position: Position, netted: Pass) -> tuple[Proposal, ...]:
    if not netted.lots:
        return ()
    liquid = position.today + position.item.planning_fence_days
    prefix = proposal_prefix(position.item.item_id)
    # A proposal that was made firm has taken its id along.
    taken = {supply[1] for supply in position.supplies if supply[0] != "booked"}
    reasons, usual = _reasons(position, netted)
    proposals = []
    day, number = 0, 0
    for release, due, quantity, _ in netted.lots:
        day, number = due, number + 1 if due == day else 1
        while (name := prefix + proposal_suffix(due, number)) in taken:
            number += 1
        reason = reasons.get(due, usual)
        proposals.append(
            (name, quantity, release, due, reason, due < liquid and reason == "forecast")
        )
    return tuple(map(_as_proposal, proposals))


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
            dates[demand[0]][1]: "order" if demand[1] == "order" else "dependent"
            for demand in netted.other
            if demand[1] != "safety_stock"
        }
    reasons.update((dates[demand[0]][1], "forecast") for demand in netted.forecast)
    return reasons, "safety_stock" if position.safety_stock else usual
