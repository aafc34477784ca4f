"""Setups as decisions of the model: exact, and quick only on small cases."""

from collections import defaultdict

import numpy as np

from planloop_optimizer.engine.allocation.model import AllocationModel
from planloop_optimizer.engine.allocation.plan import Campaign, Lineup
from planloop_optimizer.engine.allocation.room import Shop, tidy
from planloop_optimizer.engine.linear import Floats, Term


class Setups:
    """By machine, product and day: whether it is set up, and whether it is mounted at midnight."""

    def __init__(self, allocation: AllocationModel, shop: Shop, *, whole: bool) -> None:
        model, shape = allocation.model, shop.case.shape
        self.changed, self.mounted = np.zeros(shape, np.int32), np.zeros(shape, np.int32)
        seconds: dict[tuple[int, int], list[Term]] = defaultdict(list)
        for machine, day in np.ndindex(shop.seconds.shape):
            available = shop.seconds[machine, day]
            quiet = model.variable(upper=1)
            kept_all_day: list[Term] = []
            paces = zip(shop.pace[machine], shop.setup[machine], strict=True)
            for product, (pace, setup) in enumerate(paces):
                cell = machine, product, day
                changed = model.variable(upper=float(setup <= available), whole=whole)
                mounted, kept = model.variable(upper=1, whole=whole), model.variable(upper=1)
                self.changed[cell], self.mounted[cell] = changed, mounted
                overnight = [int(self.mounted[machine, product, day - 1])] if day else []

                run = (int(allocation.variables.run[cell]), 1)
                after_setup = (changed, -(max(available - setup, 0) // pace))
                from_dawn = [(column, -(available // pace)) for column in overnight]
                model.row([run, after_setup, *from_dawn], upper=0)
                # A product outlasts the day without a setup only if nothing else was set up.
                model.row([(mounted, 1), (changed, -1), (kept, -1)], upper=0)
                model.row([(kept, 1), *((column, -1) for column in overnight)], upper=0)
                model.row([(changed, 1), (quiet, 1)], upper=1)
                kept_all_day.append((kept, 1))
                seconds[machine, day].append((changed, setup))
            model.row([*kept_all_day, (quiet, -1)], upper=0)
            model.row([(column, 1) for column in self.mounted[machine, :, day].tolist()], upper=1)
        allocation.limit_machine_time(shop.seconds, seconds)

    def lineup(self, values: Floats) -> Lineup:
        changed, mounted = values[self.changed] > 0.5, values[self.mounted] > 0.5
        lineup = []
        for machine in range(len(changed)):
            campaigns: list[Campaign] = []
            for day in range(changed.shape[2]):
                products = np.flatnonzero(changed[machine, :, day]).tolist()
                products.sort(key=lambda product: bool(mounted[machine, product, day]))
                campaigns += (Campaign(day, product) for product in products)
            lineup.append(tidy(campaigns))
        return tuple(lineup)
