"""The plan tables: their columns, and their rows from the records that the planners produce."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from operator import attrgetter

from planloop._events.materials import ItemMaterials, Peg
from planloop._events.plan import Alert, Promise, Proposal, ResourceLoad, Supply
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._plant.tables import Item, Order
from planloop_reporting.engine.cells import ISO, Columns, Row, columns, figure
from planloop_reporting.engine.load import LOAD, load_rows
from planloop_reporting.engine.mps import MPS, mps_rows

PLANNED = frozenset({"proposed", "booked", "firm"})

COLUMNS: dict[str, Columns] = {
    "promises": columns(
        order_id="text",
        item_id="text",
        quantity="number",
        due_date="date",
        promised_date="date",
        status="text",
        constraint="text",
        days_late="number",
        customer_id="text",
        priority="number",
    ),
    "planned_orders": columns(
        planned_order_id="text",
        item_id="text",
        kind="text",
        quantity="number",
        release_date="date",
        due_date="date",
        state="text",
        customer_id="text",
        reason="text",
        awaits_approval="flag",
        assumed="flag",
    ),
    "released_orders": columns(
        supply_id="text",
        item_id="text",
        kind="text",
        quantity="number",
        due_date="date",
        customer_id="text",
        assumed="flag",
    ),
    "bookings": columns(
        planned_order_id="text",
        sequence="number",
        work_center_id="text",
        date="date",
        hours="number",
        tool_id="text",
        crew_id="text",
        crew_hours="number",
        item_id="text",
        state="text",
    ),
    "load": LOAD,
    "mps": MPS,
    "pegging": columns(
        supply_id="text",
        demand_id="text",
        item_id="text",
        quantity="number",
        demand_kind="text",
        parent_id="text",
    ),
    "exceptions": columns(
        type="text",
        item_id="text",
        resource_id="text",
        customer_id="text",
        reference="text",
        date="date",
        quantity="number",
        message="text",
    ),
}


def plan_tables(
    plant: Plant,
    calendar: Calendar,
    promises: Iterable[Promise],
    supplies: Iterable[Supply],
    materials: Iterable[ItemMaterials],
    loads: Mapping[str, ResourceLoad],
    alerts: Iterable[Alert],
) -> dict[str, Iterator[Row]]:
    """Every table of a whole plan. `supplies` includes the proposals; `alerts` are crp's own."""
    plans = sorted(materials, key=attrgetter("item_id"))
    supply = sorted(supplies, key=attrgetter("item_id", "due", "supply_id"))
    proposals = {proposal.supply_id: proposal for plan in plans for proposal in plan.proposals}
    return {
        "promises": (
            promise_row(plant.orders[promise.order_id], promise)
            for promise in sorted(promises, key=attrgetter("order_id"))
        ),
        "planned_orders": planned_order_rows(plant.items, supply, proposals),
        "released_orders": released_order_rows(supply),
        "bookings": booking_rows(supply),
        "load": load_rows(plant, calendar, loads),
        "mps": mps_rows(plant, plans),
        "pegging": chain.from_iterable(pegging_rows(plan.item_id, plan.pegs) for plan in plans),
        "exceptions": exception_rows(chain(alerts, *(plan.alerts for plan in plans))),
    }


def state_of(supply: Supply) -> str:
    return supply.source if supply.source in PLANNED else "released"


def days_late(order: Order, promise: Promise) -> int | None:
    if promise.promised is None:
        return None
    return max(promise.promised - order.due_date.toordinal(), 0)


def promise_row(order: Order, promise: Promise) -> Row:
    return (
        order.order_id,
        order.item_id,
        figure(order.open_quantity),
        ISO[order.due_date.toordinal()],
        ISO[promise.promised],
        promise.status,
        promise.constraint or None,
        days_late(order, promise),
        order.customer_id,
        order.priority,
    )


def planned_order_rows(
    items: Mapping[str, Item], supplies: Iterable[Supply], proposals: Mapping[str, Proposal]
) -> Iterator[Row]:
    for source, supply_id, item_id, quantity, release, due, _, customer_id, assumed in supplies:
        if source in PLANNED:
            proposal = proposals.get(supply_id) if source == "proposed" else None
            yield (
                supply_id,
                item_id,
                items[item_id].procurement_type,
                figure(quantity),
                ISO[release],
                ISO[due],
                source,
                customer_id,
                proposal.reason if proposal else "promise" if source == "booked" else None,
                proposal.awaits_approval if proposal else False,
                assumed,
            )


def released_order_rows(supplies: Iterable[Supply]) -> Iterator[Row]:
    for source, supply_id, item_id, quantity, _, due, _, customer_id, assumed in supplies:
        if source not in PLANNED:
            yield supply_id, item_id, source, figure(quantity), ISO[due], customer_id, assumed


def booking_rows(supplies: Iterable[Supply]) -> Iterator[Row]:
    for supply in supplies:
        if supply.bookings:
            supply_id, item_id, state = supply.supply_id, supply.item_id, state_of(supply)
            for sequence, center_id, day, hours, tool_id, crew_id, crew_hours in supply.bookings:
                yield (
                    supply_id,
                    sequence,
                    center_id,
                    ISO[day],
                    round(hours * 1e6) / 1e6,
                    tool_id,
                    crew_id,
                    figure(crew_hours) if crew_id else None,
                    item_id,
                    state,
                )


def pegging_rows(item_id: str, pegs: Sequence[Peg]) -> list[Row]:
    # The largest table by far: a call to `figure` for each row would double its time.
    return [
        (supply_id, demand_id, item_id, round(quantity * 1e6) / 1e6, demand_kind, parent_id)
        for supply_id, demand_id, quantity, demand_kind, parent_id in pegs
    ]


def exception_row(alert: Alert) -> Row:
    quantity = None if alert.quantity is None else figure(alert.quantity)
    return (*alert[:5], ISO[alert.day], quantity, alert.message)


def exception_rows(alerts: Iterable[Alert]) -> Iterator[Row]:
    """The most pressing first: by date, and those with none before all others."""
    for alert in sorted(alerts, key=lambda alert: (alert.day or 0, alert.type, alert.message)):
        yield exception_row(alert)
