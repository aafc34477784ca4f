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
    machines, products, days = shop.case.shape
    wanted, done = np.cumsum(units, axis=1), np.zeros(products)
    lineup: list[list[Campaign]] = [[] for _ in range(machines)]
    for day in range(days):
        free = shop.seconds[:, day].copy()
        ahead = wanted[:, min(day + lookahead, days - 1)]
        for machine, campaigns in enumerate(lineup):
            if campaigns:
                product = campaigns[-1].product
                pace = shop.pace[machine, product]
                made = np.clip(ahead[product] - done[product], 0, free[machine] / pace)
                done[product] += made
                free[machine] -= made * pace
        for machine, campaigns in enumerate(lineup):
            pace, setup = shop.pace[machine], shop.setup[machine]
            while free[machine] > 0:
                fits = shop.approved[machine] & (setup <= free[machine])
                possible = fits & (ahead - done >= 0.5)
                if not possible.any():
                    break
                behind = (wanted[:, day] - done) * pace
                product = int(np.argmax(np.where(possible, behind, -np.inf)))
                campaigns.append(Campaign(day, product))
                room = (free[machine] - setup[product]) / pace[product]
                lacking = ahead[product] - done[product]
                done[product] += min(lacking, room)
                free[machine] = max(room - lacking, 0) * pace[product]
    return tuple(tidy(campaigns) for campaigns in lineup)
