"""What both kinds of case ask of their tables: that they are there, and agree on names and days."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

from planloop._intake import ReadOptions, Source, Tables, read_tables
from planloop._problems import Problem, Refused
from planloop_optimizer.cases.rows import ArrivalRow, CaseRow, ReceiptRow


def read_rows(
    source: Source,
    options: ReadOptions,
    *,
    required: Sequence[type[CaseRow]] = (),
    optional: Sequence[type[CaseRow]] = (),
) -> Tables:
    """A required table must have at least one row."""
    models = {model.table: model for model in (*required, *optional)}
    tables = read_tables(source, models, required=[m.table for m in required], options=options)
    if empty := [model.table for model in required if not tables.rows(model)]:
        raise Refused(Problem("the table has no rows", table=name) for name in empty)
    return tables


def unknown(
    tables: Tables, model: type[CaseRow], defined_in: type[CaseRow], *columns: str
) -> Iterator[Problem]:
    """The rows of `model` whose values in `columns` are in no row of `defined_in`."""
    names = attrgetter(*columns)
    known = set(map(names, tables.rows(defined_in)))
    for index, row in enumerate(tables.rows(model)):
        if names(row) not in known:
            what = ", ".join(f"{column} {getattr(row, column)}" for column in columns)
            message = f"{defined_in.table} has no row for {what}"
            yield tables.problem(model.table, index, message, columns[-1])


def after_last_day(
    tables: Tables, model: type[ArrivalRow] | type[ReceiptRow], days: int
) -> Iterator[Problem]:
    """One warning for all the supply that comes too late to count."""
    late = [index for index, row in enumerate(tables[model.table]) if row.day > days]
    if late:
        rows = "this row" if len(late) == 1 else f"this row and {len(late) - 1} more"
        message = f"the plan ends with day {days}, so it leaves out {rows}"
        yield tables.problem(model.table, late[0], message, "day")
