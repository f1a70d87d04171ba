"""max c · x with A x ≤ b and x ≥ 0, for a matrix with no negative entry, by a first-order method.

HiGHS solves such an LP anew after each change. This goes on from where it was, and its duals move
smoothly, which spares column generation most of its rounds. The method is the reflected Halpern
PDHG of Lu and Yang (2024), with the step sizes of Pock and Chambolle (2011).
"""

from typing import Any

import numpy as np
import scipy.sparse

from .columns import row_tags


class PackingLp:
    def __init__(self, limits: Any, duals: Any, gain_by_row: Any) -> None:
        """Times a column, `gain_by_row` gives its c."""
        self.limits = limits
        self.duals = duals
        self.values = np.zeros(0)
        self.matrix = scipy.sparse.csc_array((len(limits), 0))
        self._gain_by_row = gain_by_row
        self.gains = np.zeros(0)
        self._weight = 1.0  # of the duals' steps against the values'

    def change_columns(self, kept: Any, offered: Any) -> None:
        """Keep these, and add those offered that are not among them."""
        own = self.matrix[:, kept]
        tags = row_tags(len(self.limits), np.random.default_rng(0))
        new = offered[:, ~np.isin(offered.T @ tags, own.T @ tags)]
        self.matrix = scipy.sparse.hstack([own, new], format="csc")
        self.values = np.concatenate([self.values[kept], np.zeros(new.shape[1])])
        self.gains = self.matrix.T @ self._gain_by_row

    def losses(self) -> Any:
        """By column: what it costs under the duals beyond its gain, as a share of that."""
        return self.matrix.T @ self.duals / self.gains - 1

    def attained(self) -> float:
        """The gain of the values, once they are scaled down to fit. The optimum is no less."""
        matrix = self.matrix
        excess = np.maximum(1, matrix @ self.values / np.maximum(self.limits, 1e-12))
        worst = np.maximum.reduceat(excess[matrix.indices], matrix.indptr[:-1]) if matrix.nnz else 1
        return float(self.gains @ (self.values / worst))

    def improve(self, steps: int) -> None:
        by_row = self.matrix.tocsr()
        by_column = self.matrix.T
        forward = 1 / (self._weight * by_column.sum(axis=1))
        backward = self._weight / np.maximum(by_row.sum(axis=1), 1)
        x = x0 = self.values
        y = y0 = self.duals
        for step in range(steps):
            self.values = np.maximum(0, x + forward * (self.gains - by_column @ y))
            mirrored = 2 * self.values - x
            self.duals = np.maximum(0, y + backward * (by_row @ mirrored - self.limits))
            pull = 1 / (step + 2)
            x = (1 - pull) * mirrored + pull * x0
            y = (1 - pull) * (2 * self.duals - y) + pull * y0
        duals_moved = ((self.duals - y0) ** 2 / backward).sum()
        values_moved = ((self.values - x0) ** 2 / forward).sum()
        if min(duals_moved, values_moved) > 1e-12:  # balance how far the two have gone
            self._weight *= float(np.clip((duals_moved / values_moved) ** 0.25, 0.5, 2))
