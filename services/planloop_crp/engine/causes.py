"""Naming the cause of the promises that a fact moves."""

from planloop._events import facts as f
from planloop._events import ramp_facts as r
from planloop._plant import tables as t
from planloop._plant.state import Change
from planloop_crp.engine.shop import Shop


def cause_of(fact: f.Fact, changes: list[Change], shop: Shop) -> str | None:
    """The one resource, item or program that the fact is about, if there is just one."""
    match fact:
        case r.RampSupplyChanged() | r.RampPlanDeleted():
            return f"ramp:{fact.program_id}"
        case f.StockCounted():
            return f"material:{fact.item_id}"
        case f.OrderReleased() | f.DayRolled():
            return None
    causes = {_cause(change.new or change.old, shop) for change in changes}
    return causes.pop() if len(causes) == 1 else None


def _cause(row: t.Row | None, shop: Shop) -> str | None:
    match row:
        case t.Stock() | t.Receipt() | t.WorkOrder():
            return f"material:{row.item_id}"
        case t.Downtime() | t.Overtime():
            resource = shop.resources.get(row.resource_id)
        case t.WorkCenter() | t.Tool() | t.Crew():
            resource = shop.resources.get(row.key)
        case _:
            return None
    return resource.constraint if resource else None
