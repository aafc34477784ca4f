"""A detailed schedule made from files: first the plan, then its make orders on machines."""

import datetime as dt
from dataclasses import replace

from planloop._events.facts import TablesChanged
from planloop._plant.tables import Rows
from planloop_cli.offline import OfflinePlan
from planloop_optimizer.engine.progress import Budget, Outcome, ResultTable
from planloop_optimizer.engine.schedule.outcome import schedule
from planloop_optimizer.engine.schedule.shop import Objective
from planloop_reporting.engine.shop_plan import shop_plan
from planloop_reporting.engine.tables import COLUMNS


def schedule_plant(
    rows: Rows, today: dt.date, budget: Budget, objective: Objective, days: int | None
) -> Outcome:
    """`rows` must have passed the checks across tables."""
    budget.report(None, None, "planning")
    plan = OfflinePlan(today, with_days=False)
    plan.take(TablesChanged.model_construct(put=rows), is_checked=True)
    plan.settle()
    # The ids in `operations` mean nothing without the orders that they stand for.
    planned = ResultTable(list(COLUMNS["planned_orders"]), list(plan.tables()["planned_orders"]))
    records = plan.promises.values(), plan.supplies.values(), plan.materials.values()
    to_schedule = shop_plan(plan.plant, plan.calendar, *records, days, plan.seq)
    outcome = schedule(to_schedule, budget, objective)
    return replace(outcome, tables={**outcome.tables, "planned_orders": planned})
