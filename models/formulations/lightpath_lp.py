"""The LP with a row for each free channel, and a column for each route on each wavelength.

Unlike the flow LP, it sees that a route needs the same wavelength free on all its arcs, which
matters once lit channels make the wavelengths differ. For any prices on channels, no solution
accepts more than their sum + Σ over pairs of d × max(0, 1 − the cheapest lightpath's cost).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ...instances import Solution
from ...instances.distances import least_costs
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .flow_lp import FlowProblem
from .route_lp import Router

_CLOSED = 2.0  # the cost of a lit channel: more than any lightpath gains
_TOLERANCE = 1e-6
_MOST_A_PAIR = 8  # new columns in a round
_SCALE = 10**12


class Column(NamedTuple):
    pair: int
    wavelength: int
    arcs: Any  # from the source on


class LightpathLp:
    def __init__(self, problem: FlowProblem, lit: Any, router: Router, stop: Stop) -> None:
        """`lit` has a row (resource, wavelength) for each lit channel."""
        self._problem, self._router, self._stop = problem, router, stop
        self._is_free = np.ones((problem.wavelengths, len(problem.capacity)), bool)
        self._is_free[lit[:, 1], lit[:, 0]] = False
        self._channels = int(self._is_free.sum())
        self._row = self._is_free.cumsum().reshape(self._is_free.shape) - 1
        self._limits = np.concatenate([np.ones(self._channels), problem.demand])
        self.columns: list[Column] = []

    def solve(self) -> Iterator[tuple[float, Any]]:
        """For each round, about what its prices prove, and those prices by free channel."""
        duals = np.zeros(len(self._limits))
        while not self._stop():
            price, served = np.split(duals, [self._channels])
            least, columns = self._price(price, 1 - served)
            self.columns += columns
            yield float(price.sum() + self._problem.demand @ np.maximum(0, 1 - least)), price
            if not columns:
                return
            # Duals from the interior swing less from round to round than those of a vertex.
            options = {"solver": "ipm", "run_crossover": "off", "presolve": "off"}
            solver = highs.load(self.master(integer=False), self._stop, **options)
            solver.run()
            if not highs.is_optimal(solver):
                return
            duals = np.maximum(0, -np.array(solver.getSolution().row_dual))

    def proven_by(
        self, price: Any, metres: Any, reach: int | None, checkpoint: Callable[[], None]
    ) -> int:
        """With the verifier's search and whole numbers, since the router may miss a route."""
        problem, whole = self._problem, np.rint(np.minimum(price, 1) * _SCALE).astype(np.int64)
        pairs = list(zip(problem.source.tolist(), problem.target.tolist(), strict=True))
        wanted, least = defaultdict(list), dict.fromkeys(pairs, _SCALE)
        for source, target in pairs:
            wanted[source].append(target)
        for is_free, row in zip(self._is_free, self._row, strict=True):
            arcs = np.flatnonzero(is_free[problem.resource])
            fields = problem.tail[arcs], problem.head[arcs], whole[row[problem.resource[arcs]]]
            priced = list(zip(*(field.tolist() for field in (*fields, metres[arcs])), strict=True))
            for source, found in least_costs(priced, wanted, _SCALE, reach, checkpoint):
                for target, cost in found.items():
                    least[source, target] = min(cost, least[source, target])
        demands = zip(problem.demand.tolist(), least.values(), strict=True)
        return int(sum(whole.tolist()) + sum(d * (_SCALE - cost) for d, cost in demands)) // _SCALE

    def master(self, integer: bool) -> highs.LinearModel:
        rows = [
            np.append(self._row[wavelength, self._problem.resource[arcs]], self._channels + pair)
            for pair, wavelength, arcs in self.columns
        ]
        starts, ones = np.cumsum([0, *map(len, rows)]), np.ones(len(rows))
        entries = np.ones(starts[-1]), np.concatenate(rows), starts
        matrix = scipy.sparse.csc_array(entries, (len(self._limits), len(rows)))
        no_limit = np.full(len(self._limits), -np.inf)
        bounds = np.zeros(len(rows)), np.full(len(rows), np.inf)
        return highs.LinearModel(-ones, *bounds, matrix, no_limit, self._limits, integer)

    def _price(self, price: Any, worth: Any) -> tuple[Any, list[Column]]:
        """Each pair's least cost on any wavelength, and its lightpaths that would gain most."""
        cost = np.full(self._is_free.shape, _CLOSED)
        cost[self._is_free] = price + 1e-11  # the addition prefers few hops where prices are 0
        routed = [self._router(row[self._problem.resource], worth - _TOLERANCE) for row in cost]
        least = np.array([costs for costs, _ in routed])
        rank = least.argsort(axis=0, kind="stable").argsort(axis=0)
        return least.min(axis=0), [
            Column(pair, wavelength, arcs[first[number] : first[number + 1]][::-1].copy())
            for wavelength, (_, (pairs, first, arcs)) in enumerate(routed)
            for number, pair in enumerate(pairs.tolist())
            if rank[wavelength, pair] < _MOST_A_PAIR
        ]


def choose_columns(master: highs.LinearModel, columns: Solution, send: Send, stop: Stop) -> None:
    """Sends each better Solution. Its bound is none, as the master lacks columns."""

    def on_solution(values: Any) -> None:
        send(Solution(compress(columns, np.array(values) > 0.5)))

    highs.branch(highs.load(master, stop), lambda bound: None, stop, on_solution)
