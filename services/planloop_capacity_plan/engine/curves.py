"""A ramp curve: a factor for each workday, typed out or made from a preset."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from planloop import _limits
from planloop_capacity_plan.engine.fields import Fraction, InLowerCase, Part, Workday

Preset = Annotated[Literal["linear", "s_curve", "table"], InLowerCase]


def length_fault(factors: int, length_workdays: int | None) -> str | None:
    if length_workdays in (None, factors):
        return None
    return f"has {factors} factors but length_workdays is {length_workdays}: give one a workday"


class Curve(Part):
    """Either `factors`, or `points`, or a preset that runs from `start` to `end`."""

    length_workdays: Workday | None = None
    factors: list[Fraction] | None = Field(None, max_length=_limits.HORIZON_DAYS)
    preset: Preset | None = None
    start: Fraction | None = None
    end: Fraction | None = None
    points: dict[Workday, Fraction] | None = Field(None, description="Factors by workday")

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        ends = self.start is not None or self.end is not None
        if bool(self.factors) + bool(self.points) + ends != 1:
            raise ValueError(
                "give one of: factors; points; a preset with start, end and length_workdays"
            )
        if ends and None in (self.start, self.end, self.length_workdays):
            raise ValueError("a preset needs all of start, end and length_workdays")
        if self.points and 1 not in self.points:
            raise ValueError("points must begin at workday 1")
        if not ends and (fault := length_fault(len(self.by_workday()), self.length_workdays)):
            raise ValueError(fault)
        return self

    def corners(self) -> dict[int, float]:
        """The factors that were given, by workday."""
        if self.factors:
            return dict(enumerate(self.factors, 1))
        if self.points:
            return dict(sorted(self.points.items()))
        return {1: self.start or 0.0, self.length_workdays or 1: self.end or 0.0}

    def by_workday(self) -> list[float]:
        """From workday 1. The curve stays on the last of these."""
        if self.factors:
            return self.factors
        corners = self.corners()
        factors = [corners[1]]
        for (first, low), (last, high) in pairwise(corners.items()):
            for workday in range(first + 1, last + 1):
                way = (workday - first) / (last - first)
                if self.preset == "s_curve":
                    way = way * way * (3 - 2 * way)
                factors.append(low + (high - low) * way)
        return factors
