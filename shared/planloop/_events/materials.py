"""What MRP says of one item."""

import datetime as dt
import hashlib
from functools import lru_cache
from typing import Literal, NamedTuple

from planloop._events.plan import Alert, Proposal
from planloop._plant.fields import Day

Requirement = tuple[Day, Day, float]
"""Release, due day and quantity of a made order with no limit on capacity."""

DemandKind = Literal["order", "parent", "forecast", "safety_stock", "ramp"]

Peg = tuple[str, str, float, DemandKind, str | None]
"""Supply id, demand id, quantity, kind of demand, and the parent item if the demand is its."""

_ITEM_CHARACTERS_IN_ID = 100


class ItemNeeds(NamedTuple):
    item_id: str
    proposals: tuple[Proposal, ...]
    required: tuple[Requirement, ...]
    """Infinite MRP on the requested dates, firm orders included, for the `required` load."""
    master_schedule: tuple[Requirement, ...]
    """The item's own production for orders and forecast, for the rough-cut load."""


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


def proposal_prefix(item_id: str) -> str:
    """A proposal's id is this, then its `proposal_suffix`: `PR-FRAME-20270115-1`.

    It says what the proposal is, so that one that did not change keeps its id with no record.
    """
    if len(item_id) > _ITEM_CHARACTERS_IN_ID:
        # The whole id has to fit a firm order's.
        digest = hashlib.sha256(item_id.encode()).hexdigest()[:16]
        item_id = item_id[: _ITEM_CHARACTERS_IN_ID - len(digest)] + digest
    return f"PR-{item_id}"


@lru_cache(maxsize=16_384)
def proposal_suffix(due: Day, number: int) -> str:
    return f"-{dt.date.fromordinal(due):%Y%m%d}-{number}"


def proposed_due(planned_order_id: str) -> Day:
    """The day for which MRP wanted the proposal. CRP may have given it another."""
    return dt.date.fromisoformat(planned_order_id.rsplit("-", 2)[1]).toordinal()
