"""The kinds of value in a ramp document, read as leniently as is safe."""

import difflib
import re
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

from planloop import _limits
from planloop._plant.fields import Id

_UNKNOWN_NAMED = 100


def _lower(value: object) -> object:
    return re.sub(r"[\s-]+", "_", value.strip()).lower() if isinstance(value, str) else value


def _upper(value: object) -> object:
    return re.sub(r"[\s-]+", "_", value.strip()).upper() if isinstance(value, str) else value


def _fits_in_a_path(name: str) -> str:
    if "/" in name or not name.strip("."):
        raise ValueError("give a name without '/' and not of dots alone: it is part of an address")
    return name


InLowerCase = BeforeValidator(_lower)
InUpperCase = BeforeValidator(_upper)

Mode = Literal["unconstrained", "constrained", "combined"]
PlanMode = Literal["unconstrained", "constrained"]
Level = Literal["program", "site", "unit"]
Bucket = Literal["daily", "weekly", "monthly"]
TableName = Literal[Bucket, "constraint_log", "actuals"]

Name = Annotated[Id, AfterValidator(_fits_in_a_path)]
ShiftType = Annotated[Id, InUpperCase]
Fraction = Annotated[float, Field(ge=0, le=1, allow_inf_nan=False)]
ShiftHours = Annotated[float, Field(gt=0, le=24, allow_inf_nan=False)]
Uph = Annotated[float, Field(gt=0, le=_limits.QUANTITY, allow_inf_nan=False)]
Workday = Annotated[int, Field(ge=1, le=_limits.HORIZON_DAYS)]


def squashed(name: str) -> str:
    """`startDate`, `start_date` and `Start date` are one name."""
    return re.sub(r"[\W_]", "", name).lower()


class Part(BaseModel):
    """A part of the document. Given a set as context, it notes unknown fields there."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    @classmethod
    def tidy(cls, given: object) -> dict[str, Any]:
        """Fields under their proper names, without those that are null."""
        if not isinstance(given, dict):
            return {}
        names = _field_names(cls)
        fields: dict[str, Any] = {}
        for key, value in given.items():
            name = str(key if key in names.values() else names.get(squashed(key), key))
            if value is not None:
                # As text, true still reads as a flag, but no longer as the number 1.
                fields[name] = str(value).lower() if isinstance(value, bool) else value
        return fields

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, given: object, info: ValidationInfo) -> object:
        if not isinstance(given, dict):
            return given
        fields, names = cls.tidy(given), list(_field_names(cls).values())
        if info.context is not None:
            for unknown in [key for key in fields if key not in names]:
                del fields[unknown]
                if len(info.context) < _UNKNOWN_NAMED:
                    name = unknown[: _limits.ID_CHARACTERS].encode(errors="replace").decode()
                    like = difflib.get_close_matches(name, names, n=1, cutoff=0.75)
                    info.context.add((name, like[0] if like else None))
        return fields


@cache
def _field_names(part: type[BaseModel]) -> dict[str, str]:
    names = (field.alias or name for name, field in part.model_fields.items())
    return {squashed(name): name for name in names}
