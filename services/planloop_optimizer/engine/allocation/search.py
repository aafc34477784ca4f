"""Simulated annealing over lineups, each valued by the linear programme of its quantities."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from planloop_optimizer.engine.allocation.model import Branch
from planloop_optimizer.engine.allocation.moves import Moves, repack
from planloop_optimizer.engine.allocation.plan import Lineup
from planloop_optimizer.engine.allocation.room import Shop
from planloop_optimizer.engine.allocation.valuation import Ceiling, LineupProgram, Valuation
from planloop_optimizer.engine.progress import Budget

# Temperatures, in what the time of one setup earns.
HOT, COLD = 0.35, 0.04
# Of two lineups that earn the same, the one with fewer setups wins.
SETUP_NUISANCE = 0.01
# This share of moves lets every change of product slide by up to REACH days.
REPACK_SHARE = 0.35
REACH = 1


@dataclass(frozen=True, slots=True)
class Trial:
    lineup: Lineup
    valuation: Valuation
    score: float


class Search:
    def __init__(self, branch: Branch, shop: Shop) -> None:
        self.best: Trial | None = None
        self._shop = shop
        ceiling = Ceiling(shop)
        self._exact = LineupProgram(branch, shop, ceiling)
        self._loose = LineupProgram(branch, shop, ceiling)
        self._random = Random(0)
        self._moves = Moves(shop, self._random)
        self._setup_seconds = max(float(shop.setup.mean()), float(shop.seconds.mean()) / 100)
        self._setup_worth = max(_usual_margin(shop) * self._setup_seconds, 1e-3)

    def consider(self, lineups: Iterable[Lineup], budget: Budget) -> None:
        for lineup in lineups:
            if trial := self._try(lineup, -np.inf, budget):
                self._keep(trial)

    def anneal(self, budget: Budget, steps: int) -> Iterator[Trial]:
        """Cool down from the best lineup so far, over the steps or the budget if that is less.

        Yields each new best.
        """
        current, seconds = self.best, budget.remaining()
        for step in range(steps):
            if current is None or not (left := budget.remaining()):
                return
            heat = COLD * (HOT / COLD) ** min(left / seconds, 1 - step / steps)
            least = current.score - heat * self._scale(current) * self._random.expovariate(1)
            if trial := self._step(current, least, budget):
                current = trial
                if self._keep(trial):
                    yield trial

    def _step(self, current: Trial, least: float, budget: Budget) -> Trial | None:
        lineup = self._moves.neighbour(current.lineup)
        if lineup != current.lineup and self._random.random() < REPACK_SHARE:
            # One change seldom pays until the changes around it have moved to make up for it.
            room = self._shop.room(lineup, REACH)
            loose = room and self._loose.value(room, budget, least + self._nuisance(lineup))
            if not loose:
                return None
            lineup = repack(self._shop, lineup, loose.values[self._loose.variables.run], REACH)
        return None if lineup == current.lineup else self._try(lineup, least, budget)

    def _try(self, lineup: Lineup, least: float, budget: Budget) -> Trial | None:
        room, nuisance = self._shop.room(lineup), self._nuisance(lineup)
        found = room and self._exact.value(room, budget, least + nuisance)
        return Trial(lineup, found, found.profit - nuisance) if found else None

    def _keep(self, trial: Trial) -> bool:
        better = self.best is None or trial.score > self.best.score + self._setup_worth * 1e-6
        if better:
            self.best = trial
        return better

    def _nuisance(self, lineup: Lineup) -> float:
        return SETUP_NUISANCE * self._setup_worth * sum(map(len, lineup))

    def _scale(self, trial: Trial) -> float:
        """What a setup costs now. With time to spare that is only its nuisance."""
        lost = float(trial.valuation.second_worth.mean()) * self._setup_seconds
        return min(lost, self._setup_worth) + SETUP_NUISANCE * self._setup_worth


def _usual_margin(shop: Shop) -> float:
    """Roughly what a second of a busy machine earns."""
    cost = {grade.product: grade.production_cost for grade in shop.case.grades}
    margins = [
        max(abs(line.order_price - cost[line.product]), line.shortfall_penalty / 2)
        / shop.pace[:, line.product].mean()
        for line in shop.case.lines
    ]
    return float(np.mean(margins))
