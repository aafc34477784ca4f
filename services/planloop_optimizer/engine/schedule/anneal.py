"""Simulated annealing on the mounting order. It gets far where the solver's model is too large."""

import math
from collections.abc import Callable
from random import Random

from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.lanes import Moves, follow, lane_changeover, lanes_of
from planloop_optimizer.engine.schedule.shop import Objective
from planloop_optimizer.engine.schedule.timeline import Timeline

_MOVES_PER_PAIR = 100
_HOT, _COLD = 0.3, 0.02
"""Temperatures, as shares of a usual changeover."""
_CHEAPEST_MINUTE, _DEAREST_MINUTE = 0.01, 20.0
"""What a minute of delay may cost, in minutes of changeover."""
_PRICE_STEP = 1.003


def anneal(
    start: Timeline, objective: Objective, budget: Budget, on_better: Callable[[Timeline], None]
) -> None:
    """Pass on each schedule that beats those before it.

    Delay has a price that rises while the search is later than its best schedule and falls
    while it is not, so the search can cross late ground and still comes back.
    """
    shop, random = start.shop, Random(0)
    opening, moves, lanes = Timeline(shop), Moves(shop, random), lanes_of(start)
    most_moves = _MOVES_PER_PAIR * sum(map(len, lanes.values())) ** 2
    seconds = budget.remaining()
    current = follow(opening, lanes, objective, math.inf)
    if current is None or not most_moves or not seconds:
        return
    minutes = {machine: lane_changeover(opening, machine, lane) for machine, lane in lanes.items()}
    changes = sum(slot.start > slot.begin for slot in start.slots.values())
    usual = max(start.changeover / max(changes, 1), 1)
    best, price = start, 1.0

    for count in range(most_moves):
        done = max(count / most_moves, 1 - budget.remaining() / seconds)
        if done >= 1:
            break
        changed = moves.propose(lanes, current)
        if changed is None or all(lane == lanes[at] for at, lane in changed.items()):
            continue
        temperature = usual * _HOT * (_COLD / _HOT) ** done
        new_minutes = {at: lane_changeover(opening, at, lane) for at, lane in changed.items()}
        added = sum(new_minutes[at] - minutes[at] for at in changed)
        allowed = -temperature * math.log(1 - random.random())
        most = current.delay(objective) + (allowed - added) / price
        if most < 0:
            continue
        price *= (
            _PRICE_STEP if current.delay(objective) > best.delay(objective) else 1 / _PRICE_STEP
        )
        price = min(max(price, _CHEAPEST_MINUTE), _DEAREST_MINUTE)
        if trial := follow(opening, lanes | changed, objective, most):
            current, lanes, minutes = trial, lanes | changed, minutes | new_minutes
            if trial.score(objective) < best.score(objective):
                best = trial
                on_better(best)
