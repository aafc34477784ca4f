"""The problems and warnings that reading collects, so that a user sees them all at once."""

from dataclasses import dataclass, field

from planloop import _limits
from planloop._problems import Problem, Refused


@dataclass(slots=True)
class Findings:
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def is_full(self) -> bool:
        return len(self.problems) >= _limits.LISTED_PROBLEMS

    def refuse(self, problem: Problem) -> None:
        self.problems.append(problem)
        if self.is_full:
            self.problems.append(Problem(f"reading stopped after {len(self.problems):,} problems"))
            raise Refused(self.problems)

    def warn(self, warning: Problem) -> None:
        self.warnings.append(warning)

    def raise_problems(self) -> None:
        """By table, in the order first met, and then by row."""
        if self.problems:
            tables = list(dict.fromkeys(problem.table for problem in self.problems))
            raise Refused(sorted(self.problems, key=lambda p: (tables.index(p.table), p.row or 0)))


def shown(value: object) -> str:
    """A cell as a message quotes it."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    return repr(text if len(text) <= 60 else f"{text[:57]}...")
