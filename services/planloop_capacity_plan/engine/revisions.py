"""A stored document after new actuals, or after a new version of the plan."""

import datetime as dt
from collections.abc import Iterable

from planloop._events.ramp_facts import LineDay
from planloop_capacity_plan.engine.document import RampDocument, SiteActual


def with_actuals(document: RampDocument, rows: Iterable[SiteActual | LineDay]) -> RampDocument:
    """A later row replaces an earlier one. Rows of other sites and dates are passed over."""
    sites = {site.site_id for site in document.sites}
    latest = {(row.date, row.site_id): row for row in document.actuals}
    for row in rows:
        if row.site_id in sites and document.start_date <= row.date <= document.end_date:
            latest[row.date, row.site_id] = SiteActual(
                **row.model_dump(include=set(LineDay.model_fields))
            )
    return document.model_copy(update={"actuals": [latest[key] for key in sorted(latest)]})


def without_actual(document: RampDocument, site_id: str, date: dt.date) -> RampDocument:
    kept = [row for row in document.actuals if (row.site_id, row.date) != (site_id, date)]
    return document.model_copy(update={"actuals": kept})


def succeeding(old: RampDocument, new: RampDocument) -> RampDocument:
    """The new plan with the old one's actuals, and its notes and scenarios unless it has any."""
    sites = {site.site_id for site in new.sites}
    kept = {
        "actuals": [],
        "notes": new.notes or [note for note in old.notes if note.site_id in sites],
        "scenarios": new.scenarios or old.scenarios,
    }
    return with_actuals(new.model_copy(update=kept), [*old.actuals, *new.actuals])
