"""Routes as the columns of a sparse matrix."""

from typing import Any

import numpy as np
import scipy.sparse


def incidence(columns: Any, rows: int) -> Any:
    """Each column lists the rows in which it has a 1."""
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.ones(starts[-1]), np.concatenate(columns), starts
    return scipy.sparse.csc_array(entries, (rows, len(columns)))


def route_columns(
    routes: tuple[Any, Any, Any], row_of_arc: Any, row_of_mode: Any, rows: int
) -> Any:
    """A route has a 1 in its mode's row, and in each of its arcs'. An arc may have several rows."""
    mode, first_arc, arcs = routes
    numbers = np.arange(len(mode))
    used = np.atleast_2d(row_of_arc)[:, arcs[: first_arc[-1]]]
    row = np.concatenate([*used, row_of_mode[mode]])
    column = np.concatenate([*[np.repeat(numbers, np.diff(first_arc))] * len(used), numbers])
    return scipy.sparse.csc_array((np.ones(len(row)), (row, column)), (rows, len(mode)))


def widened(columns: Any, width: Any, rows: range) -> Any:
    """Each column times its width, in these rows."""
    is_inside = (rows.start <= columns.indices) & (columns.indices < rows.stop)
    factor = np.where(is_inside, np.repeat(width, np.diff(columns.indptr)), 1)
    entries = columns.data * factor, columns.indices, columns.indptr
    return scipy.sparse.csc_array(entries, columns.shape)


def row_tags(rows: int, random: np.random.Generator) -> Any:
    """Times these, equal columns give exactly equal sums, and others almost never do."""
    return random.integers(2**36, size=rows).astype(float)
