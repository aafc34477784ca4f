"""What a planner can ask of each kind of job."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from planloop import _limits
from planloop._plant.fields import Amount, Date, Id
from planloop_optimizer.engine.schedule.shop import Objective

Kind = Literal["schedule", "allocate", "materials"]


class _Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    seconds: Annotated[float, Field(gt=0, le=_limits.SOLVE_SECONDS)] = 60


class ScheduleOptions(_Options):
    kind: Literal["schedule"]
    objective: Objective = "changeovers"
    days: Annotated[int, Field(ge=1, le=_limits.HORIZON_DAYS)] | None = Field(
        None, description="Only the orders released within so many days"
    )


class _FileOptions(_Options):
    start_date: Date | None = Field(None, description="The date of day 1; by default today")
    date_order: Id | None = None
    decimal: Id | None = None
    encoding: Id | None = None


class AllocateOptions(_FileOptions):
    kind: Literal["allocate"]
    extra_supply: bool = False
    adjust: bool = False
    min_shortfall: Amount | None = None


class MaterialsOptions(_FileOptions):
    kind: Literal["materials"]
    production_from: Id | None = Field(None, description="The allocation job whose runs to cover")


Options = Annotated[
    ScheduleOptions | AllocateOptions | MaterialsOptions, Field(discriminator="kind")
]
