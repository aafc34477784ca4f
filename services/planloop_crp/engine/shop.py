"""The plant's master data, linked up for booking."""

import datetime as dt
import math
from collections import defaultdict

from planloop._plant.calendar import Calendar
from planloop._plant.lots import largest_lot
from planloop._plant.state import Plant
from planloop_crp.engine.model import NOTABLE_NEED, Part, Resource, Way, Workdays

CONSTRAINT_KINDS = {"work_center": "capacity", "tool": "tool", "crew": "crew"}


def holdings_of(plant: Plant) -> set[tuple[str, str]]:
    """Each item and customer with stock or supply of their own."""
    tables = (plant.stock, plant.receipts, plant.work_orders, plant.firm_orders)
    return {
        (row.item_id, row.customer_id)
        for table in tables
        for row in table.values()
        if row.customer_id
    }


class Shop:
    """Every part and resource, with nothing booked yet."""

    def __init__(self, plant: Plant, calendar: Calendar) -> None:
        self.today = calendar.today
        self.horizon = calendar.horizon_days
        self.resources = {
            name: Resource(name, f"{CONSTRAINT_KINDS[row.kind]}:{name}", row.hours)
            for name, row in sorted(calendar.resources.items())
        }
        self.levels = plant.levels
        self.pools: dict[str, Part] = {}
        self.customer_parts: dict[tuple[str, str], Part] = {}
        self.holdings = holdings_of(plant)
        self.tolled: set[str] = set()
        """Customer-owned items, and all that is made of them: these are kept per customer."""
        self.ways: dict[tuple[str, int, str, str | None], Way] = {}
        """Every routing row by its key, approved or not."""
        self._add_parts(plant, calendar)
        self._add_routings(plant)
        self._link_parts(plant)
        self.read_forecast(plant)

    def _add_parts(self, plant: Plant, calendar: Calendar) -> None:
        workdays = {
            site_id: Workdays(site, self.today, self.horizon)
            for site_id, site in calendar.sites.items()
        }
        levels = self.levels
        for position, item_id in enumerate(sorted(plant.items, key=lambda i: (levels[i], i))):
            item = plant.items[item_id]
            # Even ranks are left for the customers' parts, which take from this one.
            part = Part(item, 2 * position + 1, workdays[plant.site_of(item)], None)
            is_brought = item.material_ownership == "customer" and item.procurement_type == "buy"
            if is_brought or item.mrp_type == "no_planning":
                part.first_due = self.horizon + 1
            self.pools[item_id] = part
        for program_id, ramp in sorted(plant.ramp_supply.items()):
            part = self.pools[ramp.item_id]
            part.first_due = max(part.first_due, ramp.end_date.toordinal() - self.today + 1)
            part.ramp_id = program_id
        for part in self.pools.values():
            is_free_to_buy = part.item.procurement_type == "buy" and not part.first_due
            if is_free_to_buy and largest_lot(part.item) == math.inf:
                part.buy_from = part.item.lead_time_days

    def _add_routings(self, plant: Plant) -> None:
        for item_id, steps in plant.steps.items():
            part = self.pools[item_id]
            for rows in steps:
                for row in rows:
                    cavities = plant.tools[row.tool_id].cavities if row.tool_id else 1
                    self.ways[row.key] = way = Way(row, self.resources, cavities)
                    for resource, _ in way.uses:
                        if not resource.parts or resource.parts[-1] is not part:
                            resource.parts.append(part)
                approved = [row for row in rows if row.approved] or rows[:1]
                part.steps.append([self.ways[row.key] for row in approved])
                part.most_ways = max(part.most_ways, len(approved))

    def _link_parts(self, plant: Plant) -> None:
        for item_id, part in reversed(self.pools.items()):
            if part.item.material_ownership == "customer":
                self.tolled.add(item_id)
            for line in plant.components.get(item_id, ()):
                component = self.pools[line.component_id]
                part.components.append((component, line.gross_quantity))
                component.parents.append(part)
                part.notable_lot = min(part.notable_lot, int(NOTABLE_NEED / line.gross_quantity))
                if line.component_id in self.tolled:
                    self.tolled.add(item_id)

    def read_forecast(self, plant: Plant) -> None:
        yearly: defaultdict[str, list[float]] = defaultdict(list)
        for (item_id, date), row in plant.forecast.items():
            if 0 <= date.toordinal() - self.today < 365:
                yearly[item_id].append(row.quantity)
        for item_id, part in self.pools.items():
            part.yearly_forecast = sum(sorted(yearly.get(item_id, ())))

    def day_of(self, date: dt.date) -> int:
        """What is overdue counts as due today."""
        return max(date.toordinal() - self.today, 0)

    def parts(self) -> list[Part]:
        return [*self.pools.values(), *self.customer_parts.values()]

    def part(self, item_id: str, customer: str | None) -> Part:
        """Where that customer's demand for the item, and supply of it, are booked."""
        if customer is None:
            return self.pools[item_id]
        unlinked: list[Part] = []
        found = self._customers_part(self.pools[item_id], customer, unlinked)
        for part in unlinked:
            for pool, each in part.pool.components:
                component = self._customers_part(pool, customer, unlinked)
                part.components.append((component, each))
                component.parents.append(part)
        return found

    def _customers_part(self, pool: Part, customer: str, unlinked: list[Part]) -> Part:
        key = (pool.item.item_id, customer)
        if key[0] not in self.tolled and key not in self.holdings:
            return pool
        if key not in self.customer_parts:
            part = Part(pool.item, pool.place[0] - 1, pool.workdays, customer)
            part.pool, part.steps, part.most_ways = pool, pool.steps, pool.most_ways
            part.first_due, part.ramp_id = pool.first_due, pool.ramp_id
            part.notable_lot = pool.notable_lot
            pool.parents.append(part)
            for resource in self.resources.values():
                if pool in resource.parts:
                    resource.parts.append(part)
            self.customer_parts[key] = part
            unlinked.append(part)
        return self.customer_parts[key]
