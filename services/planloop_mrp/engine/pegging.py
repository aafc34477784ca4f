"""Which supply serves which demand: first come, first served, a customer's own supply first."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from planloop._events.materials import Peg
from planloop._plant.fields import Day
from planloop_mrp.engine.records import CUSTOMER, DAY, TOLERANCE, Demand, Move, by_day


class Drawn(NamedTuple):
    pegs: list[Peg]
    unmet: list[Demand]
    spare: list[Move]


def draw(arrivals: Sequence[Move], demands: Sequence[Demand], today: Day | None = None) -> Drawn:
    """Both lists are sorted. Given `today`, supply serves no demand that it comes too late for."""
    pegs: list[Peg] = []
    unmet: list[Demand] = []
    at, count = 0, len(arrivals)
    supply_id, left = "", 0.0
    for day, kind, demand_id, parent_id, quantity, customer_id in demands:
        # Even the smallest demand needs a first supply to be tied to.
        while quantity > left + TOLERANCE or not at:
            if left > TOLERANCE:
                pegs.append((supply_id, demand_id, left, kind, parent_id))
                quantity -= left
                left = 0.0
            if at == count or (today and arrivals[at][DAY] > max(day, today)):
                unmet.append((day, kind, demand_id, parent_id, quantity, customer_id))
                break
            _, supply_id, more, _ = arrivals[at]
            # Stock under zero is a debt that the next supply pays first.
            left += more
            at += 1
        else:
            pegs.append((supply_id, demand_id, quantity, kind, parent_id))
            left -= quantity
    spare = list(arrivals[at:])
    if abs(left) > TOLERANCE:
        due, _, _, owner = arrivals[at - 1]
        spare.insert(0, (due, supply_id, left, owner))
    return Drawn(pegs, unmet, spare)


def draw_own(arrivals: list[Move], demands: list[Demand], today: Day | None) -> Drawn:
    """Customers take their own supply. `unmet` is then the demand on the plant's."""
    owned: defaultdict[str, list[Move]] = defaultdict(list)
    for move in arrivals:
        if owner := move[CUSTOMER]:
            owned[owner].append(move)
    if not owned:
        return Drawn([], demands, arrivals)
    theirs: defaultdict[str | None, list[Demand]] = defaultdict(list)
    for demand in demands:
        theirs[demand[CUSTOMER] if demand[CUSTOMER] in owned else None].append(demand)
    pegs, unmet, spare = Drawn([], theirs[None], plants_own(arrivals))
    for customer_id, moves in owned.items():
        drawn = draw(moves, theirs[customer_id], today)
        pegs += drawn.pegs
        unmet += drawn.unmet
        spare += drawn.spare
    return Drawn(pegs, sorted(unmet, key=by_day), sorted(spare, key=by_day))


def peg(arrivals: list[Move], demands: list[Demand], today: Day) -> Drawn:
    """Demand that nothing serves in time is tied to the supply that it waits for."""
    own = draw_own(arrivals, demands, today)
    if own.spare is arrivals:
        return draw(arrivals, demands)
    shared = draw(plants_own(own.spare), own.unmet)
    customers = [move for move in own.spare if move[CUSTOMER]]
    late = draw_own(sorted(customers + shared.spare, key=by_day), shared.unmet, None)
    return Drawn(own.pegs + shared.pegs + late.pegs, late.unmet, late.spare)


def plants_own(arrivals: list[Move]) -> list[Move]:
    return [move for move in arrivals if not move[CUSTOMER]]
