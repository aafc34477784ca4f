"""What an allocation decides."""

from dataclasses import dataclass
from typing import NamedTuple


class Campaign(NamedTuple):
    """A machine is set up for `product` on `day`, and keeps it until its next campaign."""

    day: int
    product: int


Campaigns = tuple[Campaign, ...]
Lineup = tuple[Campaigns, ...]
"""Every machine's campaigns, in order. It settles all setups and leaves the quantities open."""


class Run(NamedTuple):
    """A quantity of 0 is a setup made ahead."""

    machine: int
    day: int
    grade: int
    quantity: int


class Allocation(NamedTuple):
    line: int
    grade: int
    day: int
    quantity: int


class ExtraPanels(NamedTuple):
    grade: int
    day: int
    quantity: int


@dataclass(frozen=True, slots=True)
class Plan:
    """Each machine's runs stand in the order it makes them."""

    runs: tuple[Run, ...] = ()
    allocations: tuple[Allocation, ...] = ()
    extra_supply: tuple[ExtraPanels, ...] = ()
