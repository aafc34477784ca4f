"""The part of a plan that a detailed schedule starts from, and the question that fetches it."""

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from planloop._events.base import Question
from planloop._events.plan import Supply
from planloop._plant.calendar import SiteDays
from planloop._plant.fields import Day
from planloop._plant.tables import Changeover, Downtime, Routing, Tool, WorkCenter, WorkOrder


class MakeOrder(NamedTuple):
    supply: Supply
    priority: int | None
    """That of the most important sales order it serves, if it serves any."""
    material_day: Day
    """When the last of its components is there, leaving out those it `waits_for`."""
    waits_for: tuple[int, ...]
    """The positions of the earlier make orders that its components come from."""
    short_of: tuple[str, ...]
    """Components that the plan has too little supply of."""


class CenterCalendar(NamedTuple):
    center: WorkCenter
    days: SiteDays
    hours: tuple[float, ...]
    """As in `ResourceHours`."""


class ShopPlan(BaseModel):
    """Make orders that have steps, components first, with the master data that those use."""

    model_config = ConfigDict(defer_build=True)

    as_of: int
    today: Day
    orders: list[MakeOrder]
    unplanned: dict[str, str]
    """Sales, firm and work orders that the plan itself has no days for, each with the reason."""
    steps: dict[str, list[list[Routing]]]
    """By item, in sequence, each step as its approved alternatives."""
    lead_times: dict[str, tuple[int, str | None]]
    """By item, its working days and the site whose they are."""
    sites: list[SiteDays]
    centers: list[CenterCalendar]
    tools: list[Tool]
    changeovers: list[Changeover]
    downtime: list[Downtime]
    work_orders: list[WorkOrder]


class ReadShopPlan(Question[ShopPlan]):
    """With `days`, only work that is released already or will be within so many days."""

    service = "reporting"

    days: int | None = None
