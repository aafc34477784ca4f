"""Small, crowded plants that use every planning rule, each from a seeded `random.Random`."""

import datetime as dt

from planloop._plant import tables as t
from tests.support.materials import TODAY

CUSTOMERS = ("K1", "K2")
CENTERS, TOOLS, CREWS = ("M1", "M2", "M3"), ("T1", "T2"), ("C1", "C2")
RESOURCES = (*CENTERS, *TOOLS, *CREWS)
SITES = ("S1", "S2")
WEEKS = ("Mon-Sun", "Mon-Sat", "Mon-Fri", "Mon-Thu, Fri 6, Sat 4", "Sun-Thu")
LOT_RULES = (
    *[{}] * 5,
    {"lot_sizing_rule": "fixed", "lot_size": 10},
    {"lot_sizing_rule": "fixed", "lot_size": 2.5},
    {"lot_sizing_rule": "min_max", "min_lot": 12},
    {"lot_sizing_rule": "min_max", "min_lot": 4, "max_lot": 9},
    {"lot_sizing_rule": "eoq", "order_cost": 5, "holding_cost": 2},
    {"lot_sizing_rule": "period_order", "period_days": 5},
    {"lot_sizing_rule": "wagner_whitin", "order_cost": 5, "holding_cost": 40},
)


