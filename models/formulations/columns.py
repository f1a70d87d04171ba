"""Routes as the columns of a sparse matrix."""

from typing import Any

import numpy as np
import scipy.sparse


def route_columns(routes: tuple[Any, Any, Any], row_of_arc: Any, first_pair: int, rows: int) -> Any:
    """A route has a 1 in the row of each of its arcs, and in row `first_pair` + its pair."""
    pair, first_arc, arcs = routes
    numbers = np.arange(len(pair))
    row = np.concatenate([row_of_arc[arcs[: first_arc[-1]]], first_pair + pair])
    column = np.concatenate([np.repeat(numbers, np.diff(first_arc)), numbers])
    return scipy.sparse.csc_array((np.ones(len(row)), (row, column)), (rows, len(pair)))


def row_tags(rows: int, random: np.random.Generator) -> Any:
    """Times these, equal columns give exactly equal sums, and others almost never do."""
    return random.integers(2**36, size=rows).astype(float)
