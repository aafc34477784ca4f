"""Random plants and facts in which some values lie at the very edge of what is accepted."""

import datetime as dt

from planloop._plant.fields import EARLIEST_DATE, LATEST_DATE
from tests.support.happenings import Happenings
from tests.support.random_plants import Dice

TINY, HUGE = 1e-6, 1e9
EDGES = {
    "items": {
        "lead_time_days": (400, 1830),
        "safety_days": (1830,),
        "safety_stock": (TINY, HUGE),
        "lot_size": (TINY, HUGE),
        "max_lot": (HUGE,),
        "period_days": (1830,),
        "order_cost": (0, HUGE),
        "holding_cost": (TINY, HUGE),
        "reorder_point": (0, HUGE),
        "demand_fence_days": (1830,),
    },
    "bom": {"quantity": (TINY, 1e4, HUGE), "scrap_pct": (1000,)},
    "routings": {
        "run_minutes": (0, 1e-9, TINY, HUGE),
        "setup_minutes": (TINY, HUGE),
        "crew_size": (0, 1e-300, TINY, HUGE),
    },
    "work_centers": {"hours_per_day": (0, TINY, 24), "machines": (0, 10**6), "efficiency": (1e-9,)},
    "tools": {"count": (0, 10**6), "cavities": (10**6,), "hours_per_day": (0,)},
    "crews": {"people": (0, TINY, 10**6), "hours_per_day": (0, 24)},
    "downtime": {"start_date": (EARLIEST_DATE,), "end_date": (LATEST_DATE,), "units": (0, HUGE)},
    "holidays": {"start_date": (EARLIEST_DATE,), "end_date": (LATEST_DATE,)},
    "sites": {"working_days": ("Wed",)},
    "stock": {"reserved": (HUGE,)},
    "settings": {"horizon_days": (7,)},
}


def at_an_edge(draw):
    def drawn(self, *arguments):
        row = draw(self, *arguments)
        for column, values in EDGES.get(row.table, {}).items():
            row = row.but(**self.rarely({column: self.pick(*values)}, {}, 0.07))
        return row

    return drawn


class ExtremeDice(Dice):
    item = at_an_edge(Dice.item)
    bom_line = at_an_edge(Dice.bom_line)
    routing = at_an_edge(Dice.routing)
    resource = at_an_edge(Dice.resource)
    calendar_row = at_an_edge(Dice.calendar_row)
    stock = at_an_edge(Dice.stock)
    settings = at_an_edge(Dice.settings)

    def quantity(self, most=25):
        return self.rarely(self.pick(TINY, 8_000, HUGE), super().quantity(most), 0.1)

    def date(self, first=0, last=25):
        far = self.pick(EARLIEST_DATE, self.today + dt.timedelta(1800))
        return self.rarely(far, super().date(first, last), 0.04)


class ExtremeHappenings(Happenings, ExtremeDice):
    pass
