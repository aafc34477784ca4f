"""Pegging and proposals straight to CSV lines.

A large plan has over a million, and making rows of them first takes three times as long. A test
holds these bytes to those of the rows.
"""

from collections.abc import Iterable

from planloop._events.materials import ItemMaterials
from planloop._export import csv_chunks
from planloop._plant.state import Plant
from planloop_reporting.engine.cells import ISO

_FLAGS = "false", "true"


class _Decimals(dict[int, str]):
    """A quantity's text, by its millionths."""

    def __missing__(self, millionths: int) -> str:
        text = self[millionths] = f"{millionths / 1e6:.6f}".rstrip("0").rstrip(".")
        return text


class PlanLines:
    def __init__(self, plant: Plant) -> None:
        self._items = plant.items
        self._decimals = _Decimals()
        # Every id in a plan is made of these, so one look tells whether any cell needs quoting.
        named = plant.orders, plant.receipts, plant.work_orders, plant.firm_orders
        names = [name for table in (plant.items, *named) for name in table]
        names += {
            row.customer_id or "" for table in (plant.stock, *named) for row in table.values()
        }
        self._is_plain = _line(names) == ",".join(names)

    def pegging(self, plan: ItemMaterials) -> bytes:
        item_id, pegs, decimals = plan.item_id, plan.pegs, self._decimals
        if not self._is_plain:
            item_id = _cell(item_id)
            pegs = tuple(
                (_cell(supply_id), _cell(demand_id), quantity, kind, _cell(parent_id))
                for supply_id, demand_id, quantity, kind, parent_id in pegs
            )
        lines = [
            f"{supply_id},{demand_id},{item_id},{decimals[int(quantity * 1e6 + 0.5)]},"
            f"{kind},{parent_id or ''}\n"
            for supply_id, demand_id, quantity, kind, parent_id in pegs
        ]
        return "".join(lines).encode(errors="replace")

    def proposals(self, plan: ItemMaterials, customers: Iterable[str | None]) -> bytes:
        """Rows of `planned_orders`, on the dates that MRP wants."""
        item_id, proposals, decimals = plan.item_id, plan.proposals, self._decimals
        kind = self._items[item_id].procurement_type
        if not self._is_plain:
            item_id, customers = _cell(item_id), map(_cell, customers)
            proposals = tuple(each._replace(supply_id=_cell(each.supply_id)) for each in proposals)
        lines = [
            f"{name},{item_id},{kind},{decimals[int(quantity * 1e6 + 0.5)]},{ISO[release]},"
            f"{ISO[due]},proposed,{customer_id or ''},{reason},{_FLAGS[waits]},false\n"
            for (name, quantity, release, due, reason, waits), customer_id in zip(
                proposals, customers, strict=True
            )
        ]
        return "".join(lines).encode(errors="replace")


def _cell(text: str | None) -> str:
    return _line([text or ""])


def _line(cells: list[str]) -> str:
    return next(csv_chunks(cells, ())).decode().removesuffix("\n")
