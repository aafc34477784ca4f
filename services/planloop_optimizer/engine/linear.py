"""Linear and mixed-integer models, written row by row and solved by HiGHS. All minimise."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import NDArray

from planloop_optimizer.engine.progress import Budget

Floats = NDArray[np.float64]
Indices = NDArray[np.int32]
Term = tuple[int, float]

# A plan this close to its bound is called optimal, as solvers do.
OPTIMAL_GAP = 1e-4
# A solver's 4.9999999 is 5.
WHOLE_WITHIN = 1e-4

_STATUS = highspy.HighsModelStatus


class Model:
    """Variables and rows are known by the index that adding them returns."""

    def __init__(self) -> None:
        self.offset = 0.0
        self.cost: list[float] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.whole: set[int] = set()
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._starts = [0]
        self._columns: list[int] = []
        self._factors: list[float] = []

    def variable(self, lower: float = 0.0, upper: float = math.inf, *, whole: bool = False) -> int:
        index = len(self.cost)
        self.cost.append(0.0)
        self.lower.append(lower)
        self.upper.append(upper)
        if whole:
            self.whole.add(index)
        return index

    def row(self, terms: Iterable[Term], lower: float = -math.inf, upper: float = math.inf) -> int:
        for column, factor in terms:
            if factor:
                self._columns.append(column)
                self._factors.append(factor)
        self._starts.append(len(self._columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_lower) - 1

    def load(self) -> highspy.Highs:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.cost), len(self._row_lower)
        lp.offset_, lp.col_cost_ = self.offset, np.array(self.cost)
        lp.col_lower_, lp.col_upper_ = self.lower, self.upper
        lp.row_lower_, lp.row_upper_ = self._row_lower, self._row_upper
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = self._starts
        lp.a_matrix_.index_ = self._columns
        lp.a_matrix_.value_ = self._factors
        if self.whole:
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            lp.integrality_ = [kinds[index in self.whole] for index in range(len(self.cost))]
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.silent()
        # The other core belongs to promising.
        highs.setOptionValue("threads", 1)
        highs.passModel(lp)
        return highs


@dataclass(frozen=True, slots=True)
class Solution:
    """`values` is None when nothing was found; `bound` is infinite when nothing exists."""

    values: Floats | None
    cost: float
    bound: float
    finished: bool


def minimise(
    model: Model,
    budget: Budget,
    *,
    gap: float = 1e-6,
    start: Iterable[Term] = (),
    on_bound: Callable[[float], None] = lambda bound: None,
) -> Solution:
    """Solve until the relative gap closes, the budget ends or the solve is cancelled.

    A `start` must give every variable. HiGHS completes a partial one by solving a restricted
    model, and reports that model's bound as if it were this one's.
    """
    if not budget.remaining():
        return Solution(None, math.inf, -math.inf, finished=False)
    if not model.cost:
        return Solution(np.zeros(0), model.offset, model.offset, finished=True)
    highs = model.load()
    highs.setOptionValue("time_limit", budget.remaining())
    highs.setOptionValue("mip_rel_gap", gap)
    if known := dict(start):
        columns = np.fromiter(known, np.int32)
        highs.setSolution(len(known), columns, np.fromiter(known.values(), np.float64))

    def watch(event: highspy.HighsCallbackEvent) -> None:
        on_bound(event.data_out.mip_dual_bound)
        event.interrupt(not budget.remaining())

    if model.whole:
        highs.cbMipInterrupt.subscribe(watch)
    else:
        highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(budget.cancelled()))
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
        return Solution(None, math.inf, math.inf, finished=True)
    finished = status == _STATUS.kOptimal
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    cost = info.objective_function_value if found else math.inf
    if model.whole and (finished or status in (_STATUS.kTimeLimit, _STATUS.kInterrupt)):
        bound = info.mip_dual_bound
    else:
        bound = cost if finished else -math.inf
    values = np.array(highs.getSolution().col_value) if found else None
    return Solution(values, cost, bound, finished)


class WarmProgram:
    """A linear programme that is solved again and again, each time from its last basis."""

    def __init__(self, model: Model) -> None:
        self._highs = model.load()

    def limit_variables(self, columns: Indices, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), upper)

    def limit_rows(self, rows: Indices, upper: Floats) -> None:
        for row, limit in zip(rows.tolist(), upper.tolist(), strict=True):
            self._highs.changeRowBounds(row, -math.inf, limit)

    def minimise(self, budget: Budget, cutoff: float = math.inf) -> float | None:
        """The least cost, or a floor under it as soon as that passes `cutoff`.

        None if time ran out.
        """
        highs = self._highs
        # HiGHS holds the limit against all its runs together.
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining())
        highs.setOptionValue("objective_bound", cutoff)
        highs.run()
        status = highs.getModelStatus()
        if status == _STATUS.kObjectiveBound:
            return max(highs.getObjectiveValue(), math.nextafter(cutoff, math.inf))
        return highs.getObjectiveValue() if status == _STATUS.kOptimal else None

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def duals(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)
