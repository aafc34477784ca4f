"""The plan's status, its tables and its pegging trees."""

from typing import Annotated

from fastapi import APIRouter, Path, Query, Response

from planloop._http import AsReader
from planloop._plant.fields import Date, Day
from planloop_reporting.engine.load import Level
from planloop_reporting.engine.mps import AtpMode
from planloop_reporting.engine.periods import Bucket
from planloop_reporting.engine.views import COLUMNS, Options
from planloop_reporting.questions import PlanStatus, ReadStatus, View
from planloop_reporting.routes.listing import OR_A_FILE, Listed, TablePage

router = APIRouter(tags=["Plan"])


@router.get("/v1/plan/status")
async def read_status(desk: AsReader) -> PlanStatus:
    """Whether the plan is settled, and its main counts."""
    return await desk.ask(ReadStatus(head=await desk.head()), as_of=0)


@router.get("/v1/plan/{table}", response_model=TablePage, responses=OR_A_FILE)
async def read_plan_table(
    table: Annotated[str, Path(json_schema_extra={"enum": list(COLUMNS)})],
    desk: AsReader,
    listing: Listed,
    bucket: Annotated[Bucket, Query(description="For mps, item_grid and load")] = "day",
    atp_mode: Annotated[AtpMode, Query(description="For mps and item_grid")] = "look_ahead",
    level: Annotated[Level, Query(description="For load and resources")] = "detailed",
    start_date: Annotated[Date | None, Query(description="For resource_orders")] = None,
    end_date: Annotated[Date | None, Query(description="For resource_orders")] = None,
) -> TablePage | Response:
    """Any other parameter filters: `COLUMN=value`, `COLUMN_from=` or `COLUMN_to=`."""
    selection = listing.selection({"bucket", "atp_mode", "level", "start_date", "end_date"})
    options = Options(bucket, atp_mode, level, _day(start_date), _day(end_date))
    return await listing.answer(desk, View(table=table, selection=selection, options=options))


@router.get("/v1/pegging/down", response_model=TablePage, responses=OR_A_FILE)
async def peg_down(order_id: str, desk: AsReader, listing: Listed) -> TablePage | Response:
    """All that a sales order waits for. Each row hangs on the last one of a lower `level`."""
    selection, options = listing.selection({"order_id"}), Options(root=order_id)
    view = View(table="pegging_down", selection=selection, options=options)
    return await listing.answer(desk, view)


@router.get("/v1/pegging/up", response_model=TablePage, responses=OR_A_FILE)
async def peg_up(supply_id: str, desk: AsReader, listing: Listed) -> TablePage | Response:
    """All that waits for a planned order, work order or receipt, up to the sales orders."""
    selection, options = listing.selection({"supply_id"}), Options(root=supply_id)
    view = View(table="pegging_up", selection=selection, options=options)
    return await listing.answer(desk, view)


def _day(date: Date | None) -> Day | None:
    return date.toordinal() if date else None
