"""Checks a schedule minute by minute against the plant's tables. It shares nothing with the engine.

Tables are lists of rows, with values as text or as numbers. It knows weekly patterns of the form
`Mon-Fri`, and neither holidays nor released work.
"""

import csv
import datetime as dt
import math
from collections import Counter, defaultdict
from itertools import pairwise

_WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
DAY = 1440


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def number(row, column, default=0):
    return default if row.get(column) in (None, "") else float(row[column])


class ScheduleCheck:
    def __init__(self, tables, planned_orders, operations, today):
        self.tables, self.today = defaultdict(list, tables), today
        self.planned = {row["planned_order_id"]: row for row in planned_orders}
        self.centers = {row["work_center_id"]: row for row in tables["work_centers"]}
        self.tools = {row["tool_id"]: row for row in self.tables["tools"]}
        self.changeovers = {
            (row["work_center_id"], row["from_id"], row["to_id"]): number(row, "minutes")
            for row in self.tables["changeovers"]
        }
        self.operations = [
            row
            | {column: self._minute(row[column]) for column in ("setup_start", "start", "end")}
            | {"sequence": int(row["sequence"]), "tool_id": row["tool_id"] or None}
            for row in operations
        ]
        self.changeover_minutes = 0
        self.faults = [*self._orders(), *self._machines(), *self._tools(), *self._materials()]

    @property
    def lateness_minutes(self):
        return sum(
            max(steps[-1]["end"] - self._minute(self.planned[name]["due_date"]) - DAY, 0)
            for name, steps in self._by_order().items()
        )

    def _minute(self, text):
        moment = dt.datetime.fromisoformat(text) - dt.datetime.combine(self.today, dt.time())
        return round(moment.total_seconds() / 60)

    def _by_order(self):
        orders = defaultdict(list)
        for row in sorted(self.operations, key=lambda row: row["sequence"]):
            orders[row["planned_order_id"]].append(row)
        return orders

    def _routing(self, row):
        for routing in self.tables["routings"]:
            if (
                all(
                    str(routing[c]) == str(row[c])
                    for c in ("item_id", "sequence", "work_center_id")
                )
                and (routing.get("tool_id") or None) == row["tool_id"]
                and str(routing.get("approved")).lower() != "false"
            ):
                return routing
        return None

    def _orders(self):
        scheduled = self._by_order()
        for name, order in self.planned.items():
            routings = [r for r in self.tables["routings"] if r["item_id"] == order["item_id"]]
            steps = scheduled.get(name, [])
            if [row["sequence"] for row in steps] != sorted({int(r["sequence"]) for r in routings}):
                yield f"{name}: not every step is there once"
            if any(later["start"] < earlier["end"] for earlier, later in pairwise(steps)):
                yield f"{name}: steps out of sequence"

    def _units_down(self, resource_id, units, minute):
        date = (self.today + dt.timedelta(minute // DAY)).isoformat()
        return sum(
            number(row, "units", units)
            for row in self.tables["downtime"]
            if row["resource_id"] == resource_id and row["start_date"] <= date <= row["end_date"]
        )

    def _working_minutes(self, center, machine, until):
        """The minutes in which the machine is open and warm, and those in which it is down."""
        first, last = (self.tables["sites"] or [{}])[0].get("working_days", "Mon-Sat").split("-")
        hours, machines = number(center, "hours_per_day"), number(center, "machines", 1)
        usual = "00:00" if hours == 24 else "08:00"
        opens = self._minute(f"{self.today}T{center.get('shift_start') or usual}")
        running, down = set(), set()
        for day in range(until // DAY + 1):
            shift = range(day * DAY + opens, day * DAY + opens + round(hours * 60))
            if _WEEK.index(first) <= (self.today.weekday() + day) % 7 <= _WEEK.index(last):
                running.update(shift)
                if machine > machines - self._units_down(
                    center["work_center_id"], machines, day * DAY
                ):
                    down.update(shift, range(day * DAY, (day + 1) * DAY))
        running -= down
        working, warm_for = set(), 0
        for minute in range(until + 1):
            warm_for = warm_for + 1 if minute in running else 0
            if warm_for > number(center, "warm_up_minutes"):
                working.add(minute)
        return working, down

    def _machines(self):
        lanes = defaultdict(list)
        for row in sorted(self.operations, key=lambda row: (row["start"], row["end"])):
            lanes[row["work_center_id"], int(row["machine"])].append(row)
        for (center_id, machine), rows in lanes.items():
            center = self.centers[center_id]
            if not 1 <= machine <= number(center, "machines", 1):
                yield f"{center_id} has no machine {machine}"
            working, down = self._working_minutes(center, machine, rows[-1]["end"])
            for before, row in zip([None, *rows], rows, strict=False):
                for fault in self._operation(center, before, row, working, down):
                    yield f"{row['planned_order_id']} step {row['sequence']}: {fault}"

    def _operation(self, center, before, row, working, down):
        routing = self._routing(row)
        if routing is None:
            yield "not an approved routing row"
            return
        quantity = number(self.planned[row["planned_order_id"]], "quantity")
        cycles = math.ceil(quantity / number(self.tools.get(row["tool_id"], {}), "cavities", 1))
        run = math.ceil(
            round(cycles * number(routing, "run_minutes") / number(center, "efficiency", 1), 6)
        )
        if len(working.intersection(range(row["start"], row["end"]))) != run:
            yield f"does not work {run} minutes"
        if run and not {row["start"], row["end"] - 1} <= working:
            yield "starts or ends in closed time"
        if not down.isdisjoint(range(row["setup_start"], row["end"])):
            yield "meets downtime"
        if row["setup_start"] < (before["end"] if before else 0):
            yield "overlaps the step before it"

        changeover, mounted = number(routing, "setup_minutes"), row["tool_id"] or row["item_id"]
        if before:
            was = before["tool_id"] or before["item_id"]
            changeover = 0 if was == mounted else changeover
            changeover = self.changeovers.get((center["work_center_id"], was, mounted), changeover)
        self.changeover_minutes += changeover
        if len(working.intersection(range(row["setup_start"], row["start"]))) < changeover:
            yield f"has under {changeover:g} minutes of changeover"
        if not before and row["start"] - row["setup_start"] < changeover + number(
            center, "warm_up_minutes"
        ):
            yield "the machine has not warmed up"

    def _tools(self):
        in_use = defaultdict(Counter)
        for row in self.operations:
            if row["tool_id"]:
                in_use[row["tool_id"]].update(range(row["setup_start"], row["end"]))
        for tool_id, places in in_use.items():
            count = number(self.tools[tool_id], "count", 1)
            down = {
                day: self._units_down(tool_id, count, day * DAY)
                for day in {m // DAY for m in places}
            }
            if any(used > max(count - down[minute // DAY], 0) for minute, used in places.items()):
                yield f"{tool_id} is in more places than it can be"

    def _materials(self):
        """No order starts on components that have not been made or delivered by then."""
        moves = defaultdict(list)
        for row in self.tables["stock"]:
            moves[row["item_id"]].append((0, number(row, "on_hand")))
        for row in self.tables["receipts"]:
            moves[row["item_id"]].append((self._minute(row["due_date"]), number(row, "quantity")))
        scheduled = self._by_order()
        for name, order in self.planned.items():
            steps, quantity = scheduled.get(name), number(order, "quantity")
            arrives = steps[-1]["end"] if steps else self._minute(order["due_date"])
            moves[order["item_id"]].append((arrives, quantity))
            for line in self.tables["bom"]:
                if steps and line["parent_id"] == order["item_id"]:
                    taken = (
                        quantity * number(line, "quantity") * (1 + number(line, "scrap_pct") / 100)
                    )
                    moves[line["component_id"]].append((steps[0]["start"], -taken))
        for item_id, changes in moves.items():
            balance = 0
            for minute, change in sorted(changes, key=lambda move: (move[0], -move[1])):
                balance += change
                if balance < -1e-4:
                    yield f"{item_id} is taken at minute {minute}, before it is there"
                    break
