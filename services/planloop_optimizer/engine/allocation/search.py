"""Simulated annealing over lineups, each valued by the linear programme of its quantities."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from planloop_optimizer.engine.allocation.model import AllocationModel, Branch
from planloop_optimizer.engine.allocation.moves import Moves, repack
from planloop_optimizer.engine.allocation.objective import fine_instead_of_forbidding
from planloop_optimizer.engine.allocation.plan import Lineup
from planloop_optimizer.engine.allocation.room import Shop
from planloop_optimizer.engine.linear import Floats, WarmProgram
from planloop_optimizer.engine.progress import Budget

# Temperatures, in what the time of one setup earns.
HOT, COLD = 0.5, 0.05
# Of two lineups that earn the same, the one with fewer setups wins.
SETUP_NUISANCE = 0.01
REPACK_SHARE = 0.5
REACH = 1


@dataclass(frozen=True, slots=True)
class Trial:
    """A lineup with the best continuous quantities for it."""

    lineup: Lineup
    profit: float
    values: Floats
    second_worth: Floats
    """What one more second would earn, by product and day."""


class LineupProgram:
    """The linear programme of a branch, moved from one lineup to the next."""

    def __init__(self, branch: Branch, shop: Shop) -> None:
        allocation = AllocationModel(branch)
        self.shop, self.variables = shop, allocation.variables
        self._seconds, self._units = shop.seconds, shop.units_in(shop.seconds)
        self._build_rows = allocation.build_rows
        self._time_rows = allocation.limit_machine_time(self._seconds)
        allocation.limit_runs(self._units)
        fine_instead_of_forbidding(
            allocation.model, branch.case, self.variables, allocation.excess_stock
        )
        self.program = WarmProgram(allocation.model)

    def solve(
        self, lineup: Lineup, room: tuple[Floats, Floats], budget: Budget, least: float = -math.inf
    ) -> Trial | None:
        """None if the profit is under `least`, or time ran out."""
        seconds, units = room
        changed = seconds != self._seconds
        self.program.limit_rows(self._time_rows[changed], seconds[changed])
        changed = units != self._units
        self.program.limit_variables(self.variables.run[changed], units[changed])
        self._seconds, self._units = room
        loss = self.program.minimise(budget, -least)
        if loss is None:
            return None
        values, duals = self.program.values_and_duals()
        return Trial(lineup, -loss, values, -duals[self._build_rows] / self.shop.pace[:, None])


class Search:
    def __init__(self, branch: Branch, shop: Shop) -> None:
        self.best: Trial | None = None
        self._shop = shop
        self._exact, self._loose = LineupProgram(branch, shop), LineupProgram(branch, shop)
        self._random = Random(0)
        self._moves = Moves(shop, self._random)
        self._setup_worth = _setup_worth(shop)
        self.stats = {}

    def consider(self, lineups: Iterable[Lineup], budget: Budget) -> None:
        for lineup in lineups:
            room = self._shop.room(lineup)
            if room and (trial := self._exact.solve(lineup, room, budget)):
                self._keep(trial)

    def anneal(self, budget: Budget) -> Iterator[Trial]:
        """Cool down over the budget, from the best lineup so far. Yields each new best."""
        current, seconds = self.best, budget.remaining()
        while current and (left := budget.remaining()):
            temperature = self._setup_worth * COLD * (HOT / COLD) ** (left / seconds)
            least = self._score(current) - temperature * self._random.expovariate(1)
            if trial := self._step(current, least, budget):
                current = trial
                if self._keep(trial):
                    yield trial

    def _step(self, current: Trial, least: float, budget: Budget) -> Trial | None:
        lineup = self._moves.neighbour(current.lineup)
        if lineup == current.lineup:
            return None
        least += self._nuisance(lineup)
        loose = self._random.random() < REPACK_SHARE
        self.st = st = self.stats.setdefault((self._moves.last, loose), [0, 0, 0, 0]); st[0] += 1
        if loose:
            # One change seldom pays until the changes around it have moved to make up for it.
            trial = self._try(self._loose, lineup, REACH, current, least, budget)
            if trial is None:
                return None
            lineup = repack(self._shop, lineup, trial.values[self._loose.variables.run], REACH)
        r = self._try(self._exact, lineup, 0, current, least, budget)
        if r: st[2] += 1; st[3] += self._score(r) > self._score(current) + 1000
        return r

    def _try(
        self,
        program: LineupProgram,
        lineup: Lineup,
        reach: int,
        current: Trial,
        least: float,
        budget: Budget,
    ) -> Trial | None:
        room, before = self._shop.room(lineup, reach), self._shop.room(current.lineup)
        if room is None or before is None:
            return None
        # At the current dual prices a lineup is worth at least its profit, so this drops no winner.
        gain = _worth(room, current.second_worth) - _worth(before, current.second_worth)
        if current.profit + gain < least:
            return None
        self.st[1] += 1
        return program.solve(lineup, room, budget, least)

    def _keep(self, trial: Trial) -> bool:
        better = self.best is None or self._score(trial) > self._score(self.best) + 1e-6
        if better:
            self.best = trial
        return better

    def _score(self, trial: Trial) -> float:
        return trial.profit - self._nuisance(trial.lineup)

    def _nuisance(self, lineup: Lineup) -> float:
        return SETUP_NUISANCE * self._setup_worth * sum(map(len, lineup))


def _worth(room: tuple[Floats, Floats], second_worth: Floats) -> float:
    seconds, units = room
    return float((seconds * ((units > 0) * second_worth).max(axis=1)).sum())


def _setup_worth(shop: Shop) -> float:
    """Roughly what the time of one setup would earn: the scale of the search."""
    case = shop.case
    cost = {grade.product: grade.production_cost for grade in case.grades}
    margins = [
        abs(line.order_price - cost.get(line.product, 0.0)) / shop.pace[line.product]
        for line in case.lines
    ]
    seconds = max(shop.setup.mean(), shop.seconds.mean() / 100)
    return max(float(np.mean(margins or [0.0]) * seconds), 1e-3)
