"""The share of a work centre's hours in which it runs."""

from typing import Literal

from planloop._plant.tables import Crew, Tool, WorkCenter


def efficiency(center: WorkCenter) -> float:
    """Failure and maintenance figures, where given, take the place of the `efficiency` column."""
    losses = [
        repair / (between + repair)
        for between, repair in (
            (center.mtbf_hours, center.mttr_hours),
            (center.mtbpm_hours, center.mttpm_hours),
        )
        if between and repair
    ]
    return max(1 - sum(losses), 0) if losses else center.efficiency or 1


def kind_units_and_rate(
    resource: WorkCenter | Tool | Crew,
) -> tuple[Literal["work_center", "tool", "crew"], float, float]:
    if isinstance(resource, WorkCenter):
        return "work_center", resource.machines, efficiency(resource)
    if isinstance(resource, Tool):
        return "tool", resource.count, 1.0
    return "crew", resource.people, 1.0