class Dice:
    """Draws rows. Items are `I0`, `I1` and so on, and each is made only of later ones."""

    def __init__(self, random, today=TODAY, item_count=None, sites=None):
        self.random, self.today = random, today
        self.items = [f"I{n}" for n in range(item_count or random.randint(3, 7))]
        self.sites = SITES[: self.pick(0, 1, 1, 2)] if sites is None else sites

    def pick(self, *choices):
        return self.random.choice(choices)

    def rarely(self, value, otherwise=None, chance=0.15):
        return value if self.random.random() < chance else otherwise

    def date(self, first=0, last=25):
        return self.today + dt.timedelta(self.random.randint(first, last))

    def dates(self, longest=6):
        start = self.date(-1, 10)
        end = start + dt.timedelta(self.random.randint(0, longest))
        return {"start_date": start, "end_date": end}

    def quantity(self, most=25):
        return self.random.randint(1, most) + self.rarely(0.25, 0, 0.1)

    def owner(self):
        return self.rarely(self.pick(*CUSTOMERS), chance=0.25)

    def site_id(self):
        return self.pick(None, *self.sites, *self.sites)

    def item(self, item_id=None):
        item_id = item_id or self.pick(*self.items)
        is_made = self.items.index(item_id) < len(self.items) * self.pick(0.3, 0.6, 0.6, 0.9)
        return t.Item(
            item_id=item_id,
            procurement_type="make" if is_made else "buy",
            lead_time_days=self.pick(0, 1, 2, 3) if is_made else self.pick(0, 2, 5, 12),
            safety_stock=self.rarely(8, 0, 0.3),
            mrp_type=self.rarely(self.pick("reorder_point", "no_planning"), "planned"),
            reorder_point=6,
            material_ownership=self.rarely("customer", "own", 0.08),
            production_type=self.rarely(
                self.pick("make_to_order", "assemble_to_order", "toll"), "make_to_stock", 0.3
            ),
            forecast_consumption_method=self.pick("none", "backward", "forward", "both"),
            demand_fence_days=self.rarely(3, 0),
            planning_fence_days=self.rarely(12, 0, 0.3),
            whole_units=self.rarely(False, True, 0.25),
            safety_days=self.rarely(2, 0),
            site_id=self.site_id(),
            **self.pick(*LOT_RULES),
        )

    def bom_line(self):
        parent, component = sorted(self.random.sample(self.items, 2))
        sizes = {"quantity": self.pick(1, 1, 2, 0.5, 0.13), "scrap_pct": self.rarely(10, 0)}
        return t.BomLine(parent_id=parent, component_id=component, **sizes)

    def routing(self, item_id=None, sequence=None, approved=True):
        return t.Routing(
            item_id=item_id or self.pick(*self.items),
            sequence=sequence or self.pick(10, 20, 30),
            work_center_id=self.pick(*CENTERS),
            run_minutes=self.pick(0, 7.3, 20, 45, 60),
            setup_minutes=self.pick(0, 30, 90),
            tool_id=self.rarely(self.pick(*TOOLS), chance=0.35),
            crew_id=self.rarely(self.pick(*CREWS), chance=0.35),
            crew_size=self.pick(1, 2, 0.5, 1.3),
            preference=self.pick(1, 2),
            approved=approved,
        )

    def resource(self, name=None):
        name = name or self.pick(*RESOURCES)
        shared = {"hours_per_day": self.pick(4, 7.5, 8, 16), "site_id": self.site_id()}
        if name in TOOLS:
            return t.Tool(tool_id=name, count=self.pick(1, 2), cavities=self.pick(1, 4), **shared)
        if name in CREWS:
            return t.Crew(crew_id=name, people=self.pick(1, 2, 3), **shared)
        rate = self.pick({}, {}, {"efficiency": 0.85}, {"mtbf_hours": 180, "mttr_hours": 8.5})
        return t.WorkCenter(
            work_center_id=name, machines=self.pick(1, 2), critical=name == "M1", **rate, **shared
        )

    def site(self, site_id):
        return t.Site(site_id=site_id, country=f"X{site_id}", working_days=self.pick(*WEEKS))

    def calendar_row(self):
        site_id, resource_id = self.pick(*SITES), self.pick(*RESOURCES)
        rows = [
            t.Overtime(resource_id=resource_id, hours_per_day=3, **self.dates()),
            t.Downtime(resource_id=resource_id, units=self.pick(None, 1), **self.dates()),
            t.Holiday(country=f"X{site_id}", **self.dates(3)),
        ]
        if site_id in self.sites:
            shifts = self.pick({}, {"day_hours": 5}, {"day_hours": 10, "night_hours": 6})
            day = {"date": self.date(0, 12), "is_working_day": self.pick(True, False)}
            rows += [t.CalendarOverride(site_id=site_id, **day, **shifts), self.site(site_id)]
        return self.pick(*rows)

    def stock(self):
        held = {"on_hand": self.quantity(60), "reserved": self.rarely(5, 0)}
        return t.Stock(item_id=self.pick(*self.items), customer_id=self.owner(), **held)

    def supply_columns(self):
        return {
            "item_id": self.pick(*self.items),
            "quantity": self.quantity(),
            "due_date": self.date(-2, 15),
            "customer_id": self.owner(),
        }

    def name(self, prefix):
        return f"{prefix}{self.random.randrange(10_000)}"

    def receipt(self):
        return t.Receipt(receipt_id=self.name("PO"), **self.supply_columns())

    def work_order(self):
        columns = self.supply_columns() | {"next_sequence": self.rarely(20)}
        return t.WorkOrder(work_order_id=self.name("WO"), **columns)

    def firm_order(self):
        pinned = {"work_center_id": self.rarely(self.pick(*CENTERS))}
        return t.FirmOrder(planned_order_id=self.name("F"), **pinned, **self.supply_columns())

    def forecast(self):
        return t.Forecast(
            item_id=self.pick(*self.items), date=self.date(), quantity=self.quantity()
        )

    def settings(self):
        horizon = self.pick(20, 45, 45, 90)
        return t.PlantSettings(assume_on_plan=self.pick(True, True, False), horizon_days=horizon)

    def order(self, **columns):
        drawn = {
            "order_id": self.name("SO"),
            "item_id": self.pick(*self.items[:2], *self.items),
            "quantity": self.quantity(),
            "due_date": self.date(-1, self.pick(6, 14, 30)),
            "customer_id": self.pick(None, *CUSTOMERS),
            "priority": self.pick(1, 3, 5, 5),
        }
        return t.Order(**drawn | columns)

    def special_order(self):
        """Any mix of rush, a promise given elsewhere and shipping complete."""
        return self.order(
            rush=self.rarely(True, False, 0.3),
            promised_date=self.rarely(self.date(-1, 22), chance=0.3),
            shipment_id=self.rarely(self.pick("SH1", "SH2"), chance=0.3),
        )

    def plant(self):
        rows = [self.settings(), *map(self.site, self.sites), *map(self.resource, RESOURCES)]
        rows += map(self.item, self.items)
        for item_id in self.items:
            for sequence in (10, 20, 30)[: self.pick(0, 1, 1, 2, 3)]:
                ways = [self.routing(item_id, sequence, self.pick(True, False)) for _ in range(2)]
                rows += [*ways[: self.pick(0, 0, 1, 2)], self.routing(item_id, sequence)]
        for draw, most in (
            *((self.bom_line, 9), (self.stock, 7), (self.calendar_row, 4), (self.receipt, 3)),
            *((self.work_order, 1), (self.firm_order, 1), (self.forecast, 5)),
            *((self.order, 8), (self.special_order, 3)),
        ):
            rows += [draw() for _ in range(self.random.randint(most // 3, most))]
        return once_each(rows)


def once_each(rows):
    return list({(row.table, row.key): row for row in rows}.values())
