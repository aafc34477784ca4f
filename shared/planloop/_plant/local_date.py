"""Which day it is at a plant."""

import datetime as dt
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from planloop._plant.tables import Site


def local_date(sites: Iterable[Site], now: dt.datetime) -> dt.date:
    """A day lasts until it is over at every site. With no time zone given, that of `now` counts."""
    zones = {site.time_zone for site in sites if site.time_zone}
    return min((now.astimezone(ZoneInfo(zone)).date() for zone in zones), default=now.date())
