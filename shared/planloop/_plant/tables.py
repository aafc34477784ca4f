"""The plant tables, one row model each."""

import datetime as dt
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from planloop import _limits
from planloop._plant.fields import Amount, Count, Date, Days, Hours, Id, Positive, Priority, Text

Key = Any
"""A row's key: the value of its one key column, or a tuple of several."""

LotRule = Literal["exact", "fixed", "min_max", "eoq", "period_order", "wagner_whitin"]
ProductionType = Literal["make_to_stock", "make_to_order", "assemble_to_order", "toll"]


@cache
def _key_reader(columns: tuple[str, ...]) -> Callable[[object], Key]:
    return attrgetter(*columns) if columns else lambda _: ()


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    table: ClassVar[str]
    key_columns: ClassVar[tuple[str, ...]]
    kept_columns: ClassVar[tuple[str, ...]] = ()
    """Columns that actuals maintain. Files do not have them, and a new row inherits them."""

    @property
    def key(self) -> Key:
        return _key_reader(self.key_columns)(self)

    def but(self, **columns: object) -> Self:
        return self.model_copy(update=columns)


class DateRange(Row):
    """Both dates are included."""

    start_date: Date
    end_date: Date

    @field_validator("end_date")
    @classmethod
    def _not_before_start(cls, end: dt.date, info: ValidationInfo) -> dt.date:
        if end < info.data.get("start_date", end):
            raise ValueError("must not be before start_date")
        return end


class Item(Row):
    table = "items"
    key_columns = ("item_id",)

    item_id: Id
    procurement_type: Literal["make", "buy"]
    name: Text = ""
    lead_time_days: Days = 0
    safety_stock: Amount = 0
    lot_sizing_rule: LotRule = "exact"
    lot_size: Amount = 0
    min_lot: Amount = 0
    max_lot: Amount = Field(0, description="0 is no maximum")
    period_days: Days = 7
    order_cost: Amount = 0
    holding_cost: Amount = Field(0, description="Per unit and year")
    unit_cost: Amount = 0
    mrp_type: Literal["planned", "reorder_point", "no_planning"] = "planned"
    reorder_point: Amount = 0
    material_ownership: Literal["own", "customer"] = "own"
    production_type: ProductionType = "make_to_stock"
    forecast_consumption_method: Literal["none", "backward", "forward", "both"] = "backward"
    consumption_window_days: Days = 7
    demand_fence_days: Days = 0
    planning_fence_days: Days = 0
    whole_units: bool = True
    safety_days: Days = 0
    site_id: Id | None = None


class BomLine(Row):
    table = "bom"
    key_columns = ("parent_id", "component_id")

    parent_id: Id
    component_id: Id
    quantity: Positive
    scrap_pct: Annotated[float, Field(ge=0, le=1000, allow_inf_nan=False)] = 0

    @property
    def gross_quantity(self) -> float:
        return self.quantity * (1 + self.scrap_pct / 100)


class Routing(Row):
    table = "routings"
    key_columns = ("item_id", "sequence", "work_center_id", "tool_id")

    item_id: Id
    sequence: Count
    work_center_id: Id
    run_minutes: Amount = Field(description="Per cycle")
    setup_minutes: Amount = 0
    tool_id: Id | None = None
    crew_id: Id | None = None
    crew_size: Amount = 1
    preference: Count = Field(1, description="The lowest is tried first")
    approved: bool = True


class WorkCenter(Row):
    table = "work_centers"
    key_columns = ("work_center_id",)

    work_center_id: Id
    hours_per_day: Hours = Field(description="Per machine")
    machines: Count = 1
    efficiency: Annotated[float, Field(gt=0, le=2, allow_inf_nan=False)] | None = None
    name: Text = ""
    site_id: Id | None = None
    critical: bool = False
    shift_start: dt.time | None = None
    warm_up_minutes: Amount = 0
    mtbf_hours: Amount | None = None
    mttr_hours: Amount | None = None
    mtbpm_hours: Amount | None = None
    mttpm_hours: Amount | None = None


class Tool(Row):
    table = "tools"
    key_columns = ("tool_id",)

    tool_id: Id
    count: Count = 1
    cavities: Annotated[int, Field(ge=1, le=1_000_000)] = 1
    hours_per_day: Hours = 24
    name: Text = ""
    site_id: Id | None = None


class Crew(Row):
    table = "crews"
    key_columns = ("crew_id",)

    crew_id: Id
    people: Annotated[float, Field(ge=0, le=1_000_000, allow_inf_nan=False)]
    hours_per_day: Hours
    name: Text = ""
    site_id: Id | None = None


class Changeover(Row):
    table = "changeovers"
    key_columns = ("work_center_id", "from_id", "to_id")

    work_center_id: Id
    from_id: Id
    to_id: Id
    minutes: Amount


class Downtime(DateRange):
    table = "downtime"
    key_columns = ("resource_id", "start_date", "end_date", "downtime_id")

    resource_id: Id
    units: Amount | None = Field(None, description="Machines, tools or people; default all")
    downtime_id: Id | None = Field(None, description="Tells apart stops with the same dates")


class Overtime(DateRange):
    table = "overtime"
    key_columns = ("resource_id", "start_date", "end_date")

    resource_id: Id
    hours_per_day: Hours = Field(description="Added per machine, tool or person on working days")


