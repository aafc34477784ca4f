"""The room that a lineup leaves for runs."""

from collections.abc import Iterable, Iterator
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from planloop_optimizer.engine.allocation.case import Case
from planloop_optimizer.engine.allocation.plan import Campaign, Campaigns, Lineup
from planloop_optimizer.engine.linear import Floats

# Tenths of a second do not add up exactly, and a day that is full must not come out overfull.
INEXACT_SECONDS_MARGIN = 1e-4


def tidy(campaigns: Iterable[Campaign]) -> Campaigns:
    """In order of day, and with no setup for the product that is already mounted."""
    kept: list[Campaign] = []
    for campaign in sorted(campaigns, key=lambda campaign: campaign.day):
        if not kept or kept[-1].product != campaign.product:
            kept.append(campaign)
    return tuple(kept)


def spans(campaigns: Campaigns, days: int) -> Iterator[tuple[int, int, int]]:
    """Product, first day and last day. The day of a change belongs to both campaigns."""
    for index, (day, product) in enumerate(campaigns, 1):
        yield product, day, campaigns[index].day if index < len(campaigns) else days - 1


class Room(NamedTuple):
    seconds: Floats
    """Left for runs, by machine and day."""
    units: Floats
    """The most that a product could make of them, by machine, product and day."""


class Shop:
    """The machines as arrays: `seconds` by machine and day, the rest by machine and product."""

    def __init__(self, case: Case) -> None:
        self.case = case
        paces = np.array([list(map(astuple, m.paces)) for m in case.machines], np.float64)
        self.pace: Floats = paces[:, :, 0]
        self.setup: Floats = paces[:, :, 1]
        self.approved = paces[:, :, 2] > 0
        self.seconds = np.array([machine.seconds for machine in case.machines], np.float64)
        if np.any(np.concatenate([self.pace, self.setup]) * 1024 % 1):
            self.seconds = np.maximum(self.seconds - INEXACT_SECONDS_MARGIN, 0)

    def room(self, lineup: Lineup, reach: int = 0) -> Room | None:
        """None if setups alone overfill a day.

        With `reach`, each campaign may also use that many days of its neighbours: no plan, but it
        shows where the changes would rather be.
        """
        seconds, mounted = self.seconds.copy(), np.zeros(self.case.shape)
        for machine, campaigns in enumerate(lineup):
            for product, first, last in spans(campaigns, self.case.days):
                seconds[machine, first] -= self.setup[machine, product]
                mounted[machine, product, max(first - reach, 0) : last + reach + 1] = 1
        if seconds.min() < 0:
            return None
        return Room(seconds, mounted * self._units_in(seconds))

    def room_without_setups(self) -> Room:
        return Room(self.seconds, self._units_in(self.seconds))

    def _units_in(self, seconds: Floats) -> Floats:
        return np.floor(seconds[:, None, :] / self.pace[:, :, None]) * self.approved[:, :, None]
