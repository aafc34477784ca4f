"""What netting works on. These are plain tuples because a large plan has millions."""

from collections.abc import Container
from dataclasses import dataclass
from functools import partial
from operator import itemgetter
from typing import Final, NamedTuple

from planloop._events.materials import DemandKind, ItemDay
from planloop._events.plan import Promise, Proposal, Supply
from planloop._plant import tables as t
from planloop._plant.fields import Day
from planloop_mrp.engine.dates import Dates

TOLERANCE = 5e-7
"""Quantities have six decimals, so a smaller gap is float noise and never adds a unit."""

Demand = tuple[Day, DemandKind, str, str | None, float, str | None]
"""Day, kind, id, parent item, quantity and customer."""

Move = tuple[Day, str, float, str | None]
"""Day, id, quantity and customer: supply that arrives, or an order that takes its components."""

Lot = tuple[Day, Day, float, str | None]
"""Release, due day, quantity and customer of an order that MRP wants."""

DAY: Final = 0
KIND: Final = 1
CUSTOMER: Final = -1
"""The three are places in a demand, and all but `KIND` in a move too."""

by_day = itemgetter(DAY)
"""The sort is stable, so what shares a day stays in the fixed order in which it was listed."""

# Each is its record's `_make` without the call into Python, at a third of the cost.
as_item_day = partial(tuple.__new__, ItemDay)
as_proposal = partial(tuple.__new__, Proposal)
as_supply = partial(tuple.__new__, Supply)


class Takes(NamedTuple):
    """The starts of a made item. Times a BOM line, they are its component's demand."""

    committed: list[Move]
    """Booked and firm orders."""
    proposed: list[Move]
    requested: list[Move]
    """Orders on the requested dates, with no limit on capacity."""
    forecast: list[Move]
    """What is left of an assemble-to-order item's forecast."""


@dataclass(slots=True)
class Position:
    """All that an item's plan depends on. Every list is in a fixed order."""

    item: t.Item
    today: Day
    last_day: Day
    finite_dates: Dates
    infinite_dates: Dates
    stock: list[Move]
    supplies: list[Supply]
    """All but proposals."""
    firm_ids: Container[str]
    """Of the whole plant, whether or not they found a day."""
    overdue: list[tuple[str, t.Receipt | t.WorkOrder]]
    orders: list[tuple[t.Order, Promise | None]]
    forecast: list[t.Forecast]
    rejections: list[t.Rejection]
    ramp_claims: list[Demand]
    has_ramp: bool
    parents: list[tuple[str, float, Takes]]
    """Each with the quantity that one of it takes, scrap included."""
    is_dedicated: bool
    """Whether it is made of a customer's material, and so for that customer alone."""

    @property
    def safety_stock(self) -> float:
        return float(self.item.safety_stock if self.item.production_type == "make_to_stock" else 0)

    @property
    def is_ordered(self) -> bool:
        return self.item.mrp_type != "no_planning" and not self.is_customer_material

    @property
    def is_customer_material(self) -> bool:
        return is_customer_material(self.item)


def is_customer_material(item: t.Item) -> bool:
    """Only the customer can bring it. A made item that they own is made of what they bring."""
    return item.material_ownership == "customer" and item.procurement_type == "buy"
