"""The tables of an allocation, checked against each other and turned into a case."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeVar

from planloop import _limits
from planloop._intake import ReadOptions, Source, Tables
from planloop._problems import Problem, Refused, TooLarge
from planloop_optimizer.cases.references import after_last_day, read_rows, unknown
from planloop_optimizer.cases.rows import (
    ArrivalRow,
    ConformanceRow,
    GradeRow,
    MachineProductRow,
    MachineRow,
    OrderRow,
    ProductRow,
)
from planloop_optimizer.engine.allocation.case import Case, Grade, Line, Machine, Pace

T = TypeVar("T")


def read_allocation(source: Source, options: ReadOptions) -> tuple[Case, list[Problem]]:
    """The case and any warnings. Raises `Refused` with every problem."""
    tables = read_rows(
        source,
        options,
        required=(ProductRow, GradeRow, ConformanceRow, MachineRow, OrderRow),
        optional=(ArrivalRow, MachineProductRow),
    )
    days = max(row.day for row in tables.rows(MachineRow))
    if problems := [*_unknown_names(tables), *_unservable_lines(tables, days)]:
        raise Refused(problems)
    _check_size(tables, days)

    products = {row.product: row for row in tables.rows(ProductRow)}
    grades = tuple(_grades(tables, products, days))
    case = Case(
        days=days,
        products=tuple(products),
        grades=grades,
        machines=tuple(_machines(tables, days)),
        lines=tuple(_lines(tables, products)),
    )
    return case, [*tables.warnings, *after_last_day(tables, ArrivalRow, days)]


def _unknown_names(tables: Tables) -> Iterator[Problem]:
    for model in (GradeRow, OrderRow, MachineProductRow):
        yield from unknown(tables, model, ProductRow, "product")
    for graded in (ConformanceRow, ArrivalRow):
        yield from unknown(tables, graded, GradeRow, "product", "grade")
    yield from unknown(tables, MachineProductRow, MachineRow, "machine")


def _unservable_lines(tables: Tables, days: int) -> Iterator[Problem]:
    rated = {(row.customer, row.product, row.grade) for row in tables.rows(ConformanceRow)}
    grades: dict[str, list[str]] = {row.product: [] for row in tables.rows(ProductRow)}
    for grade in tables.rows(GradeRow):
        grades.get(grade.product, []).append(grade.grade)
    for index, line in enumerate(tables.rows(OrderRow)):
        if line.due_day > days:
            message = f"day {line.due_day} is beyond the horizon: machines ends with day {days}"
            yield tables.problem(OrderRow.table, index, message, "due_day")
        if line.product not in grades:
            continue
        if not grades[line.product]:
            message = f"grades has no row for product {line.product}"
            yield tables.problem(OrderRow.table, index, message, "product")
        for name in grades[line.product]:
            if (line.customer, line.product, name) not in rated:
                message = (
                    f"conformance has no row for customer {line.customer}, product {line.product}"
                    f", grade {name}; give it a rate of 0 if the customer takes none of it"
                )
                yield tables.problem(OrderRow.table, index, message, "customer")


def _check_size(tables: Tables, days: int) -> None:
    machines = len({row.machine for row in tables.rows(MachineRow)})
    products, grades = tables.rows(ProductRow), tables.rows(GradeRow)
    grades_of = Counter(row.product for row in grades)
    quantities = (machines * len(products) + len(grades)) * days
    quantities += sum(grades_of[line.product] for line in tables.rows(OrderRow))
    if quantities > _limits.LINEAR_MODEL_QUANTITIES:
        raise TooLarge(
            f"the case has {quantities:,} quantities to decide, and the limit is "
            f"{_limits.LINEAR_MODEL_QUANTITIES:,}: plan fewer days, machines or products at once"
        )


def _override(own: T | None, usual: T) -> T:
    return usual if own is None else own


def _grades(tables: Tables, products: dict[str, ProductRow], days: int) -> Iterator[Grade]:
    supply = {
        (row.product, row.grade): [row.opening_stock] + [0] * (days - 1)
        for row in tables.rows(GradeRow)
    }
    for arrival in tables.rows(ArrivalRow):
        if arrival.day <= days:
            supply[arrival.product, arrival.grade][arrival.day - 1] += arrival.quantity
    position = {name: index for index, name in enumerate(products)}
    for row in tables.rows(GradeRow):
        yield Grade(
            name=row.grade,
            product=position[row.product],
            dot_free_rate=row.zero_bright_dot_rate,
            production_cost=_override(row.production_cost, products[row.product].production_cost),
            extra_supply_cost=row.extra_supply_cost,
            supply=tuple(supply[row.product, row.grade]),
        )


def _machines(tables: Tables, days: int) -> Iterator[Machine]:
    """A day without a row is a day the machine does not work."""
    seconds: dict[str, list[float]] = defaultdict(lambda: [0.0] * days)
    for row in tables.rows(MachineRow):
        seconds[row.machine][row.day - 1] = row.available_seconds
    differences = {(row.machine, row.product): row for row in tables.rows(MachineProductRow)}
    for name, by_day in seconds.items():
        paces = []
        for usual in tables.rows(ProductRow):
            own = differences.get((name, usual.product)) or MachineProductRow(
                machine=name, product=usual.product
            )
            seconds_per_unit = _override(own.seconds_per_unit, usual.seconds_per_unit)
            setup_seconds = _override(own.setup_seconds, usual.setup_seconds)
            paces.append(Pace(seconds_per_unit, setup_seconds, own.approved))
        yield Machine(name, tuple(by_day), tuple(paces))


def _lines(tables: Tables, products: dict[str, ProductRow]) -> Iterator[Line]:
    rates = {
        (row.customer, row.product, row.grade): row.conformance_rate
        for row in tables.rows(ConformanceRow)
    }
    grades: dict[str, dict[int, str]] = defaultdict(dict)
    for index, grade in enumerate(tables.rows(GradeRow)):
        grades[grade.product][index] = grade.grade
    position = {name: index for index, name in enumerate(products)}
    for row in tables.rows(OrderRow):
        usual = products[row.product]
        yield Line(
            order=row.order,
            product=position[row.product],
            quantity=row.quantity,
            due_day=row.due_day - 1,
            min_dot_free_rate=row.min_zero_bright_dot_rate,
            conformance={
                index: rates[row.customer, row.product, name]
                for index, name in grades[row.product].items()
            },
            order_price=_override(row.order_price, usual.order_price),
            surplus_price=_override(row.surplus_price, usual.surplus_price),
            secondary_price=_override(row.secondary_price, usual.secondary_price),
            shortfall_penalty=_override(row.shortfall_penalty, usual.shortfall_penalty),
        )
