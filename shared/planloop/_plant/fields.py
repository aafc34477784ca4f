"""The kinds of value that tables, facts and requests are made of."""

import datetime as dt
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, StringConstraints

from planloop import _limits

EARLIEST_DATE = dt.date(1970, 1, 1)
LATEST_DATE = dt.date(2199, 12, 31)

Day = int
"""A date as `date.toordinal()`. Engines and derived events count in these."""


def _no_timestamp(value: object) -> object:
    # pydantic would read 0 or 86400 as a Unix time.
    if isinstance(value, int | float) or (isinstance(value, str) and "-" not in value[1:]):
        raise ValueError("must be a date such as 2027-01-31")
    return value


def _plausible(value: dt.date) -> dt.date:
    if not EARLIEST_DATE <= value <= LATEST_DATE:
        raise ValueError(f"must lie between {EARLIEST_DATE} and {LATEST_DATE}")
    return value


Date = Annotated[dt.date, BeforeValidator(_no_timestamp), AfterValidator(_plausible)]
Id = Annotated[
    str,
    StringConstraints(
        strip_whitespace=True,
        min_length=1,
        max_length=_limits.ID_CHARACTERS,
        pattern=r"^[^\x00-\x1f\x7f]*$",
    ),
]
Text = Annotated[str, StringConstraints(max_length=_limits.TEXT_CHARACTERS, pattern=r"^[^\x00]*$")]
Amount = Annotated[float, Field(ge=0, le=_limits.QUANTITY, allow_inf_nan=False)]
Positive = Annotated[float, Field(ge=1e-6, le=_limits.QUANTITY, allow_inf_nan=False)]
Hours = Annotated[float, Field(ge=0, le=24, allow_inf_nan=False)]
Days = Annotated[int, Field(ge=0, le=_limits.HORIZON_DAYS)]
Count = Annotated[int, Field(ge=0, le=1_000_000)]
Priority = Annotated[int, Field(ge=0, le=1_000_000)]
