"""The solver's variables, each hinted with its value in the best schedule so far."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from planloop_optimizer.engine.schedule.clock import Clock
from planloop_optimizer.engine.schedule.scope import Scope
from planloop_optimizer.engine.schedule.shop import Choice
from planloop_optimizer.engine.schedule.timeline import Slot


@dataclass(frozen=True, slots=True)
class StepVariables:
    """Times are in the worked minutes of whichever machine is picked."""

    picks: dict[Choice, IntVar]
    begin: IntVar
    changeover: IntVar
    start: IntVar
    minutes: IntVar
    end: IntVar
    known: Slot


class Variables:
    """Times that are compared between machines are on the common axis.

    That is worked time if all machines keep one clock, which needs no conversion, else wall time.
    """

    def __init__(self, model: CpModel, scope: Scope) -> None:
        self.model, self.scope = model, scope
        self.steps = {at: self._step(at) for at in scope.shop.open_steps}
        self._walls: dict[tuple[int, str], IntVar] = {}

    def integer(self, low: int, high: int, hint: int) -> IntVar:
        variable = self.model.new_int_var(low, high, "")
        self.model.add_hint(variable, hint)
        return variable

    def boolean(self, hint: bool) -> IntVar:
        return self.integer(0, 1, int(hint))

    def axis(self, wall: int) -> int:
        return self.scope.clock.worked(wall) if self.scope.clock else wall

    def on_axis(self, at: int, name: str) -> IntVar:
        """A step's `begin`, `start` or `end`."""
        return getattr(self.steps[at], name) if self.scope.clock else self.on_wall(at, name)

    def known_on_axis(self, at: int, name: str) -> int:
        known = self.steps[at].known
        return getattr(known, name) if self.scope.clock else self._known_on_wall(known, name)

    def on_wall(self, at: int, name: str) -> IntVar:
        if (at, name) not in self._walls:
            step = self.steps[at]
            wall = self.integer(0, self.scope.horizon, self._known_on_wall(step.known, name))
            picks: defaultdict[tuple[Clock, bool], list[IntVar]] = defaultdict(list)
            for choice, pick in step.picks.items():
                clock = self.scope.shop.machines[choice.machine].clock
                picks[clock, name == "end" and choice.minutes > 0].append(pick)
            for (clock, ending), on_clock in picks.items():
                moment = self._moment(clock, getattr(step, name), getattr(step.known, name), ending)
                for pick in on_clock:
                    self.model.add(wall == moment).only_enforce_if(pick)
            self._walls[at, name] = wall
        return self._walls[at, name]

    def _moment(self, clock: Clock, worked: IntVar, known: int, ending: bool) -> LinearExpr:
        """Worked minutes plus each closed time that they have passed."""
        moment: LinearExpr = worked + clock.opens[0]
        for at in range(1, bisect_right(clock.opens, self.scope.horizon) + 1):
            if at < len(clock.opens):
                threshold = clock.before[at] + ending
                passed = self.boolean(known >= threshold)
                self.model.add(worked >= threshold).only_enforce_if(passed)
                self.model.add(worked < threshold).only_enforce_if(~passed)
                moment += (clock.opens[at] - clock.closes[at - 1]) * passed
        return moment

    def _known_on_wall(self, known: Slot, name: str) -> int:
        clock = self.scope.shop.machines[known.choice.machine].clock
        return known.finish if name == "end" else clock.starting(getattr(known, name))

    def _step(self, at: int) -> StepVariables:
        scope, known = self.scope, self.scope.known.slots[at]
        choices = scope.shop.steps[at].choices
        last = max(scope.shop.machines[c.machine].clock.worked(scope.horizon) for c in choices)
        minutes = [choice.minutes for choice in choices]
        longest = max(scope.longest_changeover[choice.machine] for choice in choices)
        start = self.integer(0, last, known.start)
        return StepVariables(
            picks={choice: self.boolean(choice == known.choice) for choice in choices},
            begin=self.integer(0, last, known.begin) if longest else start,
            changeover=self.integer(0, longest, known.start - known.begin),
            start=start,
            minutes=self.integer(min(minutes), max(minutes), known.choice.minutes),
            end=self.integer(0, last, known.end),
            known=known,
        )
