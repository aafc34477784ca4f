"""Facts: everything that can change a promise. The gateway numbers them in one log per plant."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import AliasChoices, Field

from planloop._events.base import Event
from planloop._events.fact_base import BaseFact
from planloop._events.ramp_facts import LineActuals, RampFact
from planloop._plant.fields import Amount, Count, Date, Id, Positive, Text
from planloop._plant.tables import FirmOrder, Order, Rejection, Rows


class DayRolled(BaseFact):
    type: Literal["day_rolled"] = "day_rolled"
    date: Date


class TablesChanged(BaseFact):
    """An import, or single rows: `removed` goes first, then `put` adds or replaces by key."""

    type: Literal["tables_changed"] = "tables_changed"
    put: Rows = Field(default_factory=Rows)
    removed: Rows = Field(default_factory=Rows)


class OrdersPlaced(BaseFact):
    type: Literal["orders_placed"] = "orders_placed"
    orders: list[Order]


class OrderChanged(BaseFact):
    """Carries the whole order as it now is."""

    type: Literal["order_changed"] = "order_changed"
    order: Order


class OrderCancelled(BaseFact):
    type: Literal["order_cancelled"] = "order_cancelled"
    order_id: Id


class OrdersFirmed(BaseFact):
    """A firm order takes the place of the planned order with its id, and of those in `replaces`."""

    type: Literal["orders_firmed"] = "orders_firmed"
    orders: list[FirmOrder]
    replaces: list[Id] = []


class ProposalsRejected(BaseFact):
    type: Literal["proposals_rejected"] = "proposals_rejected"
    rejections: list[Rejection]


class ResourceDown(BaseFact):
    type: Literal["resource_down"] = "resource_down"
    resource_id: Id
    start_date: Date
    end_date: Date
    units: Amount | None = None
    reason: Text = ""


class ResourceRestored(BaseFact):
    """The resource works again on `date`, by default today."""

    type: Literal["resource_restored"] = "resource_restored"
    resource_id: Id
    date: Date | None = None


class StockCounted(BaseFact):
    type: Literal["stock_counted"] = "stock_counted"
    item_id: Id
    on_hand: Amount
    customer_id: Id | None = None


class ReceiptChanged(BaseFact):
    """Fields left out stay as they are. A quantity of 0 cancels the receipt."""

    type: Literal["receipt_changed"] = "receipt_changed"
    receipt_id: Id
    item_id: Id | None = None
    quantity: Amount | None = None
    due_date: Date | None = None
    customer_id: Id | None = None


class ReceiptArrived(BaseFact):
    type: Literal["receipt_arrived"] = "receipt_arrived"
    receipt_id: Id
    quantity: Positive | None = Field(None, description="By default, all that is open")


class OrderReleased(BaseFact):
    """A made item gets a work order, a bought one a receipt."""

    type: Literal["order_released"] = "order_released"
    supply_id: Id = Field(
        description="The new id; also read from work_order_id, receipt_id or purchase_id",
        validation_alias=AliasChoices(
            "supply_id",
            "work_order_id",
            "receipt_id",
            "purchase_id",
            "purchase_order_id",
            "order_id",
            "id",
        ),
    )
    item_id: Id
    quantity: Positive
    due_date: Date
    planned_order_id: Annotated[str, Field(max_length=300, pattern=r"^[^\x00]*$")] | None = None
    customer_id: Id | None = Field(None, description="Whose material a toll order uses")


class ProductionReported(BaseFact):
    type: Literal["production_reported"] = "production_reported"
    work_order_id: Id
    good: Amount = 0
    scrap: Amount = 0
    sequence: Count | None = Field(None, description="By default, the last step")


class OrderShipped(BaseFact):
    type: Literal["order_shipped"] = "order_shipped"
    order_id: Id
    quantity: Positive | None = Field(None, description="By default, all that is open")


Actual = (
    ResourceDown
    | ResourceRestored
    | StockCounted
    | ReceiptChanged
    | ReceiptArrived
    | OrderReleased
    | ProductionReported
    | OrderShipped
    | LineActuals
    | DayRolled
)
Fact = (
    TablesChanged
    | OrdersPlaced
    | OrderChanged
    | OrderCancelled
    | OrdersFirmed
    | ProposalsRejected
    | Actual
    | RampFact
)


class FactLogged(Event):
    """`seq` counts a plant's facts from 1 with no gaps. The first is always a `DayRolled`."""

    stream = "facts"

    fact: Annotated[Fact, Field(discriminator="type")]
    event_id: str | None = None
    sender: str
    logged_at: dt.datetime


class FactSubmitted(Event):
    """A service's own fact, for the gateway to log. A repeated `event_id` counts once."""

    fact: Annotated[Fact, Field(discriminator="type")]
    event_id: str


class DaySubmitted(FactSubmitted):
    stream = "calendar-facts"


class RampSubmitted(FactSubmitted):
    stream = "ramp-facts"
