"""Whether the plant can take a fact. What passes here, every service must be able to handle."""

import datetime as dt
from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from planloop import _limits
from planloop._events.facts import DayRolled, Fact, TablesChanged
from planloop._events.ramp_facts import RampSupplyChanged
from planloop._plant.checks import check
from planloop._plant.effects import effects
from planloop._plant.state import Change, Plant
from planloop._plant.tables import Order


def admit(
    plant: Plant, fact: Fact, row_numbers: Mapping[str, Sequence[int]] | None = None
) -> list[Change]:
    """What the fact changes, or a refusal. The plant is left as it is."""
    changes = effects(plant, fact)
    if not isinstance(fact, RampSupplyChanged):
        check(plant, changes, row_numbers)
    return changes


def check_quoted(plant: Plant, orders: Sequence[Order]) -> None:
    """A quote is refused exactly when its order would be."""
    admit(plant, TablesChanged(put=Rows(orders=list(orders))))
