"""The tables of a material plan, checked against each other and turned into a case."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from planloop import _limits
from planloop._intake import ReadOptions, Source, Tables
from planloop._problems import Problem, Refused, TooLarge
from planloop_optimizer.cases.references import after_last_day, read_rows, unknown
from planloop_optimizer.cases.rows import (
    BillRow,
    MaterialRow,
    OptionRow,
    ProductionRow,
    ReceiptRow,
    RunRow,
)
from planloop_optimizer.engine.materials.case import Case, Material, Need

Permitted = Mapping[tuple[str, str], Mapping[int, str]]
"""By product and type: the role of each material on the list, by its position in `materials`."""


def read_materials(
    source: Source, options: ReadOptions, production: Source | None = None
) -> tuple[Case, list[Problem]]:
    """The case and any warnings. Raises `Refused` with every problem.

    `production` holds an allocation's `runs`, or a `production` table, to use in place of the
    one in `source`.
    """
    lists = (MaterialRow, BillRow, OptionRow)
    plans = (ProductionRow, RunRow)
    tables = read_rows(source, options, required=lists, optional=(ReceiptRow, *plans))
    planned = tables if production is None else read_rows(production, options, optional=plans)
    model = _production_table(planned, prefer_runs=production is not None)
    permitted = _permitted(tables)
    problems = [
        *unknown(tables, OptionRow, MaterialRow, "material"),
        *unknown(tables, ReceiptRow, MaterialRow, "material"),
        *_needs_without_material(tables, permitted),
        *_products_without_bill(tables, planned, model),
    ]
    if problems:
        raise Refused(problems)

    days = max(row.day for row in planned.rows(model))
    _check_size(tables, days)
    needs = _needs(tables, permitted, planned.rows(model), days)
    case = Case(days, tuple(_materials(tables, days)), tuple(needs))
    late = after_last_day(tables, ReceiptRow, days)
    return case, [*tables.warnings, *late, *_idle_options(tables)]


def _production_table(tables: Tables, *, prefer_runs: bool) -> type[ProductionRow]:
    for model in (RunRow, ProductionRow) if prefer_runs else (ProductionRow, RunRow):
        if model.table in tables:
            if not tables.rows(model):
                raise Refused(Problem("the table has no rows: nothing is made", table=model.table))
            return model
    message = "the table is missing: give it, or the runs of an allocation with --production"
    raise Refused(Problem(message, table=ProductionRow.table))


def _permitted(tables: Tables) -> Permitted:
    known = {row.material: (index, row.type) for index, row in enumerate(tables.rows(MaterialRow))}
    permitted: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for option in tables.rows(OptionRow):
        if option.material in known:
            index, kind = known[option.material]
            permitted[option.product, kind][index] = option.role
    return permitted


def _needs_without_material(tables: Tables, permitted: Permitted) -> Iterator[Problem]:
    for index, row in enumerate(tables.rows(BillRow)):
        if (row.product, row.type) not in permitted:
            message = (
                f"product {row.product} has no permitted material of type {row.type}: "
                "add one to material_options"
            )
            yield tables.problem(BillRow.table, index, message, "type")


def _products_without_bill(
    tables: Tables, planned: Tables, model: type[ProductionRow]
) -> Iterator[Problem]:
    seen = {row.product for row in tables.rows(BillRow)}
    for index, row in enumerate(planned.rows(model)):
        if row.product not in seen:
            seen.add(row.product)
            message = f"bill_of_materials has no row for product {row.product}"
            yield planned.problem(model.table, index, message, "product")


def _idle_options(tables: Tables) -> Iterator[Problem]:
    """A permitted material that no need calls for hints at a row missing from the bill."""
    kinds = {row.material: row.type for row in tables.rows(MaterialRow)}
    seen = {(row.product, row.type) for row in tables.rows(BillRow)}
    for index, option in enumerate(tables.rows(OptionRow)):
        if (need := (option.product, kinds[option.material])) not in seen:
            seen.add(need)
            message = (
                f"bill_of_materials has no row for product {need[0]}, type {need[1]}, "
                "so the product uses none"
            )
            yield tables.problem(OptionRow.table, index, message, "material")


def _check_size(tables: Tables, days: int) -> None:
    quantities = (len(tables.rows(OptionRow)) + len(tables.rows(MaterialRow))) * days
    if quantities > _limits.LINEAR_MODEL_QUANTITIES:
        raise TooLarge(
            f"the case has {quantities:,} quantities to decide, and the limit is "
            f"{_limits.LINEAR_MODEL_QUANTITIES:,}: plan fewer days or material types at once"
        )


def _materials(tables: Tables, days: int) -> Iterator[Material]:
    supply = {
        row.material: [row.opening_stock] + [0.0] * (days - 1) for row in tables.rows(MaterialRow)
    }
    for receipt in tables.rows(ReceiptRow):
        if receipt.day <= days:
            supply[receipt.material][receipt.day - 1] += receipt.quantity
    for row in tables.rows(MaterialRow):
        yield Material(
            name=row.material,
            unit_price=row.unit_price,
            holding_cost=row.holding_cost_per_day,
            lot_size=row.lot_size,
            lead_time_days=row.lead_time_days,
            supply=tuple(supply[row.material]),
        )


def _needs(
    tables: Tables, permitted: Permitted, production: Sequence[ProductionRow], days: int
) -> Iterator[Need]:
    units: dict[str, list[int]] = defaultdict(lambda: [0] * days)
    for run in production:
        units[run.product][run.day - 1] += run.quantity
    for row in tables.rows(BillRow):
        roles = permitted[row.product, row.type]
        yield Need(
            product=row.product,
            type=row.type,
            pieces=row.units_per_product,
            materials=tuple(roles),
            substitutes=frozenset(index for index, role in roles.items() if role == "substitute"),
            production=tuple(units[row.product]),
        )
