"""Public holidays by country. The library is large, so it loads only when a site asks for it."""

from functools import lru_cache
from typing import NamedTuple

from planloop._plant.fields import Day


class PublicHolidays(NamedTuple):
    days_off: frozenset[Day]
    make_up_days: frozenset[Day]
    """Weekend days that are worked in exchange for a bridging day."""


@lru_cache(maxsize=256)
def public_holidays(country: str, first_year: int, last_year: int) -> PublicHolidays:
    """`country` is an ISO code, or one with a region (`DE-BY`). Raise ValueError if unknown."""
    import holidays
    from holidays.registry import EntityLoader

    code, _, region = country.strip().upper().partition("-")
    unknown = ValueError(
        f"no public holidays are known for {country!r}: give an ISO code such as CN, US or DE-BY"
    )
    if code not in EntityLoader.get_country_codes():
        raise unknown
    try:
        years = range(first_year, last_year + 1)
        listed = holidays.country_holidays(code, subdiv=region or None, years=years)
    except NotImplementedError:
        raise unknown from None
    return PublicHolidays(
        frozenset(date.toordinal() for date in listed),
        frozenset(date.toordinal() for date in listed.weekend_workdays),
    )
