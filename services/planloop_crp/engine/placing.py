"""Finding hours for an order's steps: backward from its due day, as late as they fit."""

from collections.abc import Callable, Sequence

from planloop_crp.engine.ledger import take_hours
from planloop_crp.engine.model import Lot, Part, Resource, Slot, Way

Steps = Sequence[Sequence[Way]]
"""In sequence, each as the ways that may do it, most preferred first."""


def place(
    steps: Steps, quantity: int, due: int, first_day: int = 0, ways: int = 1
) -> tuple[Slot, ...] | None:
    """Take the hours and give them latest first, or take none.

    Of a step's first `ways` ways, the one that can start latest is used, or the most preferred.
    """
    slots: list[Slot] = []
    for step in reversed(steps):
        way = step[0]
        time = way.duration(quantity)
        center = way.center
        if way.is_plain and center.free[due] > time > 0:
            # Most steps fit on the day they are wanted, and no other way can better that.
            center.free[due] -= time
            slots.append((way, due, time))
            continue
        best = find_hours(way, time, due, first_day)
        for other in step[1:ways]:
            found = find_hours(other, other.duration(quantity), due, first_day)
            if found is not None and (best is None or _start(found, due) > _start(best, due)):
                best = found
        if best is None:
            take_hours(slots, -1)
            return None
        if best:
            take_hours(best)
            slots += best
            due = best[-1][1]
    return tuple(slots)


def place_somehow(
    steps: Steps, quantity: int, due: int, first_day: int = 0
) -> tuple[Slot, ...] | None:
    """The preferred ways if they fit, else any."""
    slots = place(steps, quantity, due, first_day)
    if slots is None and any(len(step) > 1 for step in steps):
        return place(steps, quantity, due, first_day, max(map(len, steps)))
    return slots


def fits(steps: Steps, quantity: int, due: int, first_day: int = 0) -> bool:
    slots = place_somehow(steps, quantity, due, first_day)
    take_hours(slots or (), -1)
    return slots is not None


def as_before(steps: Steps, like: Lot | None) -> Steps:
    """The same steps, preferring the ways that the lot used."""
    used = {way.row.key for way, _, _ in like.slots} if like else set()
    return [sorted(step, key=lambda way: way.row.key not in used) for step in steps]


def _start(slots: Sequence[Slot], due: int) -> int:
    return slots[-1][1] if slots else due


def find_hours(way: Way, time: int, last_day: int, first_day: int = 0) -> list[Slot] | None:
    """The latest free hours for one step. The scarcest of its resources sets each day's pace."""
    slots = []
    center = way.center
    day = last_day + 1
    while time:
        day = center.has_room.rfind(1, first_day, day)
        if day < 0:
            return None
        room = center.free[day]
        if not way.is_plain:
            room = min(int(resource.free[day] / share) for resource, share in way.uses)
        if room >= time:
            slots.append((way, day, time))
            break
        if room > 0:
            slots.append((way, day, room))
            time -= room
    return slots


def release_of(part: Part, due: int, slots: Sequence[Slot]) -> int:
    """An order lasts its lead time, or longer if its steps need it."""
    release = part.release_for[due]
    return slots[-1][1] if slots and slots[-1][1] < release else release


def scarcest(part: Part, quantity: int, due: int) -> Resource | None:
    """The resource that stretches an order most."""
    worst: tuple[int, int] = (-1, 0)
    found = None
    for step in reversed(part.steps):
        way, time = step[0], step[0].duration(quantity)
        slots = find_hours(way, time, due)
        start = -1 if slots is None else _start(slots, due)
        if (due - start, time) > worst:
            worst = (due - start, time)
            days = slice(max(start, 0), due + 1)
            found = min(way.uses, key=lambda use: _room(use[0], days) / use[1])[0]
        if slots is None:
            break
        due = start
    return found


def _room(resource: Resource, days: slice) -> int:
    return sum(free for free in resource.free[days] if free > 0)


def earliest(will_do: Callable[[int], bool], after: int, last_day: int) -> int | None:
    """The first day beyond `after` that will do, by doubling and halving; its eve will not."""
    stride = 1
    while True:
        if after >= last_day:
            return None
        day = min(after + stride, last_day)
        if will_do(day):
            break
        after, stride = day, stride * 2
    while day - after > 1:
        middle = (after + day) // 2
        if will_do(middle):
            day = middle
        else:
            after = middle
    return day
