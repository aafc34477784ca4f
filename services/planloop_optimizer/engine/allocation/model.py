"""Variables, constraints and objective put together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from planloop_optimizer.engine.allocation import constraints
from planloop_optimizer.engine.allocation.case import Case, Terms
from planloop_optimizer.engine.allocation.objective import charge_cheap_surplus, set_objective
from planloop_optimizer.engine.allocation.room import Room
from planloop_optimizer.engine.allocation.variables import Variables, add_variables
from planloop_optimizer.engine.linear import Floats, Indices, Model, Term


@dataclass(frozen=True, slots=True)
class Branch:
    """One side of "every line is filled".

    As a binary in the model that condition would loosen every bound, so each side is solved apart.
    """

    case: Case
    terms: Terms
    filled: bool


class AllocationModel:
    """The model of a branch. It is complete once its machine time has been limited."""

    def __init__(self, branch: Branch) -> None:
        case, terms = branch.case, branch.terms
        self.case, self.model, self._filled = case, Model(), branch.filled
        self.variables: Variables = add_variables(self.model, case, terms, filled=branch.filled)
        self.build_rows = constraints.build_on_machines(self.model, case, self.variables)
        self.excess_stock = constraints.cap_closing_stock(self.model, case, terms, self.variables)
        constraints.build_from_panels(self.model, case, self.variables)
        constraints.give_by_due_day(self.model, case, self.variables)
        constraints.meet_quality(self.model, case, self.variables)
        set_objective(self.model, case, self.variables)

    def limit_machine_time(
        self, seconds: Floats, setups: Mapping[tuple[int, int], Sequence[Term]] | None = None
    ) -> Indices:
        return constraints.limit_machine_time(
            self.model, self.case, self.variables, seconds, setups or {}
        )

    def limit_to(self, room: Room) -> Indices:
        """The model that plans the quantities of a lineup. Gives the rows of machine time."""
        if self._filled:
            charge_cheap_surplus(self.model, self.case, self.variables)
        for column, most in zip(np.ravel(self.variables.run), np.ravel(room.units), strict=True):
            self.model.upper[column] = most
        return self.limit_machine_time(room.seconds)
