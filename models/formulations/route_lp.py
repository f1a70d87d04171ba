"""The flow LP with a column for each route. It can keep to a reach, and can take odd sets.

Rows: each resource's capacity, each demand's requests, and then each odd set. Routes are added
while the cheapest within the reach would gain, and odd sets while one is violated.
"""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import scipy.sparse

from ..highs import solver as highs
from ..highs.background import Stop
from .columns import route_columns, row_tags, widened
from .flow_lp import Duals, FlowProblem
from .odd_sets import OddSet, candidate_sets, ends_of, odd_set

# From costs by arc and a limit by mode: each mode's least cost, and the routes under their limit.
Router = Callable[[Any, Any], tuple[Any, tuple[Any, Any, Any]]]
_TOLERANCE = 1e-7
_MOST_SETS_A_ROUND = 100
_DRAWN_A_MODE = 3
_TIE_BREAK = 0.01
# HiGHS's numbers for its simplex methods.
_DUAL = 1
_PRIMAL = 4


class RouteLp:
    def __init__(self, problem: FlowProblem, lit: Any, router: Router, stop: Stop) -> None:
        """`lit` has a row (resource, wavelength) for each lit channel."""
        self._problem = problem
        self._lit = lit
        self._router = router
        self._stop = stop
        self._limits = np.concatenate([problem.capacity, problem.requests])
        self._columns = scipy.sparse.csc_array((len(self._limits), 0))  # without the odd sets
        self._sets: list[OddSet] = []
        self._prices = np.zeros(len(self._limits))  # times a column's slots, they give its cost
        self._least = np.zeros(len(problem.requests))  # by demand: that of its best column
        none = np.zeros(0)
        no_limit = np.full(len(self._limits), -np.inf)
        model = highs.LinearModel(none, none, none, self._columns, no_limit, self._limits)
        self._solver = highs.load(model, stop, presolve="off")

    def solve(
        self, price: Any, with_odd_sets: bool, checkpoint: Callable[[], None]
    ) -> Iterator[Duals]:
        """Prices after each round. The first routes are the cheapest under `price`."""
        self._add_routes(self._cheapest_routes(price + 1e-4))
        while True:
            highs.run(self._solver, self._stop)
            if not highs.is_optimal(self._solver):
                return
            self._solver.setOptionValue("simplex_strategy", _PRIMAL)  # new routes keep it feasible
            duals = self._add_gaining_routes()
            yield duals
            if duals.is_solved and not (with_odd_sets and self._add_violated_sets(checkpoint)):
                return

    def _add_gaining_routes(self) -> Duals:
        """Under the duals of the last solve, which are returned with what they prove."""
        problem = self._problem
        duals = np.maximum(0, -np.array(self._solver.getSolution().row_dual))
        price, served, set_price = np.split(duals, [len(problem.capacity), len(self._limits)])
        priced = [(q, each) for q, each in zip(set_price, self._sets, strict=True) if q > 0]
        cost = price + sum(q * each.border for q, each in priced)
        rebate = np.zeros(len(served)) + sum(q * each.parts for q, each in priced)
        self._prices = np.concatenate([cost, -rebate])

        spare = problem.gain - served - _TOLERANCE
        below = spare[problem.demand] / problem.width + rebate[problem.demand]
        # The small addition prefers few hops where prices are 0.
        by_slot, routes = self._router(cost[problem.resource] + 1e-11, below)
        least = problem.least_by_demand(by_slot - rebate[problem.demand])
        self._least = np.minimum(least, problem.gain)

        value = price @ problem.capacity + sum(q * each.room for q, each in priced)
        value += problem.requests @ (problem.gain - self._least)
        is_solved = not self._add_routes(routes)
        return Duals(value, price, [(each.inside, q) for q, each in priced], is_solved)

    def _cheapest_routes(self, price: Any) -> tuple[Any, Any, Any]:
        no_limit = np.full(len(self._problem.width), np.inf)
        return self._router(price[self._problem.resource], no_limit)[1]

    def near_optimum(
        self, excess: float, known: tuple[Any, Any, Any], guide: Any, random: np.random.Generator
    ) -> highs.LinearModel:
        """The solved LP, over its own routes, the known ones and some drawn at random.

        A solution that is within `excess` of the optimum has no route that wastes more under the
        prices, so those are left out. Of equal solutions it prefers the cheapest under `guide`,
        by resource, as that leaves room to assign wavelengths.
        """
        problem = self._problem
        parts = [self._columns, self._as_columns(known)]
        cost = self._prices[: len(guide)]
        for _ in range(_DRAWN_A_MODE):
            noise = _TIE_BREAK * (guide + guide.mean()) * random.exponential(size=len(guide))
            parts.append(self._as_columns(self._cheapest_routes(cost + noise)))
        columns = scipy.sparse.hstack(parts, format="csc")
        tags = row_tags(len(self._limits), random)
        columns = columns[:, np.unique(columns.T @ tags, return_index=True)[1]]
        waste = self._prices @ _in_slots(columns) - self._least @ columns[len(guide) :]
        columns = columns[:, waste <= excess + 1e-6]
        loss = _TIE_BREAK * (guide @ columns[: len(guide)]) - problem.gain @ columns[len(guide) :]
        limits = np.concatenate([self._limits, [each.room for each in self._sets]])
        return highs.LinearModel(
            cost=loss,
            lower=np.zeros(len(loss)),
            upper=np.full(len(loss), np.inf),
            matrix=self._with_sets(columns),
            row_lower=np.full(len(limits), -np.inf),
            row_upper=limits,
        )

    def demand_rows(self, model: highs.LinearModel) -> Any:
        """[demand, column]: 1 where the column serves it."""
        return model.matrix[len(self._problem.capacity) : len(self._limits)]

    def _with_sets(self, columns: Any) -> Any:
        if not self._sets:
            return columns
        crossings = self._rows_of(self._sets) @ _in_slots(columns)
        return scipy.sparse.vstack([columns, crossings], format="csc")

    def _as_columns(self, routes: tuple[Any, Any, Any]) -> Any:
        problem = self._problem
        resources = len(problem.capacity)
        row_of_mode = resources + problem.demand
        ones = route_columns(routes, problem.resource, row_of_mode, len(self._limits))
        return widened(ones, problem.width[routes[0]], range(resources))

    def _add_routes(self, routes: tuple[Any, Any, Any]) -> int:
        new = self._as_columns(routes)
        gain = self._problem.gain[self._problem.demand[routes[0]]]
        self._columns = scipy.sparse.hstack([self._columns, new], format="csc")
        bounds = np.zeros(len(gain)), np.full(len(gain), np.inf)
        self._solver.addCols(len(gain), -gain, *bounds, *highs.entries(self._with_sets(new)))
        return len(gain)

    def _rows_of(self, sets: list[OddSet]) -> Any:
        """Times a column's slots, this counts its needless crossings of each border."""
        rows = [np.concatenate([each.border, -1.0 * each.parts]) for each in sets]
        return scipy.sparse.csr_array(np.array(rows).reshape(len(sets), len(self._limits)))

    def _add_violated_sets(self, checkpoint: Callable[[], None]) -> int:
        problem = self._problem
        slots = _in_slots(self._columns)
        used = slots @ np.array(self._solver.getSolution().col_value)
        load, served = np.split(used, [len(problem.capacity)])
        ends = ends_of(problem)
        weight = np.concatenate([problem.capacity - load, served])
        violated = {}
        for inside in candidate_sets(problem.nodes, ends, weight, problem.wavelengths, checkpoint):
            checkpoint()
            each = odd_set(inside, ends, problem, self._lit)
            if (excess := load @ each.border - served @ each.parts - each.room) > 1e-4:
                violated[each.border.tobytes()] = excess, each
        worst = sorted(violated.values(), key=lambda entry: -entry[0])[:_MOST_SETS_A_ROUND]
        sets = [each for _, each in worst]
        bounds = np.full(len(sets), -np.inf), np.array([each.room for each in sets])
        rows = scipy.sparse.csr_array(self._rows_of(sets) @ slots)
        self._solver.addRows(len(sets), *bounds, *highs.entries(rows))
        self._sets += sets
        self._solver.setOptionValue("simplex_strategy", _DUAL)
        return len(sets)


def _in_slots(columns: Any) -> Any:
    """With each column's width in its demand's row too."""
    width = np.maximum.reduceat(columns.data, columns.indptr[:-1]) if columns.nnz else columns.data
    entries = np.repeat(width, np.diff(columns.indptr)), columns.indices, columns.indptr
    return scipy.sparse.csc_array(entries, columns.shape)
