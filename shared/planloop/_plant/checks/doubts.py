"""Rows that are allowed, but probably do not do what their author expects."""

from collections.abc import Iterator, Sequence

from planloop._plant import tables as t
from planloop._plant.checks.outcome import RowNumbers
from planloop._plant.state import Plant
from planloop._problems import Problem

_LOT_COLUMNS = {"lot_size": "fixed", "min_lot": "min_max", "max_lot": "min_max"}


def doubts(plant: Plant, row_numbers: RowNumbers) -> list[Problem]:
    """One warning of each kind, at the first of the given rows that it is about."""
    warnings = []
    for rows, column, message in _doubtful(plant):
        given = row_numbers.get(rows[0].table, {}) if rows else {}
        if numbers := [given[row.key] for row in rows if row.key in given]:
            others = f" ({len(numbers):,} rows are like this)" if len(numbers) > 1 else ""
            warnings.append(Problem(message + others, rows[0].table, min(numbers), column))
    return warnings


def _doubtful(plant: Plant) -> Iterator[tuple[Sequence[t.Row], str, str]]:
    items = plant.items.values()
    bought = {item.item_id for item in items if item.procurement_type == "buy"}
    yield (
        [line for line in plant.bom.values() if line.parent_id in bought],
        "parent_id",
        "this item is bought, so its BOM is not used",
    )
    yield (
        [step for step in plant.routings.values() if step.item_id in bought],
        "item_id",
        "this item is bought, so its routing is not used",
    )
    exact = [i for i in items if i.lot_sizing_rule == "exact" and i.mrp_type == "planned"]
    for column, rule in _LOT_COLUMNS.items():
        yield (
            [item for item in exact if getattr(item, column) > 1],
            column,
            f"has no effect unless lot_sizing_rule is {rule}",
        )
    yield (
        [item for item in items if 0 < item.planning_fence_days < item.demand_fence_days],
        "planning_fence_days",
        "is under demand_fence_days, so the item has no slushy zone",
    )
    countries = {(site.country or "").upper() for site in plant.sites.values()}
    countries |= {country.partition("-")[0] for country in countries}
    yield (
        [day for day in plant.holidays.values() if day.country.upper() not in countries],
        "country",
        "no site is in this country, so the holiday closes nothing",
    )
    if len(plant.sites) > 1:
        made = [item for item in items if item.procurement_type == "make"]
        for rows in (made, list(plant.work_centers.values())):
            yield (
                [row for row in rows if row.site_id is None],
                "site_id",
                "is empty while there are several sites, so Monday to Saturday applies",
            )
