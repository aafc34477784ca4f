"""A plant as its facts have left it. Every service that needs one keeps its own."""

import datetime as dt
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from planloop._plant import tables as t
from planloop._plant.tables import Key, Row


class Change(NamedTuple):
    """One row added (no `old`), removed (no `new`) or replaced."""

    table: str
    key: Key
    old: Row | None
    new: Row | None

    def reversed(self) -> "Change":
        return Change(self.table, self.key, self.new, self.old)


class Plant:
    """Each table is a dict from key to row.

    Dict order depends on whether the plant was restored or replayed, so whatever decides a date
    must sort first. The derived indexes here are sorted.
    """

    items: dict[str, t.Item]
    bom: dict[tuple[str, str], t.BomLine]
    routings: dict[Key, t.Routing]
    work_centers: dict[str, t.WorkCenter]
    tools: dict[str, t.Tool]
    crews: dict[str, t.Crew]
    changeovers: dict[tuple[str, str, str], t.Changeover]
    downtime: dict[Key, t.Downtime]
    overtime: dict[Key, t.Overtime]
    sites: dict[str, t.Site]
    holidays: dict[Key, t.Holiday]
    calendar_overrides: dict[tuple[str, dt.date], t.CalendarOverride]
    stock: dict[tuple[str, str | None], t.Stock]
    receipts: dict[str, t.Receipt]
    work_orders: dict[str, t.WorkOrder]
    firm_orders: dict[str, t.FirmOrder]
    forecast: dict[tuple[str, dt.date], t.Forecast]
    orders: dict[str, t.Order]
    rejections: dict[tuple[str, dt.date], t.Rejection]
    programs: dict[str, t.Program]
    ramp_supply: dict[str, t.RampSupply]

    def __init__(self, rows: Iterable[Row] = ()) -> None:
        self.tables: dict[str, dict[Key, Row]] = {name: {} for name in t.TABLES}
        vars(self).update({n: r for n, r in self.tables.items() if n not in ("today", "settings")})
        for row in rows:
            self.tables[row.table][row.key] = row

    def commit(self, changes: Iterable[Change]) -> None:
        touched = set()
        for table, key, _, new in changes:
            touched.add(table)
            if new is None:
                del self.tables[table][key]
            else:
                self.tables[table][key] = new
        if touched & {"items", "bom", "routings"}:
            for index in ("components", "parents", "steps", "levels"):
                vars(self).pop(index, None)

    @property
    def is_open(self) -> bool:
        """Whether the plant has had its first fact, which is always the date."""
        return bool(self.tables["today"])

    @property
    def today(self) -> dt.date:
        row = self.tables["today"][()]
        assert isinstance(row, t.Today)
        return row.date

    @property
    def settings(self) -> t.PlantSettings:
        row = self.tables["settings"].get(())
        return row if isinstance(row, t.PlantSettings) else t.PlantSettings()

    def site_of(self, row: t.Item | t.WorkCenter | t.Tool | t.Crew) -> str | None:
        """The site whose calendar applies; None is the default calendar."""
        if row.site_id is None and len(self.sites) == 1:
            return next(iter(self.sites))
        return row.site_id

    def resource(self, resource_id: str) -> t.WorkCenter | t.Tool | t.Crew | None:
        """Work centres, tools and crews share one set of ids."""
        return (
            self.work_centers.get(resource_id)
            or self.tools.get(resource_id)
            or self.crews.get(resource_id)
        )

    @cached_property
    def components(self) -> dict[str, list[t.BomLine]]:
        """BOM lines by made parent. A bought item's BOM is never exploded."""
        lines: dict[str, list[t.BomLine]] = {}
        for (parent_id, _), line in sorted(self.bom.items()):
            if self.items[parent_id].procurement_type == "make":
                lines.setdefault(parent_id, []).append(line)
        return lines

    @cached_property
    def parents(self) -> dict[str, list[t.BomLine]]:
        """The same lines by component."""
        lines: dict[str, list[t.BomLine]] = {}
        for siblings in self.components.values():
            for line in siblings:
                lines.setdefault(line.component_id, []).append(line)
        return lines

    @cached_property
    def steps(self) -> dict[str, list[list[t.Routing]]]:
        """Each made item's steps in sequence, each as its alternatives, best approved first."""
        by_item: dict[str, dict[int, list[t.Routing]]] = {}
        for row in sorted(
            self.routings.values(),
            key=lambda r: (
                r.sequence,
                not r.approved,
                r.preference,
                r.work_center_id,
                r.tool_id or "",
            ),
        ):
            if self.items[row.item_id].procurement_type == "make":
                by_item.setdefault(row.item_id, {}).setdefault(row.sequence, []).append(row)
        return {item_id: list(steps.values()) for item_id, steps in by_item.items()}

    @cached_property
    def levels(self) -> dict[str, int]:
        """Low-level codes: every item's is greater than those of all its parents."""
        waiting = {item_id: len(lines) for item_id, lines in self.parents.items()}
        levels = dict.fromkeys(self.items, 0)
        ready = [item_id for item_id in self.items if item_id not in waiting]
        for item_id in ready:
            for line in self.components.get(item_id, ()):
                child = line.component_id
                levels[child] = max(levels[child], levels[item_id] + 1)
                waiting[child] -= 1
                if not waiting[child]:
                    ready.append(child)
        return levels
