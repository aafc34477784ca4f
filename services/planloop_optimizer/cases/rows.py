"""One row model for each table of a case."""

from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field

from planloop import _limits
from planloop._plant.fields import Amount, Days, Id, Positive

DayNumber = Annotated[int, Field(ge=1, le=_limits.HORIZON_DAYS)]
Rate = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False)]
Units = Annotated[int, Field(ge=0, le=_limits.QUANTITY)]


class CaseRow(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    table: ClassVar[str]
    key_columns: ClassVar[tuple[str, ...] | None] = None
    """A table without them may repeat a row, and the quantities add up."""


class ProductRow(CaseRow):
    table = "products"
    key_columns = ("product",)

    product: Id
    order_price: Amount
    surplus_price: Amount
    secondary_price: Amount
    production_cost: Amount
    shortfall_penalty: Amount
    seconds_per_unit: Positive
    setup_seconds: Amount


class GradeRow(CaseRow):
    table = "grades"
    key_columns = ("product", "grade")

    product: Id
    grade: Id
    zero_bright_dot_rate: Rate
    opening_stock: Units = 0
    extra_supply_cost: Amount | None = None
    production_cost: Amount | None = None


class ConformanceRow(CaseRow):
    table = "conformance"
    key_columns = ("customer", "product", "grade")

    customer: Id
    product: Id
    grade: Id
    conformance_rate: Rate


class ArrivalRow(CaseRow):
    table = "arrivals"

    product: Id
    grade: Id
    day: DayNumber
    quantity: Units


class MachineRow(CaseRow):
    table = "machines"
    key_columns = ("machine", "day")

    machine: Id
    day: DayNumber
    available_seconds: Amount


class MachineProductRow(CaseRow):
    """Where a machine differs from what `products` says."""

    table = "machine_products"
    key_columns = ("machine", "product")

    machine: Id
    product: Id
    seconds_per_unit: Positive | None = None
    setup_seconds: Amount | None = None
    approved: bool = True


class OrderRow(CaseRow):
    table = "orders"
    key_columns = ("order", "product")

    order: Id
    customer: Id
    product: Id
    quantity: Amount
    due_day: DayNumber
    min_zero_bright_dot_rate: Rate
    order_price: Amount | None = None
    surplus_price: Amount | None = None
    secondary_price: Amount | None = None
    shortfall_penalty: Amount | None = None


class MaterialRow(CaseRow):
    table = "materials"
    key_columns = ("material",)

    material: Id
    type: Id
    unit_price: Amount
    holding_cost_per_day: Amount
    lot_size: Positive
    lead_time_days: Days
    opening_stock: Amount = 0


class BillRow(CaseRow):
    table = "bill_of_materials"
    key_columns = ("product", "type")

    product: Id
    type: Id
    units_per_product: Positive


class OptionRow(CaseRow):
    table = "material_options"
    key_columns = ("product", "material")

    product: Id
    material: Id
    role: Literal["main", "substitute"] = "main"


class ReceiptRow(CaseRow):
    table = "material_receipts"

    material: Id
    day: DayNumber
    quantity: Amount


class ProductionRow(CaseRow):
    table = "production"

    product: Id
    day: DayNumber
    quantity: Units


class RunRow(ProductionRow):
    """What production needs of an allocation's `runs`."""

    table = "runs"
