import pytest

from planloop._events.plan import Supply
from planloop._export import csv_chunks
from planloop._plant import tables as t
from planloop._plant.state import Plant
from planloop_calendar.engine.build import build_calendar
from planloop_cli.plan_lines import PlanLines
from planloop_mrp.engine.infinite import plan_without_limits
from planloop_reporting.engine.tables import plan_tables
from tests.support.materials import TODAY, buy, forecast, make, order, receipt, stock, uses

PLAIN = {"item": "P", "part": "C", "order": "SO1", "receipt": "PO1", "customer": "A"}


@pytest.mark.parametrize("name", ["Größe 2", "=1+1", 'a "b", c', "x;y"])
@pytest.mark.parametrize("role", PLAIN)
def test_lines_are_the_bytes_that_the_rows_would_give(role, name):
    item, part, order_id, receipt_id, customer = (PLAIN | {role: name}).values()
    rows = [
        make(item, production_type="toll"),
        buy(part, whole_units=False, planning_fence_days=30, safety_stock=0.00002),
        uses(item, part, 0.7, scrap_pct=3),
        stock(part, 1, customer_id=customer),
        receipt(part, 2.5, 1, receipt_id),
        order(item, 1300, 9, order_id, customer_id=customer),
        forecast(part, 10, 20),
    ]
    plant = Plant([t.Today(date=TODAY), *rows])
    calendar, lines = build_calendar(plant), PlanLines(plant)
    for (_, plan, _), customers in plan_without_limits(plant, calendar):
        supplies = [
            Supply("proposed", p.supply_id, plan.item_id, p.quantity, p.release, p.due, (), owner)
            for p, owner in zip(plan.proposals, customers, strict=True)
        ]
        tables = plan_tables(plant, calendar, (), supplies, [plan], {}, ())
        assert [lines.pegging(plan)] == list(csv_chunks([], tables["pegging"]))[1:]
        assert [lines.proposals(plan, customers)] == list(csv_chunks([], tables["planned_orders"]))[
            1:
        ]
