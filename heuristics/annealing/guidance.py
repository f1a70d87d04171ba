"""The prices that guide a search.

The LP's own are a poor guide. They ignore a resource until it is full, and take all or none of a
demand that costs nearly its gain. These are the prices of a network that cannot be packed
perfectly.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..engine.dijkstra import search_seconds
from ..engine.fractional import SETTLING_ROUNDS, FractionalRouting, rounds_within
from ..engine.jit import Array
from ..engine.network import Network, gain_by_demand, is_fixed_grid
from ..engine.packed import PackedSolution
from ..engine.prices import Prices
from ..greedy.rounding import rounded_first_fit
from .costs import Costs, make_costs
from .moves import Mover
from .parameters import Parameters
from .pool import Pool, make_pool
from .wide_moves import WideMover
from .worths import Worths

_USUAL_ROUNDS = 12
_MOST_ROUNDS = 72  # on very few wavelengths, each request must spread over many routes
_POOLING = 0.2  # of the seconds for prices, in addition


class Guidance:
    """The prices of one network at one W. Chains share them, also at a nearby W.

    `prices` are in the network's gains. All else is in the gain of a demand that is just served.
    No chain reads the `fractional` routing that they came from, so a bound may go on with it.
    """

    def __init__(
        self,
        network: Network,
        wavelengths: int,
        parameters: Parameters,
        max_hops: int | None,
        seconds: float,
        halt: Array,
    ) -> None:
        affordable = rounds_within(network, seconds, _MOST_ROUNDS)
        rounds = min(affordable, _USUAL_ROUNDS)
        doubt = max(SETTLING_ROUNDS / (rounds + 0.1), 1)  # rough prices hide good routes
        self.parameters = replace(parameters, slack=min(doubt * parameters.slack, 1))
        crowding = parameters.crowding / math.sqrt(network.mean_width)
        self.fractional = FractionalRouting(network, wavelengths, halt)
        self.fractional.improve(rounds // 2, parameters.softness, crowding)
        margin = _marginal_gain(network, self.fractional.prices, halt)
        self.fractional.improve(rounds - rounds // 2, parameters.softness, margin * crowding)
        spare = affordable - rounds
        self.prices = self.fractional.spread(spare, parameters.softness, margin * crowding)
        price = self.prices.by_resource(network) / margin
        # A route's price includes that of its own two ends, so its gain must too.
        width = network.width[network.first_mode[network.demand]]
        rebates = width * self.prices.rebates(network)
        network = network._replace(gain=(network.gain + rebates) / margin)
        self._gain = gain_by_demand(network).astype(np.float32)
        self._flows = self.fractional.routes()
        self._max_hops = max_hops
        self._halt = halt
        hop_cost = parameters.thrift / max(network.mean_hops, 1) / network.mean_width
        self._make_routing: Callable[[], Costs | Pool]
        if is_fixed_grid(network):
            self._make_routing = partial(make_costs, network, price, hop_cost, max_hops, halt)
        else:
            known = self._flows[0]
            searches = int(_POOLING * seconds / search_seconds(network))
            self._make_routing = partial(
                make_pool, network, wavelengths, price, hop_cost, known, max_hops, searches, halt
            )
        self._routing: Costs | Pool | None = None
        self._lock = threading.Lock()

    @property
    def routing(self) -> Costs | Pool:
        """The first chain makes it, so that neither a bound nor a first solution has to wait."""
        with self._lock:
            if self._routing is None:
                self._routing = self._make_routing()
            return self._routing

    @property
    def surplus(self) -> Array:
        """By demand: the share of its gain that its price leaves, in units of the softness."""
        return np.asarray((1 - self.routing.price / self._gain) / self.parameters.softness)

    def first_solution(self, network: Network, wavelengths: int) -> PackedSolution:
        return rounded_first_fit(network, *self._flows, wavelengths, self._max_hops, self._halt)

    def worths(self) -> Worths:
        return Worths(
            cheapest=self.routing.cheapest,
            gain=self._gain,
            bonus=np.zeros_like(self._gain),
            cap=1.0,
            premium=self.parameters.premium,
            insistence=self.parameters.insistence,
            slack=self.parameters.slack,
            detour=self.parameters.detour,
        )

    def mover(
        self, network: Network, wavelengths: int, start: PackedSolution, random: Array
    ) -> Mover | WideMover:
        worths = self.worths()
        if isinstance(self.routing, Pool):
            return WideMover(
                network, wavelengths, self.routing, worths, self.surplus, start, random
            )
        return Mover(network, wavelengths, self.routing, worths, self.surplus, start, random)


def _marginal_gain(network: Network, prices: Prices, halt: Array) -> float:
    """A mean over the demands whose price is near their gain. The search is about those."""
    if not len(network.gain) or not np.ptp(network.gain):
        return 1.0
    gain = gain_by_demand(network)
    distance = np.abs(np.log(np.maximum(prices.least_costs(network, halt) / gain, 1e-9)))
    weight = network.requests * np.exp(-4 * (distance - distance.min())) + 1e-300
    return float(np.exp(np.average(np.log(gain), weights=weight)))
