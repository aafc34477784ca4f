"""An offline plan, put before the checker of `plan_check`."""

from planloop._plant.tables import INPUT_TABLES
from planloop_reporting.engine.tables import COLUMNS
from tests.support import plan_check
from tests.support.materials import tables


def plan_tables(plan):
    """Each table as a list of dicts."""
    return {
        name: [dict(zip(COLUMNS[name], row, strict=True)) for row in rows]
        for name, rows in plan.tables().items()
    }


def assumed_stock(plan):
    """As crp has announced it."""
    by_item = plan._mrp.book.assumed_stock
    return [(item, owner, by_item[item][owner]) for item in by_item for owner in by_item[item]]


def faults(plan, written=None):
    rows = tables(*(row for name in INPUT_TABLES for row in plan.plant.tables[name].values()))
    written = written or plan_tables(plan)
    return plan_check.faults(rows, written, plan.plant.today, assumed_stock(plan))


def follow(plan, fact):
    """Take the fact and settle. Gives the promises that it moved."""
    plan.take(fact)
    plan.settle()
    return [entry for entry in plan.history if entry.seq == plan.seq and not entry.first]
