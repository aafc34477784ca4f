"""Small changes to a lineup, for the search to try."""

from collections.abc import Callable
from random import Random

import numpy as np

from planloop_optimizer.engine.allocation.plan import Campaign, Campaigns, Lineup
from planloop_optimizer.engine.allocation.room import Shop, spans, tidy
from planloop_optimizer.engine.linear import Floats

Draft = list[list[Campaign]]


class Moves:
    def __init__(self, shop: Shop, random: Random) -> None:
        self._random = random
        self._days = shop.case.days
        self._products = [index for index, days in enumerate(shop.case.useful_days) if days]
        self._weights: dict[Callable[[Draft, int, int], None], int] = {
            self.drop: 3,
            self.shift: 2,
            self.replace: 2,
            self.reorder: 2,
            self.insert: 3,
            self.trade_products: 2,
            self.trade_days: 4,
            self.relocate: 2,
        }

    def neighbour(self, lineup: Lineup) -> Lineup:
        draft = [list(campaigns) for campaigns in lineup]
        machine = self._random.randrange(len(draft))
        if draft[machine]:
            (move,) = self._random.choices(list(self._weights), list(self._weights.values()))
            move(draft, machine, self._random.randrange(len(draft[machine])))
        else:
            self._add(draft[machine], self._random.choice(self._products))
        return tuple(tidy(campaigns) for campaigns in draft)

    def drop(self, draft: Draft, machine: int, index: int) -> None:
        """Its neighbours share the campaign's days."""
        campaigns = draft[machine]
        gone = campaigns.pop(index)
        if index < len(campaigns):
            heir = campaigns[index]
            day = self._random.randint(gone.day, heir.day) if index else gone.day
            campaigns[index] = Campaign(day, heir.product)

    def shift(self, draft: Draft, machine: int, index: int) -> None:
        day, product = draft[machine][index]
        day += self._random.choice((-3, -2, -1, -1, -1, 1, 1, 1, 2, 3))
        draft[machine][index] = Campaign(min(max(day, 0), self._days - 1), product)

    def replace(self, draft: Draft, machine: int, index: int) -> None:
        day = draft[machine][index].day
        draft[machine][index] = Campaign(day, self._random.choice(self._products))

    def reorder(self, draft: Draft, machine: int, index: int) -> None:
        """The campaign changes places with the next, and each keeps its length."""
        campaigns = draft[machine]
        if index + 1 < len(campaigns):
            first, second = campaigns[index : index + 2]
            length = self._last_day(campaigns, index + 1) - second.day
            campaigns[index] = Campaign(first.day, second.product)
            campaigns[index + 1] = Campaign(first.day + length, first.product)

    def insert(self, draft: Draft, machine: int, _: int) -> None:
        self._add(draft[machine], self._random.choice(self._products))

    def relocate(self, draft: Draft, machine: int, index: int) -> None:
        product = draft[machine][index].product
        self.drop(draft, machine, index)
        self._add(self._random.choice(draft), product)

    def trade_products(self, draft: Draft, machine: int, index: int) -> None:
        """With a campaign that begins about the same time, on any machine."""
        ours, other = draft[machine][index], self._random.choice(draft)
        if other:
            near = ours.day + self._random.gauss(0, 3)
            place = min(range(len(other)), key=lambda place: abs(other[place].day - near))
            draft[machine][index] = Campaign(ours.day, other[place].product)
            other[place] = Campaign(other[place].day, ours.product)

    def trade_days(self, draft: Draft, machine: int, index: int) -> None:
        """Two machines swap everything from a change on; that often joins two campaigns."""
        ours, other = draft[machine], self._random.choice(draft)
        if other is ours or not other:
            return
        near = ours[index].day + self._random.gauss(0, 1.5)
        place = min(range(len(other)), key=lambda place: abs(other[place].day - near))
        our_day, their_day = ours[index].day, other[place].day
        if self._random.random() < 0.5:
            ours[index] = Campaign(their_day, ours[index].product)
            other[place] = Campaign(our_day, other[place].product)
        ours[index:], other[place:] = other[place:], ours[index:]

    def _add(self, campaigns: list[Campaign], product: int) -> None:
        """At the end of a campaign, at its start, or in its middle."""
        day = self._random.randrange(self._days) if campaigns else 0
        index = sum(campaign.day <= day for campaign in campaigns) - 1
        kind = self._random.random()
        if index < 0 or kind < 0.3:
            campaigns.insert(index + 1, Campaign(day, product))
            return
        host, last = campaigns[index], self._last_day(campaigns, index)
        length = min(self._random.randrange(3), last - host.day)
        if kind < 0.55:
            campaigns.insert(index + 1, Campaign(last - length, product))
        elif kind < 0.8:
            back = Campaign(host.day + length, host.product)
            campaigns[index : index + 1] = Campaign(host.day, product), back
        else:
            back = Campaign(min(day + length, last), host.product)
            campaigns[index + 1 : index + 1] = Campaign(day, product), back

    def _last_day(self, campaigns: list[Campaign], index: int) -> int:
        return campaigns[index + 1].day if index + 1 < len(campaigns) else self._days - 1


def repack(shop: Shop, lineup: Lineup, units: Floats, reach: int) -> Lineup:
    """Put each change where it falls if the campaigns make `units` one after another."""
    work = units * shop.pace[:, :, None]
    return tuple(
        _repack(shop.seconds[machine], shop.setup[machine], campaigns, work[machine], reach)
        for machine, campaigns in enumerate(lineup)
    )


def _repack(
    seconds: Floats, setup: Floats, campaigns: Campaigns, work: Floats, reach: int
) -> Campaigns:
    if not campaigns:
        return campaigns
    days = len(seconds)
    claims = np.zeros((len(campaigns), days))
    for index, (product, first, last) in enumerate(spans(campaigns, days)):
        window = slice(max(first - reach, 0), last + reach + 1)
        claims[index, window] = work[product, window]
        work[product, window] = 0
        claims[index, first] += setup[product]
        # A day without work stays with the campaign that had it.
        claims[index, first : last + 1] += 1e-6
    # Idle time is shared out too, or a campaign that waits for panels would be cut short.
    claimed = claims.sum(axis=0)
    lengths = claims @ (seconds / np.maximum(claimed, 1e-9))
    clock = seconds[claimed == 0].sum() + np.cumsum(lengths) - lengths
    setups = setup[[campaign.product for campaign in campaigns]]
    starts = np.minimum(np.searchsorted(np.cumsum(seconds), clock + setups / 2, "right"), days - 1)
    return tidy(
        Campaign(day, campaign.product)
        for day, campaign in zip(starts.tolist(), campaigns, strict=True)
    )
