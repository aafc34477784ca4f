"""Which date it is at a plant."""

import datetime as dt
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from planloop._plant.tables import Site


def local_date(sites: Iterable[Site], now: dt.datetime) -> dt.date:
    """The latest date in the sites' time zones, so that no work is planned on a day that is over.

    Where no site names a zone, the computer's own counts.
    """
    zones = {site.time_zone for site in sites if site.time_zone}
    dates = (now.astimezone(ZoneInfo(zone)).date() for zone in zones)
    return max(dates, default=now.astimezone().date())
