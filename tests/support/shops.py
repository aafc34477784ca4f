"""Small shops for the schedule's tests, and one call that takes a shop from files to a schedule."""

import time
from dataclasses import dataclass
from itertools import permutations
from random import Random

from planloop._intake import ReadOptions, read_whole_plant
from planloop_cli.schedule_files import schedule_plant
from planloop_optimizer.engine.progress import Budget, Outcome
from tests.support.press_case import TODAY, day, write_tables
from tests.support.schedule_check import ScheduleCheck


def step(item, minutes, center="PRESS", sequence=10, **columns):
    row = {"item_id": item, "sequence": sequence, "work_center_id": center}
    return row | {"run_minutes": minutes} | columns


def order(item, due=20, quantity=1, **columns):
    row = {"order_id": f"{item}-{due}", "item_id": item, "quantity": quantity}
    return row | {"due_date": day(due)} | columns


def center(name="PRESS", hours=8, **columns):
    return {"work_center_id": name, "hours_per_day": hours} | columns


def stop(resource, first, last=None, **columns):
    dates = {"start_date": day(first), "end_date": day(first if last is None else last)}
    return {"resource_id": resource} | dates | columns


def changeover(before, after, minutes, name="PRESS"):
    return {"work_center_id": name, "from_id": before, "to_id": after, "minutes": minutes}


def shop(routings, **tables):
    """By default Monday to Friday, eight hours a day, and one order for each item."""

    def named(column):
        return sorted({row[column] for row in routings if row.get(column)})

    return {
        "sites": [{"site_id": "WORKS", "working_days": "Mon-Fri"}],
        "items": [{"item_id": item, "procurement_type": "make"} for item in named("item_id")],
        "work_centers": [center(name) for name in named("work_center_id")],
        "tools": [{"tool_id": tool} for tool in named("tool_id")],
        "orders": [order(item) for item in named("item_id")],
        "routings": routings,
    } | tables


def random_shop(seed, items=4):
    """Two work centres, with a seeded draw of everything that a schedule must respect."""
    random = Random(seed)
    names, tools, centers = [f"I{n}" for n in range(items)], ["T1", "T2", "T3"], ["A", "B"]
    hours = [
        {
            "hours": random.choice([8, 16, 24]),
            "shift_start": random.choice([None, "06:00", "22:00"]),
            "warm_up_minutes": random.choice([0, 45]),
        }
        for _ in centers
    ]
    hours[1] = random.choice(hours)
    routings = [
        step(name, random.randrange(5, 90), at, sequence)
        | {"tool_id": random.choice([None, *tools]), "setup_minutes": random.choice([0, 40])}
        for name in names
        for sequence in range(1, random.choice([2, 2, 3]))
        for at in random.sample(centers, random.choice([1, 1, 2]))
    ]
    return shop(
        routings,
        work_centers=[
            center(name, machines=random.choice([1, 2]), **own)
            for name, own in zip(centers, hours, strict=True)
        ],
        tools=[{"tool_id": tool, "count": random.choice([1, 1, 2])} for tool in tools],
        changeovers=[
            changeover(a, b, random.randrange(10, 400), "A") for a, b in permutations(tools, 2)
        ],
        downtime=[stop(random.choice(of), random.randrange(3), units=1) for of in (centers, tools)],
        bom=[{"parent_id": names[0], "component_id": names[1], "quantity": 1}],
        orders=[
            order(name, random.randrange(3), random.randrange(1, 9), priority=random.choice([1, 5]))
            for name in (names[0], *names[2:])
        ],
    )


@dataclass
class Scheduled:
    tables: dict
    outcome: Outcome

    def rows(self, name):
        table = self.outcome.tables[name]
        return [dict(zip(table.columns, row, strict=True)) for row in table.rows]

    def of(self, item):
        return [row for row in self.rows("operations") if row["item_id"] == item]

    def times(self, item):
        """Of its only step, as day of January and time: changeover, start and end."""
        (row,) = self.of(item)
        return [row[column][8:16] for column in ("setup_start", "start", "end")]

    @property
    def figures(self):
        return self.outcome.summary["schedule"]

    def check(self):
        return ScheduleCheck(
            self.tables, self.rows("planned_orders"), self.rows("operations"), TODAY
        )


def scheduled(folder, tables, objective="changeovers", days=None, seconds=120, **budget):
    """The time limit is generous: a small shop ends as soon as its optimum is proved."""
    rows = read_whole_plant(write_tables(tables, folder), ReadOptions(), TODAY).rows
    began = time.monotonic()
    limit = Budget(seconds, lambda: time.monotonic() - began, **budget)
    return Scheduled(tables, schedule_plant(rows, TODAY, limit, objective, days))
