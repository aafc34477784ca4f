"""The records that a plan is made of. They are tuples because a large plan has millions."""

from typing import Literal, NamedTuple

from planloop._plant.fields import Day

Status = Literal["on_time", "late", "unpromisable"]
Source = Literal["proposed", "booked", "firm", "work_order", "receipt", "ramp", "allotment"]
"""An allotment is the plant's stock set aside for one customer. It never leaves crp."""
SupplyKey = tuple[Source, str]
Reason = Literal["order", "forecast", "safety_stock", "reorder_point", "dependent"]


class Booking(NamedTuple):
    """Hours on a work centre and its tool. The crew gives `crew_hours`."""

    sequence: int
    work_center_id: str
    day: Day
    hours: float
    tool_id: str | None
    crew_id: str | None
    crew_hours: float


class Supply(NamedTuple):
    """Quantity that comes into stock on `due`, which is never before today.

    The first three sources are planned orders. A made one takes its components on `release`,
    unless it is `assumed`: taken as started (or, for released supply, as arrived) with no actual.
    `customer_id` marks supply that only that customer's orders can use.
    """

    source: Source
    supply_id: str
    item_id: str
    quantity: float
    release: Day
    due: Day
    bookings: tuple[Booking, ...] = ()
    customer_id: str | None = None
    assumed: bool = False

    @property
    def key(self) -> SupplyKey:
        return self.source, self.supply_id


class Link(NamedTuple):
    """One level of the chain that explains a late date, from the ordered item downward."""

    item_id: str
    quantity: float
    needed: Day
    constraint: str
    message: str


class Promise(NamedTuple):
    """An order's date. The order claims its open quantity on `promised`, or today if that is past.

    It is None when the order is unpromisable; such an order claims nothing.
    """

    order_id: str
    promised: Day | None
    status: Status
    constraint: str
    chain: tuple[Link, ...]
    quantity_by_due_date: float | None
    """Not worked out for the late orders of an import, or for moved ones."""
    arrival: int
    """Grows as orders are taken: among equals the newest moves first."""


class PromiseGiven(NamedTuple):
    """A line of an order's history: its first promise, or (`first` false) a moved one."""

    seq: int
    order_id: str
    first: bool
    old: Day | None
    new: Day | None
    status: Status
    cause: str
    """`capacity:WC`, `material:ITEM`, `ramp:PROGRAM`, `rush:ORDER`, `room_freed` and the like."""
    trigger: str
    """The type of the fact behind it."""
    message: str


class Alert(NamedTuple):
    """A row of the `exceptions` table."""

    type: str
    item_id: str | None
    resource_id: str | None
    customer_id: str | None
    reference: str | None
    day: Day | None
    quantity: float | None
    message: str


class Proposal(NamedTuple):
    """What MRP wants beyond the booked supply, on the dates it wants. CRP gives the final ones."""

    supply_id: str
    quantity: float
    release: Day
    due: Day
    reason: Reason
    awaits_approval: bool = False


class ResourceLoad(NamedTuple):
    """Hours by day from `first_day`, up to the last day that has any work.

    `rough_cut` is empty unless the resource is critical. Capacity is in the calendar.
    """

    resource_id: str
    first_day: Day
    required: tuple[float, ...]
    booked: tuple[float, ...]
    rough_cut: tuple[float, ...]
