"""Tabu search on the longest path, for makespan where the order does not change the setups.

The moves within a machine are those of Balas and Vazacopoulos (1998), and the moves between
machines those of Mastrolilli and Gambardella (2000).
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple

from planloop_optimizer.engine.progress import Budget
from planloop_optimizer.engine.schedule.graph import Graph
from planloop_optimizer.engine.schedule.timeline import Timeline

_TENURE = 7, 15
_PATIENCE = 3_000
"""Moves without a better schedule, after which the search goes back to its best."""
_STREAK = 20
"""A better schedule is timed in full only once so many moves have not bettered it again."""

_Tie = tuple[int, int]
"""That one node runs before another, or on a machine (given as its complement, `~machine`)."""


class _Move(NamedTuple):
    estimate: float
    node: int
    machine: int
    position: int
    makes: list[_Tie]


def tabu_search(start: Timeline, budget: Budget, on_better: Callable[[Timeline], None]) -> None:
    graph, random = Graph(start), Random(0)
    best, best_lanes, found = graph.makespan, [list(lane) for lane in graph.lanes], 0
    forbidden: dict[_Tie, int] = {}

    def pass_on_best() -> None:
        graph.restore(best_lanes)
        on_better(graph.timeline())

    for count in range(len(graph.steps) ** 2 * 3):
        moves = [
            move
            for block in graph.critical_blocks(random)
            for move in (*_within(graph, block), *_elsewhere(graph, block))
        ]
        if not moves or not budget.remaining():
            break
        random.shuffle(moves)
        moves.sort(key=lambda move: move.estimate)
        allowed = (
            move
            for move in moves
            if all(forbidden.get(tie, 0) <= count for tie in move.makes)
            or (move.estimate < best and move.machine == graph.machine[move.node])
        )
        _, node, machine, position, makes = next(allowed, None) or random.choice(moves)
        undo = (
            [(b, a) for a, b in makes]
            if machine == graph.machine[node]
            else [(node, ~graph.machine[node])]
        )
        forbidden |= dict.fromkeys(undo, count + random.randint(*_TENURE))
        graph.move(node, machine, position)
        if graph.makespan <= best:
            best_lanes = [list(lane) for lane in graph.lanes]
        if graph.makespan < best:
            best, found = graph.makespan, count
        elif (count - found) % _PATIENCE == _STREAK:
            pass_on_best()
            forbidden.clear()
    pass_on_best()


def _within(graph: Graph, block: list[int]) -> Iterator[_Move]:
    """Only a change of a block's first or last step can shorten the path through it."""
    last = len(block) - 1
    if not last:
        return
    machine = graph.machine[block[0]]
    offset = graph.lanes[machine].index(block[0])
    for low, high in {(0, at + 1) for at in range(last)} | {(at, last) for at in range(last)}:
        first, *between, final = block[low : high + 1]
        if final in graph.followers[first]:
            continue
        edges = graph.end[graph.previous[first]], graph.rest[graph.next[final]]
        if graph.rest[final] >= graph.tail[first]:
            passed = [*between, final]
            estimate = _longest_through(graph, [*passed, first], *edges)
            yield _Move(estimate, first, machine, offset + high, [(x, first) for x in passed])
        if between and graph.end[first] >= graph.ready[final]:
            passed = [first, *between]
            estimate = _longest_through(graph, [final, *passed], *edges)
            yield _Move(estimate, final, machine, offset + low, [(final, x) for x in passed])


def _longest_through(graph: Graph, nodes: list[int], end: int, rest: int) -> int:
    ready, tail, length, longest = graph.ready, graph.tail, graph.length, 0
    for node in nodes:
        end = (end if end > ready[node] else ready[node]) + length[node]
        if end + tail[node] > longest:
            longest = end + tail[node]
    return max(longest, end + rest)


def _elsewhere(graph: Graph, block: list[int]) -> Iterator[_Move]:
    """Each step's best place on each of its other machines."""
    end, rest = graph.end, graph.rest
    for node in block:
        ready, tail = graph.ready[node], graph.tail[node]
        for machine, (length, _) in graph.ways[node].items():
            if machine == graph.machine[node]:
                continue
            lane = graph.lanes[machine]
            # No place between these two comes before a step it waits for, or after a follower.
            low = bisect_right(lane, ready, key=end.__getitem__)
            high = bisect_left(lane, -tail, key=lambda other: -rest[other])
            around, position = min(
                (
                    max(ready, end[lane[at - 1]] if at else 0)
                    + max(tail, rest[lane[at]] if at < len(lane) else 0),
                    at,
                )
                for at in range(min(low, high), max(low, high) + 1)
            )
            yield _Move(around + length, node, machine, position, [(node, ~machine)])
