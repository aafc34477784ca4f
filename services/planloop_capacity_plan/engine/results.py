"""What the capacity plan tells its user."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from planloop_capacity_plan.engine.changes import Change
from planloop_capacity_plan.engine.fields import Mode, PlanMode


class Result(BaseModel):
    model_config = ConfigDict(defer_build=True)


class Week(Result):
    period: str
    end_date: dt.date
    demand: float
    shipment: float
    gap: float
    attainment_pct: float
    cum_demand: float
    cum_shipment: float
    cum_gap: float
    cum_attainment_pct: float
    binds: str = Field(description="Such as 'CTB at WF', 'Capacity' or 'None'")


class Outcome(Result):
    """One mode's totals at the plan's end."""

    mode: PlanMode
    input: float
    output: float
    shipment: float
    demand: float
    gap: float
    attainment_pct: float
    worst_gap: float = Field(description="The lowest cumulative gap of any week")
    ships_after_end: float = Field(description="Output that is not in `shipment`")
    dropped: float
    weeks: list[Week]


class SiteReport(Result):
    site_id: str
    site_name: str
    cut_off: dt.date | None = Field(description="The date of its last actual")
    days_without_ctb: int = Field(description="Working days that have no CTB row")
    unit_ids: list[str]


class Flag(Result):
    """An actual that breaks a rule of every plan. It is kept all the same."""

    site_id: str
    date: dt.date
    message: str


class Report(Result):
    program_id: str
    program_name: str
    item_id: str | None
    mode: Mode
    start_date: dt.date
    end_date: dt.date
    sites: list[SiteReport]
    outcomes: list[Outcome] = Field(description="One for each mode; the constrained one last")
    flags: list[Flag]
    notices: list[str]


class LogEntry(Result):
    """A run of working days on which one thing held a site back."""

    site_id: str
    start_date: dt.date
    end_date: dt.date
    days: int
    constraint_type: Literal["CTB", "Capacity"]
    units_lost: float = Field(description="Capacity that had no material")
    short_component: str
    status: Literal["open", "resolved"] = Field(description="A note outlives its run as resolved")
    root_cause: str = ""
    owner: str = ""
    mitigation: str = ""


class Comparison(Result):
    """A scenario beside the plan. One that no longer fits the plan has problems and no outcome."""

    name: str
    changes: list[Change]
    outcome: Outcome | None
    shipment_change: float | None
    problems: list[str] = []


class Suggestion(Result):
    description: str
    changes: list[Change] = Field(description="Save them as a scenario to keep it")
    shipment_change: float = Field(description="By the plan's end")
    shortfall_change: float = Field(description="Of the cumulative shortfalls of all weeks, added")
    closes_gap: bool = Field(description="Whether cumulative shipments meet demand at the end")
    outcome: Outcome
