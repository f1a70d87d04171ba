"""Linear models as arrays, and HiGHS set up so that its answers can be trusted."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from .watchdog import watched


class LinearModel(NamedTuple):
    """Minimise cost · x, with x and the rows of `matrix` (SciPy CSC) within their bounds."""

    cost: Any
    lower: Any
    upper: Any
    matrix: Any
    row_lower: Any
    row_upper: Any
    integer: bool = False


def load(model: LinearModel, stop: Callable[[], bool], **options: Any) -> Any:
    """A silent solver that holds the model and gives up once `stop()` is true. See `run`."""
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = model.matrix.shape
    lp.col_cost_ = model.cost
    lp.col_lower_ = model.lower
    lp.col_upper_ = model.upper
    lp.row_lower_ = model.row_lower
    lp.row_upper_ = model.row_upper
    lp.a_matrix_.start_ = model.matrix.indptr
    lp.a_matrix_.index_ = model.matrix.indices
    lp.a_matrix_.value_ = model.matrix.data.astype(np.float64)
    if model.integer:
        lp.integrality_ = [highspy.HighsVarType.kInteger] * lp.num_col_
    solver = highspy.Highs()
    solver.silent()
    # The default gap calls 20097 optimal when 20098 exists.
    for name, value in ({"mip_rel_gap": 0.0, "threads": 1} | options).items():
        _check(solver.setOptionValue(name, value), f"the option {name}")
    _check(solver.passModel(lp), "the model")

    def interrupt_if_asked(event: Any) -> None:
        if stop():
            event.interrupt()

    for callback in (solver.cbSimplexInterrupt, solver.cbIpmInterrupt, solver.cbMipInterrupt):
        callback.subscribe(interrupt_if_asked)
    return solver


def run(solver: Any, stop: Callable[[], bool]) -> None:
    """The only way in which HiGHS is run. After a SolverError, the solver must not be touched.

    The watchdog's new thread also suits HiGHS, which fixes its thread count at the first solve
    on each thread, and refuses any other after that.
    """
    watched(solver.run, stop)


def _check(status: Any, what: str) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS refused {what}")


def is_optimal(solver: Any) -> bool:
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def entries(matrix: Any) -> tuple[int, Any, Any, Any]:
    """A compressed SciPy matrix as `addCols` and `addRows` take it."""
    matrix.eliminate_zeros()
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data


def allow_fractions(solver: Any, count: int) -> None:
    """In the first so many columns."""
    continuous = np.full(count, highspy.HighsVarType.kContinuous.value, np.uint8)
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), continuous)


def start_from(solver: Any, columns: Any) -> None:
    solver.setSolution(len(columns), np.arange(len(columns), dtype=np.int32), columns)


def branch(
    solver: Any,
    on_bound: Callable[[int], None],
    stop: Callable[[], bool],
    on_solution: Callable[[Any], None] = lambda columns: None,
) -> None:
    """Solve a model that minimises minus a whole number, and report bounds on that on the way."""
    reported: set[int | None] = {None}

    def report(bound: float | None) -> None:
        whole = None if bound is None else whole_bound(bound)
        if whole not in reported:
            reported.add(whole)
            on_bound(whole or 0)

    solver.cbMipImprovingSolution.subscribe(lambda e: on_solution(e.data_out.mip_solution))
    solver.cbMipInterrupt.subscribe(lambda e: report(e.data_out.mip_dual_bound))
    run(solver, stop)
    if is_optimal(solver):
        on_solution(solver.getSolution().col_value)
        report(dual_bound(solver))
    elif not stop():
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")


def dual_bound(solver: Any) -> float | None:
    """The bound of a branch and bound that ended or was interrupted, if it has one."""
    is_stopped = solver.getModelStatus() == highspy.HighsModelStatus.kInterrupt
    bound = float(solver.getInfo().mip_dual_bound)
    return bound if is_optimal(solver) or (is_stopped and -math.inf < bound < 0) else None


def whole_bound(dual_bound: float) -> int | None:
    """The bound on the value, from one on its negative, which may be -97.99999999999999 for -98.

    HiGHS's arithmetic is trusted to nine digits, so with more it never proves an optimum.
    """
    margin = 1e-3 + 1e-9 * abs(dual_bound)
    return math.floor(margin - dual_bound) if math.isfinite(dual_bound) else None
