"""The remedies for an overload, as a planner is shown them."""

import datetime as dt
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from planloop._events.facts import OrdersFirmed, TablesChanged

Bucket = Literal["day", "week"]
Kind = Literal["alternative", "move_earlier", "overtime", "extra_shift", "defer"]


class Figures(BaseModel):
    capacity_hours: float
    required_hours: float
    utilization_pct: float | None = Field(description="None when there are no hours at all")


class Remedy(Figures):
    """With the period's figures as they would be after it."""

    remedy_id: str
    kind: Kind
    description: str
    resolves: bool = Field(description="Whether it alone ends the overload")


class Remedies(Figures):
    """A period that is not overloaded has none."""

    resource_id: str
    start_date: dt.date
    end_date: dt.date
    remedies: list[Remedy]
    as_of: int


class Prescription(BaseModel):
    """The remedies, and the fact that applies each."""

    shown: Remedies
    facts: dict[str, Annotated[TablesChanged | OrdersFirmed, Field(discriminator="type")]]
