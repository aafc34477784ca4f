"""Whether the plant can take a fact. What passes here, every service must be able to handle."""

import datetime as dt
from collections.abc import Sequence

from planloop._events.facts import DayRolled, Fact, OrderChanged, OrdersPlaced, TablesChanged
from planloop._events.ramp_facts import RampSupplyChanged
from planloop._plant.checks import RowNumbers, check
from planloop._plant.effects import effects
from planloop._plant.local_date import local_date
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Order


def admit(plant: Plant, fact: Fact, row_numbers: RowNumbers | None = None) -> list[Change]:
    """What the fact changes, or a refusal. The plant is left as it is."""
    changes = effects(plant, fact)
    # The capacity plan owes this fact until it is in the log, so a refusal would never settle.
    if not isinstance(fact, RampSupplyChanged):
        check(plant, fact, changes, row_numbers)
    return changes


def is_news(fact: Fact, changes: Sequence[Change]) -> bool:
    """An actual that changes no row still is: a count confirms what was only assumed."""
    return bool(changes) or not isinstance(fact, TablesChanged | OrderChanged)


def first_day(fact: Fact, row_numbers: RowNumbers | None, now: dt.datetime) -> DayRolled:
    """The date that a plant opens on, by the time zones of the fact that opens it."""
    sites = fact.put.sites if isinstance(fact, TablesChanged) else []
    admit(Plant(), TablesChanged.model_validate({"put": {"sites": sites}}), row_numbers)
    return DayRolled(date=local_date(sites, now))


def check_quoted(plant: Plant, orders: Sequence[Order]) -> None:
    """A quote is refused exactly when its order would be."""
    admit(plant, OrdersPlaced(orders=[o for o in orders if o.order_id not in plant.orders]))
    for order in orders:
        if order.order_id in plant.orders:
            admit(plant, OrderChanged(order=order))
