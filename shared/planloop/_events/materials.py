"""What MRP says of one item."""

from typing import Literal, NamedTuple

from planloop._events.plan import Alert, Proposal
from planloop._plant.fields import Day

Requirement = tuple[Day, Day, float]
"""Release, due day and quantity of a made order with no limit on capacity."""


class ItemNeeds(NamedTuple):
    item_id: str
    proposals: tuple[Proposal, ...]
    required: tuple[Requirement, ...]
    """Infinite MRP on the requested dates, firm orders included, for the `required` load."""
    master_schedule: tuple[Requirement, ...]
    """The item's own production for orders and forecast, for the rough-cut load."""


class Peg(NamedTuple):
    """`demand_id` is an order's id, a planned order's (of `parent_id`), or names other demand."""

    supply_id: str
    demand_id: str
    quantity: float
    demand_kind: Literal["order", "parent", "forecast", "safety_stock", "ramp"]
    parent_id: str | None


class ItemDay(NamedTuple):
    """`forecast` is what is left of it and counts; `dependent` is what parents take."""

    day: Day
    forecast: float
    orders: float
    dependent: float
    production: float


class ItemMaterials(NamedTuple):
    item_id: str
    on_hand: float
    safety_stock: float
    is_master_scheduled: bool
    """Whether it has orders or forecast of its own, and so rows in the `mps` table."""
    days: tuple[ItemDay, ...]
    pegs: tuple[Peg, ...]
    alerts: tuple[Alert, ...]
    proposals: tuple[Proposal, ...]
