"""What an allocation is given. Things refer to each other by position, and days count from 0."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Pace:
    """How one machine builds one product."""

    seconds_per_unit: float
    setup_seconds: float
    approved: bool = True


@dataclass(frozen=True, slots=True)
class Grade:
    """One quality of one product's panels. `supply` is by day, opening stock included."""

    name: str
    product: int
    dot_free_rate: float
    production_cost: float
    extra_supply_cost: float | None
    supply: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Machine:
    """`seconds` is by day, and `paces` by product."""

    name: str
    seconds: tuple[float, ...]
    paces: tuple[Pace, ...]


@dataclass(frozen=True, slots=True)
class Line:
    """An order line. `conformance` has a rate for each grade of its product."""

    order: str
    product: int
    quantity: float
    due_day: int
    min_dot_free_rate: float
    conformance: Mapping[int, float]
    order_price: float
    surplus_price: float
    secondary_price: float
    shortfall_penalty: float


@dataclass(frozen=True)
class Case:
    days: int
    products: tuple[str, ...]
    grades: tuple[Grade, ...]
    machines: tuple[Machine, ...]
    lines: tuple[Line, ...]

    @cached_property
    def useful_days(self) -> list[int]:
        """By product, the days up to its last due day: no line can take what is built later."""
        days = [0] * len(self.products)
        for line in self.lines:
            days[line.product] = max(days[line.product], line.due_day + 1)
        return days

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        return len(self.machines), len(self.products), self.days

    def names(self, grade: int) -> tuple[str, str]:
        """The product's and the grade's."""
        return self.products[self.grades[grade].product], self.grades[grade].name


@dataclass(frozen=True, slots=True)
class Terms:
    """The rules of one solve. `closing_stock` caps, by grade, the panels left at the end."""

    extra_supply: bool = False
    min_shortfall: float = 0.0
    closing_stock: tuple[int, ...] | None = None
