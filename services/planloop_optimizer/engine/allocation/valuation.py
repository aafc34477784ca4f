"""What a lineup is worth: the linear programme of its quantities, and a quick ceiling on that."""

import math
from dataclasses import dataclass

import numpy as np

from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.objective import fine_instead_of_forbidding
from planloop_optimizer.engine.allocation.room import Room, Shop
from planloop_optimizer.engine.linear import Floats, WarmProgram
from planloop_optimizer.engine.progress import Budget

REMEMBERED_PRICES = 128


@dataclass(frozen=True, slots=True)
class Valuation:
    """The best continuous quantities for some room."""

    profit: float
    values: Floats
    second_worth: Floats
    """What one more second would earn, by machine and day."""


class Ceiling:
    """Dual prices of earlier solves. At any of them, room is worth at least its true profit.

    So the prices that exposed one bad lineup rule out its like without another solve.
    """

    def __init__(self, shop: Shop) -> None:
        self._worth = np.zeros((*shop.case.shape, REMEMBERED_PRICES))
        self._base = np.full(REMEMBERED_PRICES, math.inf)
        self._last_used = np.zeros(REMEMBERED_PRICES)
        self._uses = 0

    def remember(self, room: Room, second_worth: Floats, profit: float) -> None:
        slot = int(self._last_used.argmin())
        self._worth[..., slot] = second_worth
        self._base[slot] = profit - (room.seconds * _best_use(room, second_worth)).sum()
        self._touch(slot)

    def rules_out(self, room: Room, least: float) -> bool:
        machines, days, products = np.nonzero(room.units.transpose(0, 2, 1))
        if not len(machines):
            return False
        firsts = np.flatnonzero(np.diff(machines * room.seconds.shape[1] + days, prepend=-1))
        best_use = np.maximum.reduceat(self._worth[machines, products, days], firsts)
        ceilings = self._base + room.seconds[machines[firsts], days[firsts]] @ best_use
        slot = int(ceilings.argmin())
        self._touch(slot)
        return bool(ceilings[slot] < least)

    def _touch(self, slot: int) -> None:
        self._uses += 1
        self._last_used[slot] = self._uses


def _best_use(room: Room, second_worth: Floats) -> Floats:
    worth: Floats = ((room.units > 0) * second_worth).max(axis=1)
    return worth


class LineupProgram:
    """The linear programme of a branch, moved from the room of one lineup to that of the next."""

    def __init__(self, branch: Branch, shop: Shop, ceiling: Ceiling | None = None) -> None:
        allocation = AllocationModel(branch)
        self.variables = allocation.variables
        self._shop, self._ceiling, self._room = shop, ceiling, shop.room_without_setups()
        self._build_rows = allocation.build_rows
        self._time_rows = allocation.limit_to(self._room)
        fine_instead_of_forbidding(
            allocation.model, branch.case, self.variables, allocation.excess_stock
        )
        self._program = WarmProgram(allocation.model)

    def value(self, room: Room, budget: Budget, least: float = -math.inf) -> Valuation | None:
        """None if the profit is under `least`, or time ran out."""
        if self._ceiling and self._ceiling.rules_out(room, least):
            return None
        changed = room.seconds != self._room.seconds
        self._program.limit_rows(self._time_rows[changed], room.seconds[changed])
        changed = room.units != self._room.units
        self._program.limit_variables(self.variables.run[changed], room.units[changed])
        self._room = room
        loss = self._program.minimise(budget, -least)
        if loss is None:
            return None
        second_worth = -self._program.duals()[self._build_rows] / self._shop.pace[:, :, None]
        if self._ceiling:
            self._ceiling.remember(room, second_worth, -loss)
        if -loss < least:
            return None
        return Valuation(-loss, self._program.values(), _best_use(room, second_worth))
