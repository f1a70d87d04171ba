"""Rounds a packing LP to whole numbers, one column at a time, and solves it again after each."""

import math
from typing import Any

import numpy as np

from ..highs import solver as highs
from ..highs.background import Stop

_TOLERANCE = 1e-4


def dive(
    model: highs.LinearModel, value: Any, least: int, random: np.random.Generator, stop: Stop
) -> Any:
    """Whole uses of the columns that have a value of at least `least`, or None.

    `value` is whole, and about in proportion to the model's gains. A column is rounded up, or
    else down, if the LP then still allows the same whole sum.
    """
    if not len(value):
        return None
    solver = highs.load(model, stop, presolve="off")
    lower = model.lower.copy()
    upper = model.upper.copy()

    def solved(column: int, low: float, high: float) -> Any:
        solver.changeColBounds(column, low, high)
        highs.run(solver, stop)
        return np.array(solver.getSolution().col_value) if highs.is_optimal(solver) else 0 * lower

    values = solved(0, lower[0], upper[0])
    while (total := math.floor(value @ values + _TOLERANCE)) >= least and not stop():
        whole = np.floor(values + _TOLERANCE)
        if value @ whole >= total or (values - whole).max() < _TOLERANCE:
            return whole if value @ whole >= least else None
        part = (values - whole) * random.uniform(0.5, 1, len(values))
        column = int(part.argmax())
        up = (whole[column] + 1, upper[column])
        down = (lower[column], whole[column])
        bounds = up
        values = solved(column, *up)
        if (sum_if_up := value @ values) + _TOLERANCE < total:
            bounds = down
            values = solved(column, *down)
            if value @ values < sum_if_up:
                bounds = up
                values = solved(column, *up)
        lower[column], upper[column] = bounds
    return None
