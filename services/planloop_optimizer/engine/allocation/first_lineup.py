"""Lineups to start a search from."""

import numpy as np

from planloop_optimizer.engine.allocation.plan import Campaign, Lineup
from planloop_optimizer.engine.allocation.room import Shop, tidy
from planloop_optimizer.engine.linear import Floats


def follow(shop: Shop, units: Floats, lookahead: int) -> Lineup:
    """Follow the units by product and day of a plan that ignored setups.

    A machine stays on its product until that is `lookahead` days ahead of the plan, then changes
    to the product that is furthest behind. A longer lookahead gives fewer setups.
    """
    machines, _, days = shop.case.shape
    wanted = np.cumsum(units * shop.pace[:, None], axis=1)
    done = np.zeros(len(shop.pace))
    lineup: list[list[Campaign]] = [[] for _ in range(machines)]
    for day in range(days):
        free = shop.seconds[:, day].copy()
        ahead = wanted[:, min(day + lookahead, days - 1)]
        for machine, campaigns in enumerate(lineup):
            if campaigns:
                product = campaigns[-1].product
                work = np.clip(ahead[product] - done[product], 0, free[machine])
                done[product] += work
                free[machine] -= work
        for machine, campaigns in enumerate(lineup):
            while True:
                possible = (ahead - done >= shop.pace / 2) & (shop.setup <= free[machine])
                if not possible.any() or not free[machine]:
                    break
                product = int(np.argmax(np.where(possible, wanted[:, day] - done, -np.inf)))
                campaigns.append(Campaign(day, product))
                work = min(ahead[product] - done[product], free[machine] - shop.setup[product])
                done[product] += work
                free[machine] -= work + shop.setup[product]
    return tuple(tidy(campaigns) for campaigns in lineup)