class Site(Row):
    table = "sites"
    key_columns = ("site_id",)

    site_id: Id
    name: Text = ""
    country: Id | None = None
    working_days: Text = "Mon-Sat"
    public_holidays: bool = False
    time_zone: Id | None = None


class Holiday(DateRange):
    table = "holidays"
    key_columns = ("country", "start_date", "end_date")

    country: Id
    name: Text = ""


class CalendarOverride(Row):
    table = "calendar_overrides"
    key_columns = ("site_id", "date")

    site_id: Id
    date: Date
    is_working_day: bool
    day_hours: Hours | None = None
    night_hours: Hours | None = None


class Stock(Row):
    table = "stock"
    key_columns = ("item_id", "customer_id")

    item_id: Id
    # Input may not be negative, but the books may: goods can ship before their making is reported.
    on_hand: Annotated[float, Field(allow_inf_nan=False)]
    reserved: Amount = 0
    customer_id: Id | None = None


class Receipt(Row):
    table = "receipts"
    key_columns = ("receipt_id",)

    receipt_id: Id
    item_id: Id
    quantity: Amount
    due_date: Date
    customer_id: Id | None = None


class WorkOrder(Row):
    table = "work_orders"
    key_columns = ("work_order_id",)
    kept_columns = ("passed",)

    work_order_id: Id
    item_id: Id
    quantity: Amount = Field(description="Still to come")
    due_date: Date
    next_sequence: Count | None = None
    customer_id: Id | None = None
    passed: tuple[tuple[int, float], ...] = Field((), description="Open units through each step")


class FirmOrder(Row):
    table = "firm_orders"
    key_columns = ("planned_order_id",)

    planned_order_id: Id
    item_id: Id
    quantity: Positive
    due_date: Date
    release_date: Date | None = None
    work_center_id: Id | None = Field(None, description="Used where the routing gives a choice")
    tool_id: Id | None = Field(None, description="Used where the routing gives a choice")
    customer_id: Id | None = None


class Forecast(Row):
    table = "forecast"
    key_columns = ("item_id", "date")

    item_id: Id
    date: Date
    quantity: Amount


class Order(Row):
    table = "orders"
    key_columns = ("order_id",)
    kept_columns = ("shipped",)

    order_id: Id
    item_id: Id
    quantity: Positive
    due_date: Date
    customer_id: Id | None = None
    priority: Priority = Field(5, description="1 is more important than 2")
    promised_date: Date | None = Field(None, description="A promise given elsewhere")
    rush: bool = False
    shipment_id: Id | None = Field(None, description="Lines that share one ship complete")
    shipped: Amount = 0

    @property
    def open_quantity(self) -> float:
        return round(self.quantity - self.shipped, 6) if self.shipped else self.quantity


class PlantSettings(Row):
    """A table of one row. These can move promises, so they are facts and not process settings."""

    table = "settings"
    key_columns = ()

    assume_on_plan: bool = True
    horizon_days: Annotated[int, Field(ge=7, le=_limits.HORIZON_DAYS)] = 730


class Today(Row):
    table = "today"
    key_columns = ()

    date: Date


class Rejection(Row):
    """A proposal in the slushy zone that a planner turned down."""

    table = "rejections"
    key_columns = ("item_id", "due_date")

    item_id: Id
    due_date: Date
    quantity: Positive


class Program(Row):
    """What the rest of the plant knows of a ramp plan."""

    table = "programs"
    key_columns = ("program_id",)

    program_id: Id
    site_ids: tuple[Id, ...]
    start_date: Date
    end_date: Date
    item_id: Id | None = None


class RampSupply(Row):
    """A program's projected shipments: its item's only new supply up to `end_date`."""

    table = "ramp_supply"
    key_columns = ("program_id",)

    program_id: Id
    item_id: Id
    end_date: Date
    shipments: tuple[tuple[Date, float], ...]
    claims: tuple[tuple[Id, Date, float], ...] = Field((), description="Components the line takes")


INPUT_TABLES: dict[str, type[Row]] = {
    model.table: model
    for model in (
        *(Item, BomLine, Routing, WorkCenter, Tool, Crew, Changeover, Downtime, Overtime),
        *(Site, Holiday, CalendarOverride, Stock, Receipt, WorkOrder, FirmOrder, Forecast),
        *(Order, PlantSettings),
    )
}
"""The tables that users supply."""

TABLES = INPUT_TABLES | {model.table: model for model in (Today, Rejection, Program, RampSupply)}


class Rows(BaseModel):
    """Rows of the input tables, as files or a request bring them."""

    model_config = ConfigDict(extra="forbid", defer_build=True)

    items: list[Item] = []
    bom: list[BomLine] = []
    routings: list[Routing] = []
    work_centers: list[WorkCenter] = []
    tools: list[Tool] = []
    crews: list[Crew] = []
    changeovers: list[Changeover] = []
    downtime: list[Downtime] = []
    overtime: list[Overtime] = []
    sites: list[Site] = []
    holidays: list[Holiday] = []
    calendar_overrides: list[CalendarOverride] = []
    stock: list[Stock] = []
    receipts: list[Receipt] = []
    work_orders: list[WorkOrder] = []
    firm_orders: list[FirmOrder] = []
    forecast: list[Forecast] = []
    orders: list[Order] = []
    settings: list[PlantSettings] = []

    def all(self) -> list[Row]:
        return [row for table in INPUT_TABLES for row in getattr(self, table)]
