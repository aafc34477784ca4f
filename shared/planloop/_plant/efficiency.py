"""The share of a work centre's hours in which it runs."""

from planloop._plant.tables import WorkCenter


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
