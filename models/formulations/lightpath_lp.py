"""The LP with a row for each free channel, and a column for each route on each wavelength.

Unlike the flow LP, it sees that a route needs the same wavelength free on all its arcs, which
matters once lit channels make the wavelengths differ. Its duals are a certificate's channel
prices. Wavelengths on which the same channels are lit are one layer, and share their rows,
unless lightpaths are wider than one.

Rows: each layer's free resources, each demand's requests, and then half of each odd set's.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from numpy.lib.stride_tricks import sliding_window_view

from .columns import route_columns, widened
from .flow_lp import FlowProblem
from .odd_sets import ends_of, odd_set
from .packing_lp import PackingLp
from .route_lp import Router

_TOLERANCE = 1e-5
_MOST_A_MODE = 8  # new columns in a round
_STEPS_A_ROUND = 200
_USELESS = 0.05  # an unused column that would lose this share is dropped


class Round(NamedTuple):
    value: float  # about what its prices prove
    price: Any  # [layer, resource]; 0 where it is lit
    odd_sets: Sequence[tuple[Any, float]]
    attained: float  # by a fractional solution, so that no prices prove less


class LightpathLp:
    def __init__(self, problem: FlowProblem, lit: Any, router: Callable[[Any], Router]) -> None:
        """`lit` is as for the LP over routes. `router` gives the one for some of the modes."""
        self._problem = problem
        self._lit = lit
        self.is_free = np.ones((problem.wavelengths, len(problem.capacity)), bool)
        self.is_free[lit[:, 1], lit[:, 0]] = False
        self.layer_of = np.arange(problem.wavelengths)
        if problem.width.max() == 1:
            self.is_free, self.layer_of = np.unique(self.is_free, axis=0, return_inverse=True)
        self._room = np.repeat(np.bincount(self.layer_of), self.is_free.sum(axis=1))
        widths = np.unique(problem.width[problem.width <= problem.wavelengths]).tolist()
        self._modes = {width: np.flatnonzero(problem.width == width) for width in widths}
        self._routers = {width: router(modes) for width, modes in self._modes.items()}
        self._master: PackingLp | None = None
        self._best: tuple[float, Any, Any] | None = None
        self._random = np.random.default_rng(0)

    def solve(self, first_price: Any, odd_sets: Sequence[tuple[Any, float]]) -> Iterator[Round]:
        """Without end, from these prices of resources and of odd sets. It adds no other set."""
        problem = self._problem
        ends = ends_of(self._problem)
        sets = [odd_set(inside, ends, problem, self._lit) for inside, _ in odd_sets]
        borders = np.array([s.border for s in sets], float).reshape(-1, len(problem.capacity))
        parts = np.array([s.parts for s in sets], float).reshape(-1, len(problem.requests))
        rooms = np.array([s.room for s in sets])
        resource_of = self.is_free.nonzero()[1]
        crossings = scipy.sparse.hstack(
            [scipy.sparse.csr_array(borders)[:, resource_of], scipy.sparse.csr_array(-parts)]
        )
        price = first_price[resource_of]
        q = np.array([q for _, q in odd_sets])
        served = -_USELESS * problem.gain
        channels = len(self._room)
        while True:
            rebate = (q @ parts)[problem.demand]
            by_layer = np.zeros(self.is_free.shape)
            by_layer[self.is_free] = price
            below = (problem.gain - served - _TOLERANCE)[problem.demand] + problem.width * rebate
            least, columns, width = self._cheapest(by_layer + q @ borders, below)
            surplus = np.maximum(
                0, problem.gain - problem.least_by_demand(least / problem.width - rebate)
            )
            master = self._master = self._master or PackingLp(
                np.concatenate([self._room, problem.requests, rooms / 2]),
                np.concatenate([price, surplus, 2 * q]),
                np.concatenate([0 * price, problem.gain, 0 * q]),
            )
            value = price @ self._room + q @ rooms + problem.requests @ surplus
            if self._best is None or value < self._best[0]:
                cheapest = (problem.gain - surplus)[problem.demand] + problem.width * rebate
                self._best = float(value), by_layer + q @ borders, cheapest
            priced = [(each.inside, own) for each, own in zip(sets, q, strict=True)]
            yield Round(float(value), by_layer, priced, master.attained())
            slots = widened(columns, width, range(channels, columns.shape[0]))
            columns = scipy.sparse.vstack([columns, crossings @ slots / 2], format="csc")
            master.change_columns((master.values > 0) | (master.losses() < _USELESS), columns)
            master.improve(_STEPS_A_ROUND)
            price, served, q = np.split(master.duals, np.cumsum([len(price), len(surplus)]))
            q = q / 2

    def promising(self) -> Iterator[tuple[int, range, Any]]:
        """(demand, slots, resources) for each lightpath that an optimum of the LP could use."""
        assert self._master
        layer_of_row, resource_of = self.is_free.nonzero()
        channels = len(self._room)
        matrix = self._master.matrix[:, self._master.losses() < _USELESS / 5]
        for start, end in pairwise(matrix.indptr):
            rows = np.sort(matrix.indices[start:end])
            own = rows[rows < channels]
            demand = int(rows[len(own)]) - channels
            width = int(np.ptp(layer_of_row[own])) + 1
            for first in np.flatnonzero(self.layer_of == layer_of_row[own[0]]).tolist():
                yield demand, range(first, first + width), resource_of[own[: len(own) // width]]

    def best_prices(self) -> tuple[float, Any, Any]:
        """What they prove; costs by [slot, resource]; and by mode the cost that wastes nothing."""
        assert self._best
        value, cost, cheapest = self._best
        return value, np.where(self.is_free, cost, np.inf)[self.layer_of], cheapest

    @property
    def searches(self) -> int:
        """Of the network from each source, in a round."""
        return sum(len(self.is_free) - width + 1 for width in self._modes)

    def _cheapest(self, cost: Any, below: Any) -> tuple[Any, Any, Any]:
        """Each mode's least cost; its cheapest few columns that cost less; and their widths."""
        problem = self._problem
        channels = len(self._room)
        cost = np.where(self.is_free, cost + 1e-9, np.inf)  # prefers few hops where prices are 0
        row_of = (self.is_free.cumsum().reshape(cost.shape) - 1)[:, problem.resource]
        least = np.full(len(below), np.inf)
        rows = channels + len(problem.requests)
        blocks = [scipy.sparse.csc_array((rows, 0))]
        widths = [np.zeros(0)]
        for width, modes in self._modes.items():
            windows = sliding_window_view(cost, width, axis=0).sum(axis=2)[:, problem.resource]
            routed = [self._routers[width](window, below[modes]) for window in windows]
            costs = np.array([costs for costs, _ in routed])
            rank = (costs + 1e-7 * self._random.random(costs.shape)).argsort(axis=0).argsort(axis=0)
            least[modes] = costs.min(axis=0)
            row_of_mode = channels + problem.demand[modes]
            for first, (_, routes) in enumerate(routed):
                if (is_kept := rank[first, routes[0]] < _MOST_A_MODE).any():
                    block = route_columns(routes, row_of[first : first + width], row_of_mode, rows)
                    blocks.append(block[:, is_kept])
                    widths.append(np.full(is_kept.sum(), width))
        return least, scipy.sparse.hstack(blocks, format="csc"), np.concatenate(widths)
