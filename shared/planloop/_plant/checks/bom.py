"""The BOM has no loop, and is no deeper than the limit."""

from collections.abc import Iterator

from planloop import _limits
from planloop._plant.checks.outcome import Outcome
from planloop._problems import Problem

_LOOPS_LISTED = 20


def loops_and_depth(outcome: Outcome) -> Iterator[Problem]:
    added = {c.key for c in outcome.changes.get("bom", ()) if c.old is None}
    if not added:
        return
    lines = outcome.table("bom")
    components: dict[str, list[str]] = {}
    for parent, component in lines:
        components.setdefault(parent, []).append(component)
    loops, depths = _walk(components)
    for loop in loops:
        # The newest line is the likeliest mistake, so the loop is told from there.
        links = list(zip(loop, loop[1:] + loop[:1], strict=True))
        last = max(links, key=lambda link: (link in added, outcome.row_number(lines[link]) or 0))
        at = links.index(last)
        spelled = " -> ".join(loop[at:] + loop[: at + 1])
        yield outcome.problem(lines[last], "component_id", f"the BOM has a loop: {spelled}")
    top = max(depths, key=depths.__getitem__)
    if not loops and depths[top] > _limits.BOM_DEPTH:
        line = lines[top, max(components[top], key=depths.__getitem__)]
        message = f"the BOM of {top!r} is {depths[top]:,} levels deep"
        yield outcome.problem(line, "parent_id", f"{message}; the limit is {_limits.BOM_DEPTH:,}")


def _walk(components: dict[str, list[str]]) -> tuple[list[list[str]], dict[str, int]]:
    """The loops, and the levels under each item. Depth first, on a stack of its own."""
    loops: list[list[str]] = []
    depths: dict[str, int] = {}
    for top in components:
        path = {} if top in depths else {top: iter(components[top])}
        while path:
            item, waiting = next(reversed(path.items()))
            component = next(waiting, None)
            if component is None:
                path.popitem()
                below = (depths.get(each, 0) + 1 for each in components.get(item, ()))
                depths[item] = max(below, default=0)
            elif component in path:
                if len(loops) < _LOOPS_LISTED:
                    items = list(path)
                    loops.append(items[items.index(component) :])
            elif component not in depths:
                path[component] = iter(components.get(component, ()))
    return loops, depths
