"""A validation error in a planner's words: what is wrong, and what to supply."""

from collections.abc import Mapping
from typing import Any

from planloop._problems import Problem

Location = tuple[str | int, ...]

_CURVE = "factors, or a preset with start, end and length_workdays"
_TO_SUPPLY = {
    "startDate": "the plan's first date",
    "endDate": "the plan's last date",
    "programConfig": "the program's settings, with at least its program_id",
    "sites": "at least one site, with site_id and country",
    "capacityUnits": "at least one unit, which is one line on one shift",
    "weeklyDemand": "the demand of at least one week, as week_id and demand_qty",
    "base_uph": "the units per hour at full speed",
    "ramp_start_date": "the date on which the unit starts",
    "uph_ramp_curve": _CURVE,
    "yield_ramp_curve": _CURVE,
    "changes": "at least one change",
}
_FRACTIONS = {
    "factors",
    "points",
    "start",
    "end",
    "target_yield",
    "output_shares",
    "output_factors",
}


def in_json(location: Location, message: str) -> Problem:
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return Problem(message, field="".join(parts).removeprefix(".").removesuffix(".[key]") or None)


def message_of(error: Mapping[str, Any]) -> str:
    location, limits = error["loc"], error.get("ctx", {})
    match error["type"]:
        case "missing" | "too_short":
            state = "is missing" if error["type"] == "missing" else "is empty"
            return f"{state}: give {_TO_SUPPLY.get(location[-1], 'a value')}"
        case "greater_than_equal" | "less_than_equal" if (
            _FRACTIONS.intersection(location) and location[-1] != "[key]"
        ):
            return f"is {error['input']}: give a share from 0 to 1, such as 0.98 for 98%"
        case "greater_than":
            return f"is {error['input']}: give a number above {limits['gt']:g}"
        case "greater_than_equal":
            return f"is {error['input']}: give {limits['ge']:g} or more"
        case "less_than_equal":
            return f"is {error['input']}: give at most {limits['le']:,.0f}"
        case "too_long":
            return f"has {limits['actual_length']:,} entries: give at most {limits['max_length']:,}"
        case "extra_forbidden":
            return "there is no such field"
        case "model_type" | "model_attributes_type" | "dict_type":
            return "give an object with named fields"
        case "string_pattern_mismatch":
            return "must not contain control characters"
    return str(error["msg"]).removeprefix("Value error, ").replace("Input should be", "must be")
