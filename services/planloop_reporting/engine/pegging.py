"""Pegging through every level: down from a sales order, and up from a purchase."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from planloop._events.materials import Peg
from planloop._problems import NotFound, Problem
from planloop_reporting.engine.cells import ISO, Row, columns, figure
from planloop_reporting.engine.model import PlanModel
from planloop_reporting.engine.tables import PLANNED, state_of

TREE = columns(
    level="number",
    id="text",
    item_id="text",
    kind="text",
    state="text",
    quantity="number",
    pegged_quantity="number",
    release_date="date",
    due_date="date",
    reached_from="text",
    repeated="flag",
)
"""A tree is its rows in reading order, each under the last row before it of a lower level."""


class _Node(NamedTuple):
    """`role` is "supply", or the kind of a demand that is no order for supply."""

    role: str
    name: str
    item_id: str
    pegged: float | None


def tree_down(model: PlanModel, order_id: str) -> list[Row]:
    """What a sales order waits for, down to stock and purchases."""
    record = model.orders.records.get(order_id)
    if record is None:
        raise NotFound(Problem(f"there is no order {order_id!r} in the plan", field="order_id"))
    by_demand = _peg_index(model, 1)

    def below(node: _Node) -> Iterator[_Node]:
        sought: list[tuple[str, str, str | None]]
        if node.role == "order":
            sought = [(node.item_id, "order", None)]
        else:
            lines = model.plant.components.get(node.item_id, ())
            sought = [(line.component_id, "parent", node.item_id) for line in lines]
        for item_id, kind, parent_id in sought:
            for supply_id, _, quantity, demand_kind, parent in by_demand(item_id).get(
                node.name, ()
            ):
                if demand_kind == kind and (parent_id is None or parent == parent_id):
                    yield _Node("supply", supply_id, item_id, quantity)

    return _walk(model, _Node("order", order_id, record.order.item_id, None), below)


def tree_up(model: PlanModel, supply_id: str) -> list[Row]:
    """What waits for an order for supply, up to sales orders, forecast and safety stock."""
    supply = next(iter(model.named(supply_id)), None)
    if supply is None:
        message = f"there is no planned or released order {supply_id!r}"
        raise NotFound(Problem(message, field="supply_id"))
    by_supply = _peg_index(model, 0)

    def above(node: _Node) -> Iterator[_Node]:
        pegs = by_supply(node.item_id).get(node.name, ()) if node.role == "supply" else ()
        for _, demand_id, quantity, kind, parent_id in pegs:
            role = "supply" if kind == "parent" else kind
            yield _Node(role, demand_id, parent_id or node.item_id, quantity)

    return _walk(model, _Node("supply", supply_id, supply.item_id, None), above)


def _peg_index(model: PlanModel, at: int) -> Callable[[str], dict[object, list[Peg]]]:
    @cache
    def of_item(item_id: str) -> dict[object, list[Peg]]:
        index: dict[object, list[Peg]] = {}
        for peg in model.materials[item_id].pegs() if item_id in model.materials else ():
            index.setdefault(peg[at], []).append(peg)
        return index

    return of_item


def _walk(model: PlanModel, root: _Node, beyond: Callable[[_Node], Iterator[_Node]]) -> list[Row]:
    """A lot that is reached twice is opened once, or shared lots would multiply the rows."""
    rows: list[Row] = []
    opened = set()
    stack: list[tuple[int, str | None, _Node]] = [(0, None, root)]
    while stack:
        level, reached_from, node = stack.pop()
        further = list(beyond(node))
        repeated = bool(further) and node[:3] in opened
        kind, state, quantity, release, due = _described(model, node)
        pegged = None if node.pegged is None else figure(node.pegged)
        figures = quantity, pegged, release, due
        rows.append((level, node.name, node.item_id, kind, state, *figures, reached_from, repeated))
        if not repeated:
            opened.add(node[:3])
            stack += [(level + 1, node.name, other) for other in reversed(further)]
    return rows


def _described(model: PlanModel, node: _Node) -> Row:
    """Kind, state, quantity, release date and due date."""
    if node.role == "order" and (record := model.orders.records.get(node.name)):
        promised = ISO[record.promise.promised] if record.promise else None
        return "order", record.status, figure(record.order.open_quantity), None, promised
    if node.role != "supply":
        return node.role, None, None, None, None
    supply = next((s for s in model.named(node.name) if s.item_id == node.item_id), None)
    item = model.plant.items.get(node.item_id)
    if supply is None or item is None:
        return "stock", None, None, None, None
    if supply.source in PLANNED:
        kind, release = str(item.procurement_type), ISO[supply.release]
    else:
        kind, release = supply.source, None
    return kind, state_of(supply), figure(supply.quantity), release, ISO[supply.due]
