"""A schedule as a graph of what waits for what, in which the makespan is the longest path.

It counts only minutes of work: no closed time, downtime or tools. So it suggests, and
`Timeline` decides.
"""

from random import Random

from planloop_optimizer.engine.schedule.shop import Choice
from planloop_optimizer.engine.schedule.timeline import Timeline


class Graph:
    """Nodes are the open steps. Lists by node have one more entry, at -1, which stands for none."""

    def __init__(self, timeline: Timeline) -> None:
        shop = timeline.shop
        self.opening = opening = Timeline(shop)
        self.steps = shop.open_steps
        node_of = {at: node for node, at in enumerate(self.steps)}
        steps = [shop.steps[at] for at in self.steps]
        self.after = [[node_of[at] for at in step.after if at in node_of] for step in steps]
        self.followers = [[node_of[later] for later in shop.followers[at]] for at in self.steps]
        self.ways: list[dict[int, tuple[int, Choice]]] = []
        """By node and machine, the quickest choice with its length, which is never 0."""
        self.release = []
        for step in steps:
            ways = sorted(
                ((max(c.minutes + c.setup, 1), c) for c in step.choices), key=lambda w: -w[0]
            )
            self.ways.append({way[1].machine: way for way in ways})
            ends = (opening.slots[at].finish for at in step.after if at not in node_of)
            clock = shop.machines[step.choices[0].machine].clock
            self.release.append(clock.worked(max([step.ready, *ends])))
        lanes: list[list[int]] = [[] for _ in shop.machines]
        for at, slot in timeline.slots.items():
            if at in node_of:
                lanes[slot.choice.machine].append(node_of[at])
        self.restore(lanes)

    def restore(self, lanes: list[list[int]]) -> None:
        size = len(self.steps) + 1
        self.lanes = [list(lane) for lane in lanes]
        self.machine, self.length = [0] * size, [0] * size
        self.previous, self.next = [-1] * size, [-1] * size
        for machine in range(len(lanes)):
            self._link(machine)
        self._measure()

    def move(self, node: int, machine: int, position: int) -> None:
        """`position` counts in the lane without the node. The move must not close a loop."""
        source = self.machine[node]
        self.lanes[source].remove(node)
        self.lanes[machine].insert(position, node)
        self._link(source)
        if machine != source:
            self._link(machine)
        self._measure()

    def critical_blocks(self, random: Random) -> list[list[int]]:
        """One longest path, cut wherever it changes machine."""
        ends = self.end
        node = random.choice([node for node, end in enumerate(ends) if end == self.makespan])
        blocks = [[node]]
        while True:
            start = ends[node] - self.length[node]
            tight = [
                x for x in (self.previous[node], *self.after[node]) if x >= 0 and ends[x] == start
            ]
            if not tight:
                return blocks
            earlier = tight[0] if len(tight) == 1 else random.choice(tight)
            if earlier == self.previous[node]:
                blocks[-1].insert(0, earlier)
            else:
                blocks.append([earlier])
            node = earlier

    def timeline(self) -> Timeline:
        timeline = self.opening.copy()
        for node in sorted(self.order, key=lambda node: self.end[node] - self.length[node]):
            at, (_, choice) = self.steps[node], self.ways[node][self.machine[node]]
            timeline.add(timeline.fit(at, choice, timeline.ready(at)))
        return timeline

    def _link(self, machine: int) -> None:
        before = -1
        for node in self.lanes[machine]:
            self.machine[node], self.length[node] = machine, self.ways[node][machine][0]
            self.previous[node], self.next[before] = before, node
            before = node
        self.next[before] = -1

    def _measure(self) -> None:
        """`end` and `rest` are the longest paths up to and on from a node, both including it.

        `ready` and `tail` are those that reach and leave it by its order's steps alone.
        """
        length, previous, following, followers = (
            self.length,
            self.previous,
            self.next,
            self.followers,
        )
        size = len(length)
        ready, tail, end, rest = list(self.release), [0] * size, [0] * size, [0] * size
        waiting = [
            len(after) + (before >= 0) for after, before in zip(self.after, previous, strict=False)
        ]
        order = [node for node, count in enumerate(waiting) if not count]
        for node in order:
            start, free = ready[node], end[previous[node]]
            end[node] = finish = (start if start > free else free) + length[node]
            for later in followers[node]:
                if finish > ready[later]:
                    ready[later] = finish
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
            if (later := following[node]) >= 0:
                waiting[later] -= 1
                if not waiting[later]:
                    order.append(later)
        for node in reversed(order):
            longest = 0
            for later in followers[node]:
                if rest[later] > longest:
                    longest = rest[later]
            tail[node], behind = longest, rest[following[node]]
            rest[node] = (longest if longest > behind else behind) + length[node]
        self.order, self.ready, self.tail, self.end, self.rest = order, ready, tail, end, rest
        self.makespan = max(end)
