"""What a ramp plan takes from the plant around it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from planloop._plant.calendar import Calendar
from planloop._plant.fields import Day
from planloop._plant.state import Plant


class Component(NamedTuple):
    """`supply` is what comes free for the line on each day; none of it lies before today."""

    item_id: str
    per_unit: float
    supply: Mapping[Day, float]


@dataclass(frozen=True)
class Surroundings:
    """The default is a plan that stands alone, with no plant and no today."""

    plant: Plant = field(default_factory=Plant)
    calendar: Calendar = field(default_factory=Calendar)
    components: tuple[Component, ...] = ()
    past_input: Mapping[tuple[str, Day], float] = field(default_factory=dict)
    """By site and day: what materials allowed on days that have passed."""
    idle_days: range = range(0)
    """Days on which a site with no actual did nothing."""
