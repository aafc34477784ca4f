"""Figures are matrices with a column for each day, and a row for each unit, site or CTB pool."""

import numpy as np
from numpy.typing import NDArray

Figures = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indexes = NDArray[np.int64]

NOISE = 1e-6
"""Two quantities that differ by less are equal."""


class Groups:
    """Which group each row is in: a unit's site, or a site's CTB pool."""

    def __init__(self, group_of: Indexes, count: int) -> None:
        self.of, self.count = group_of, count

    def total(self, values: Figures) -> Figures:
        """Of one day's column, or of a whole matrix."""
        if values.ndim == 1:
            return np.bincount(self.of, values, self.count).astype(np.float64, copy=False)
        totals = np.zeros((self.count, values.shape[1]))
        for group in range(self.count):
            totals[group] = values[self.of == group].sum(axis=0)
        return totals

    def shares(self, weights: Figures) -> Figures:
        """Each row's part of its group; equal parts where the group has no weight."""
        weights = np.where(self.total(weights)[self.of] > 0, weights, 1.0)
        return weights / self.total(weights)[self.of]

    def spread(self, totals: Figures, limits: list[Figures], weights: Figures) -> Figures:
        """Share out each group's total: up to each limit in turn, and the rest by weight."""
        given = np.zeros(len(self.of))
        for limit in limits:
            room = np.maximum(limit - given, 0)
            taken = np.minimum(totals, self.total(room))
            given += taken[self.of] * self.shares(room)
            totals = totals - taken
        return given + totals[self.of] * self.shares(weights)


def moved_to(values: Figures, days: Indexes) -> Figures:
    """Each value on the day that `days` gives for it. What falls after the last is left out."""
    rows, count = values.shape
    cells = days + np.arange(rows)[:, None] * (count + 1)
    moved = np.bincount(cells.ravel(), values.ravel(), rows * (count + 1))
    return moved.reshape(rows, count + 1)[:, :count].astype(np.float64)
