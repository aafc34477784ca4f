"""What the services make of the facts. Each event carries what changed since the one before.

A service that has caught up always says so with an event, even one that holds no change.
"""

from planloop._events.base import Event
from planloop._events.materials import ItemMaterials, ItemNeeds
from planloop._events.plan import Alert, Promise, PromiseGiven, ResourceLoad, Supply, SupplyKey
from planloop._plant.calendar import Calendar, ResourceHours, SiteDays
from planloop._plant.fields import Day


class CalendarChanged(Event):
    """Exactly one for each fact whose changes satisfy `touches_calendar`, and none for others."""

    stream = "calendars"

    today: Day
    horizon_days: int
    sites: list[SiteDays] = []
    resources: list[ResourceHours] = []
    dropped_sites: list[str] = []
    dropped_resources: list[str] = []

    def apply_to(self, calendar: Calendar) -> None:
        calendar.today, calendar.horizon_days = self.today, self.horizon_days
        for site_id in self.dropped_sites:
            del calendar.sites[site_id]
        for resource_id in self.dropped_resources:
            del calendar.resources[resource_id]
        calendar.sites.update((site.site_id, site) for site in self.sites)
        calendar.resources.update((row.resource_id, row) for row in self.resources)


class PlanBooked(Event):
    """From crp: the promises, and all supply but proposals, as of `seq`."""

    stream = "bookings"

    promises: list[Promise] = []
    dropped_promises: list[str] = []
    history: list[PromiseGiven] = []
    supplies: list[Supply] = []
    dropped_supplies: list[SupplyKey] = []
    assumed_stock: list[tuple[str, str | None, float]] = []
    """Item, owner and what to add to that row of `stock` for work taken as done; 0 ends it."""


class SupplyProposed(Event):
    """From mrp, for crp. An entry replaces all that was said of its item; an empty one ends it."""

    stream = "proposals"

    items: list[ItemNeeds] = []


class MaterialsPlanned(Event):
    """From mrp, for reporting. Each entry replaces all that was said of its item."""

    stream = "materials"

    items: list[ItemMaterials] = []
    dropped_items: list[str] = []


class CapacityLoaded(Event):
    """From crp, once the proposals for `seq` have their final dates."""

    stream = "loads"

    proposals: list[Supply] = []
    dropped_proposals: list[str] = []
    loads: list[ResourceLoad] = []
    dropped_loads: list[str] = []
    alerts: list[Alert] = []
    dropped_alerts: list[Alert] = []
    """crp's own: `overload`, `late` (a proposal or fixed order that lands late) and `overdue`."""


class RampsPlanned(Event):
    """From capacity_plan. It `owes` a fact while supply that it submitted is not yet in the log."""

    stream = "ramps"

    owes: bool = False
    changed_programs: list[str] = []
