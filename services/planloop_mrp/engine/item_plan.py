"""The plan of one item, from its position alone."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planloop._events.materials import ItemDay, ItemMaterials, ItemNeeds, Requirement
from planloop._events.plan import Alert, Proposal, Supply
from planloop._plant.fields import Day
from planloop_mrp.engine import messages, rescheduling
from planloop_mrp.engine.forecast import forecast_demand, forecast_for_components
from planloop_mrp.engine.passes import Pass, finite_pass, infinite_pass
from planloop_mrp.engine.pegging import peg
from planloop_mrp.engine.proposals import proposals_of
from planloop_mrp.engine.records import Move, Position, Takes, as_item_day, by_day


class ItemPlan(NamedTuple):
    needs: ItemNeeds
    materials: ItemMaterials
    takes: Takes


def plan_finite(position: Position, with_days: bool) -> ItemPlan:
    """What is needed beyond the booked supply. A second pass gives what the load requires."""
    forecast = forecast_demand(position)
    finite, requested = finite_pass(position, forecast), infinite_pass(position, forecast)
    proposals = proposals_of(position, finite)
    alerts = [*messages.late_promises(position), *_alerts(position, proposals, finite, requested)]
    # A promise avoids a shortage by being late, so only the requested dates show it.
    if position.item.mrp_type != "reorder_point":
        alerts += messages.shortages(position, requested) or messages.shortages(position, finite)
    else:
        alerts += messages.shortages(position, finite)

    takes = Takes([], [], [], [])
    if position.item.procurement_type == "make":
        takes = Takes(
            _starts(position.supplies, ("booked", "firm")),
            [(release, name, quantity, None) for name, quantity, release, _, _, _ in proposals],
            _starts(position.supplies, ("firm",))
            + [(release, "", quantity, owner) for release, _, quantity, owner in requested.lots],
            forecast_for_components(position, finite.dates),
        )
    materials = _materials(position, finite, proposals, alerts, with_days)
    return ItemPlan(_needs(position, proposals, requested), materials, takes)


def plan_infinite(position: Position) -> tuple[ItemPlan, list[str | None]]:
    """Textbook MRP. Also gives the customer, if any, whom each proposal is for."""
    requested = infinite_pass(position, forecast_demand(position))
    proposals = proposals_of(position, requested)
    alerts = [*_alerts(position, proposals, requested), *messages.shortages(position, requested)]
    customers = [customer_id for _, _, _, customer_id in requested.lots]
    takes = Takes([], [], [], [])
    if position.item.procurement_type == "make":
        starts = _starts(position.supplies, ("firm",))
        starts += [
            (release, proposal.supply_id, quantity, customer_id)
            for proposal, (release, _, quantity, customer_id) in zip(
                proposals, requested.lots, strict=True
            )
        ]
        takes = Takes([], [], starts, forecast_for_components(position, requested.dates))
    materials = _materials(position, requested, proposals, alerts, with_days=False)
    return ItemPlan(_needs(position, proposals, requested), materials, takes), customers


def _starts(supplies: Iterable[Supply], sources: Sequence[str]) -> list[Move]:
    return [
        (release, supply_id, quantity, customer_id)
        for source, supply_id, _, quantity, release, _, _, customer_id, assumed in supplies
        if source in sources and not assumed
    ]


def _alerts(position: Position, proposals: Sequence[Proposal], *passes: Pass) -> list[Alert]:
    return [
        *messages.late_proposals(position, passes[0], proposals),
        *messages.refused_needs(position, passes[0]),
        *messages.under_safety_stock(position, passes[0]),
        *rescheduling.overdue_supply(position),
        *rescheduling.reschedules(position, passes),
    ]


def _is_master_scheduled(position: Position) -> bool:
    return bool(position.orders or position.forecast)


def _needs(position: Position, proposals: tuple[Proposal, ...], requested: Pass) -> ItemNeeds:
    required: tuple[Requirement, ...] = ()
    if position.item.procurement_type == "make":
        required = (
            *[(s.release, s.due, s.quantity) for s in position.supplies if s.source == "firm"],
            *[lot[:3] for lot in requested.lots],
        )
    master_schedule = required if _is_master_scheduled(position) else ()
    return ItemNeeds(position.item.item_id, proposals, required, master_schedule)


def _materials(
    position: Position,
    netted: Pass,
    proposals: tuple[Proposal, ...],
    alerts: list[Alert],
    with_days: bool,
) -> ItemMaterials:
    planned = [
        (due, proposal.supply_id, quantity, customer_id)
        for proposal, (_, due, quantity, customer_id) in zip(proposals, netted.lots, strict=True)
    ]
    # Promises go first, so that none seems to wait for a proposal that it does not need.
    pegs, unmet, spare = peg(netted.arrivals, netted.committed, position.today)
    if unmet or netted.other:
        rest = sorted(unmet + netted.other, key=by_day) if unmet else netted.other
        pegs += peg(sorted(spare + planned, key=by_day), rest, position.today).pegs
    is_master_scheduled = _is_master_scheduled(position)
    return ItemMaterials(
        position.item.item_id,
        sum((quantity for _, _, quantity, _ in position.stock), 0.0),
        position.safety_stock,
        is_master_scheduled,
        _days(position, netted, planned) if with_days or is_master_scheduled else (),
        tuple(pegs),
        tuple(alerts),
        proposals,
    )


def _days(position: Position, netted: Pass, planned: list[Move]) -> tuple[ItemDay, ...]:
    columns = {"forecast": 1, "order": 2, "parent": 3, "ramp": 3}
    totals: defaultdict[Day, list[float]] = defaultdict([0.0, 0.0, 0.0, 0.0, 0.0].copy)
    for day, kind, _, _, quantity, _ in netted.committed + netted.other:
        if kind != "safety_stock":
            totals[day][columns[kind]] += quantity
    for day, _, quantity, _ in netted.arrivals[len(position.stock) :] + planned:
        totals[day][4] += quantity
    for day, row in totals.items():
        row[0] = day
    return tuple(map(as_item_day, sorted(totals.values())))
