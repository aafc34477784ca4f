"""A seeded press shop: moulds of five sizes, powder in six shades, and two weeks of orders."""

import csv
import datetime as dt
from itertools import permutations
from random import Random

TODAY = dt.date(2027, 1, 4)


def day(offset):
    return (TODAY + dt.timedelta(offset)).isoformat()


def press_case(seed, moulds=50, presses=4, orders=140, load=0.6):
    """Tables as lists of rows. `load` is the share of the presses' hours that the runs take."""
    random = Random(seed)
    kinds = {f"MOULD-{n:02}": (random.randrange(5), random.randrange(6)) for n in range(moulds)}
    tools = [{"tool_id": tool, "cavities": random.choice([1, 2, 4])} for tool in kinds]
    routings = [
        {
            "item_id": tool.replace("MOULD", "DISH"),
            "sequence": 10,
            "work_center_id": "PRESS",
            "run_minutes": random.choice([1, 1.25, 1.5, 2]),
            "setup_minutes": 60,
            "tool_id": tool,
        }
        for tool in kinds
    ]
    mean_minutes = load * presses * 12 * 16 * 60 / orders
    lines = []
    for number in range(orders):
        at = number if number < moulds else random.randrange(moulds)
        cycles = mean_minutes * random.uniform(0.3, 1.7) / routings[at]["run_minutes"]
        lines.append(
            {
                "order_id": f"SO-{number:03}",
                "item_id": routings[at]["item_id"],
                "quantity": max(round(cycles), 1) * tools[at]["cavities"],
                "due_date": day(random.choice([1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 12])),
                "priority": random.choice([1, 3, 5, 5, 5]),
            }
        )
    return {
        "sites": [{"site_id": "WORKS", "working_days": "Mon-Sat"}],
        "items": [{"item_id": row["item_id"], "procurement_type": "make"} for row in routings],
        "work_centers": [
            {
                "work_center_id": "PRESS",
                "machines": presses,
                "hours_per_day": 16,
                "shift_start": "06:00",
                "warm_up_minutes": 30,
            }
        ],
        "tools": tools,
        "routings": routings,
        "changeovers": [
            {
                "work_center_id": "PRESS",
                "from_id": a,
                "to_id": b,
                "minutes": _changeover(kinds[a], kinds[b]) + random.randrange(10),
            }
            for a, b in permutations(kinds, 2)
        ],
        "downtime": [
            {"resource_id": "PRESS", "start_date": day(3), "end_date": day(4), "units": 1},
            {"resource_id": "PRESS", "start_date": day(9), "end_date": day(9), "units": 1},
        ],
        "orders": lines,
    }


def _changeover(before, after):
    """Another size needs other platens, and a lighter shade needs the press cleaned."""
    return 30 + 15 * abs(before[0] - after[0]) + 10 * max(before[1] - after[1], 0)


def write_tables(tables, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        if rows:
            with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
                writer.writeheader()
                writer.writerows(rows)
    return folder
