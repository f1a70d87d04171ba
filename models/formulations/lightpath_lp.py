"""The LP with a row for each free channel, and a column for each route on each wavelength.

Unlike the flow LP, it sees that a route needs the same wavelength free on all its arcs, which
matters once lit channels make the wavelengths differ. Its duals are a certificate's channel
prices. Wavelengths on which the same channels are lit are one layer, and share their rows.

Rows: each layer's free resources, each pair's demand, and then half of each odd set's.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .columns import route_columns
from .flow_lp import FlowProblem
from .odd_sets import ends_of, odd_set
from .packing_lp import PackingLp
from .route_lp import Router

_CLOSED = 1e6  # the cost of a lit channel: more than any lightpath gains
_TOLERANCE = 1e-5
_MOST_A_PAIR = 8  # new columns in a round
_STEPS_A_ROUND = 200
_USELESS = 0.05  # an unused column that would lose this much is dropped


class Round(NamedTuple):
    value: float  # about what its prices prove
    price: Any  # [layer, resource]; 0 where it is lit
    odd_sets: Sequence[tuple[Any, float]]
    attained: float  # by a fractional solution, so that no prices prove less


class LightpathLp:
    def __init__(self, problem: FlowProblem, lit: Any, router: Router) -> None:
        """`lit` has a row (resource, wavelength) for each lit channel."""
        self._problem, self._lit, self._router = problem, lit, router
        is_free = np.ones((problem.wavelengths, len(problem.capacity)), bool)
        is_free[lit[:, 1], lit[:, 0]] = False
        self.is_free, self.layer_of, copies = np.unique(
            is_free, axis=0, return_inverse=True, return_counts=True
        )
        self._room = np.repeat(copies, self.is_free.sum(axis=1))
        self._master: PackingLp | None = None
        self._random = np.random.default_rng(0)

    def solve(self, first_price: Any, odd_sets: Sequence[tuple[Any, float]]) -> Iterator[Round]:
        """Without end, from these prices of resources and of odd sets. It adds no other set."""
        problem, ends = self._problem, ends_of(self._problem)
        sets = [odd_set(inside, ends, problem, self._lit) for inside, _ in odd_sets]
        borders = np.array([s.border for s in sets], float).reshape(-1, len(problem.capacity))
        parts = np.array([s.parts for s in sets], float).reshape(-1, len(problem.demand))
        rooms, resource_of = np.array([s.room for s in sets]), self.is_free.nonzero()[1]
        crossings = scipy.sparse.hstack(
            [scipy.sparse.csr_array(borders)[:, resource_of], scipy.sparse.csr_array(-parts)]
        )
        price, q = first_price[resource_of], np.array([q for _, q in odd_sets])
        served = np.full(len(problem.demand), -_USELESS)
        while True:
            worth, by_layer = 1 + q @ parts, np.zeros(self.is_free.shape)
            by_layer[self.is_free] = price
            least, columns = self._cheapest(by_layer + q @ borders, worth - served - _TOLERANCE)
            surplus = np.maximum(0, worth - least)
            master = self._master = self._master or PackingLp(
                np.concatenate([self._room, problem.demand, rooms / 2]),
                np.concatenate([price, surplus, 2 * q]),
            )
            value = price @ self._room + q @ rooms + problem.demand @ surplus
            priced = [(each.inside, own) for each, own in zip(sets, q, strict=True)]
            yield Round(float(value), by_layer, priced, master.attained())
            columns = scipy.sparse.vstack([columns, crossings @ columns / 2], format="csc")
            master.change_columns((master.values > 0) | (master.losses() < _USELESS), columns)
            master.improve(_STEPS_A_ROUND)
            price, served, q = np.split(master.duals, np.cumsum([len(price), len(surplus)]))
            q = q / 2

    def promising(self) -> Iterator[tuple[int, int, Any]]:
        """(pair, wavelength, resources) for each lightpath that an optimum of the LP could use."""
        assert self._master
        (layer_of_row, resource_of), channels = self.is_free.nonzero(), len(self._room)
        matrix = self._master.matrix[:, self._master.losses() < _USELESS / 5]
        for start, end in pairwise(matrix.indptr):
            rows = np.sort(matrix.indices[start:end])
            own = rows[rows < channels]
            for wavelength in np.flatnonzero(self.layer_of == layer_of_row[own[0]]).tolist():
                yield int(rows[len(own)]) - channels, wavelength, resource_of[own]

    def _cheapest(self, cost: Any, below: Any) -> tuple[Any, Any]:
        """Each pair's least cost on any layer, and its cheapest few columns that cost less."""
        resource, channels = self._problem.resource, len(self._room)
        cost = np.where(self.is_free, cost + 1e-9, _CLOSED)  # prefers few hops where prices are 0
        routed = [self._router(layer[resource], below) for layer in cost]
        least = np.array([costs for costs, _ in routed])
        rank = (least + 1e-7 * self._random.random(least.shape)).argsort(axis=0).argsort(axis=0)
        row_of, blocks = self.is_free.cumsum().reshape(cost.shape) - 1, []
        for layer, (_, routes) in enumerate(routed):
            block = route_columns(routes, row_of[layer, resource], channels, channels + len(below))
            blocks.append(block[:, rank[layer, routes[0]] < _MOST_A_PAIR])
        return least.min(axis=0), scipy.sparse.hstack(blocks, format="csc")
