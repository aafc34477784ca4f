"""The whole calendar of a plant."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

from planloop._plant import tables as t
from planloop._plant.calendar import Calendar
from planloop._plant.state import Plant
from planloop._plant.working_days import working_days
from planloop_calendar.engine.hours import Resource, resource_hours, stated_hours

RowT = TypeVar("RowT", t.Downtime, t.Overtime)

_DEFAULT_SITE = t.Site.model_construct(site_id="")


def build_calendar(plant: Plant) -> Calendar:
    calendar = Calendar(plant.today.toordinal(), plant.settings.horizon_days)
    # Whole years, so that a site's days stay the same when the day rolls.
    first = dt.date(plant.today.year - 1, 1, 1).toordinal()
    last = dt.date(dt.date.fromordinal(calendar.last_day).year + 1, 12, 31).toordinal()
    horizon = range(calendar.today, calendar.last_day + 1)
    overrides = plant.calendar_overrides.values()

    stated = {}
    for site_id, site in ((None, _DEFAULT_SITE), *sorted(plant.sites.items())):
        days = working_days(site, plant.holidays.values(), overrides, first, last)
        calendar.sites[site_id] = days._replace(site_id=site_id)
        stated[site_id] = stated_hours(site, days, overrides, horizon)

    downtime = _by_resource(plant.downtime.values())
    overtime = _by_resource(plant.overtime.values())
    resources: dict[str, Resource] = {**plant.work_centers, **plant.tools, **plant.crews}
    for resource_id, resource in sorted(resources.items()):
        calendar.resources[resource_id] = resource_hours(
            resource,
            stated[plant.site_of(resource)],
            downtime[resource_id],
            overtime[resource_id],
            calendar.today,
        )
    return calendar


def _by_resource(rows: Iterable[RowT]) -> defaultdict[str, list[RowT]]:
    """In a fixed order, since a sum of floats depends on it."""
    grouped: defaultdict[str, list[RowT]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: str(row.key)):
        grouped[row.resource_id].append(row)
    return grouped
