"""The prices that guide a search.

The LP's own are a poor guide. They ignore a resource until it is full, and take all or none of a
demand that costs nearly its gain. These are the prices of a network that cannot be packed
perfectly.
"""

import math
from dataclasses import replace

import numpy as np

from ..engine.dijkstra import least_slot_costs
from ..engine.jit import Array
from ..engine.network import Network, by_demand, capacities, gain_by_demand, is_fixed_grid
from ..engine.packed import PackedSolution
from ..engine.prices import SETTLING_ROUNDS, Prices, find_prices, rounds_within
from .costs import Costs, make_costs
from .moves import Mover
from .parameters import Parameters
from .pool import Pool, make_pool
from .wide_moves import WideMover
from .worths import Worths

_MOST_ROUNDS = 200
_ROUNDS_A_SEARCH = 8  # in time: a search for the pool goes on where a round of prices gives up


class Guidance:
    """The prices of one network at one W. Chains share them, also at a nearby W.

    `prices` are in the network's gains. All else is in the gain of a demand that is just served.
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
        rounds = rounds_within(network, seconds, _MOST_ROUNDS)
        capacity = capacities(network, wavelengths)
        doubt = max(SETTLING_ROUNDS / (max(rounds, 0) + 1), 1)  # rough prices hide good routes
        self.parameters = replace(parameters, slack=min(doubt * parameters.slack, 1))
        margin = _marginal_gain(network, capacity, min(rounds // 2, SETTLING_ROUNDS), halt)
        network = network._replace(gain=network.gain / margin)
        self._gain = gain_by_demand(network).astype(np.float32)
        crowding = parameters.crowding / math.sqrt(network.mean_width)
        own = find_prices(network, capacity, rounds, halt, parameters.softness, crowding)
        self.prices = Prices(margin * own.latest, margin * own.best, margin * own.bound)
        self.routing: Costs | Pool
        if is_fixed_grid(network):
            self.routing = make_costs(network, own.latest, max_hops, halt)
        else:
            searches = rounds_within(network, seconds / _ROUNDS_A_SEARCH, 10 * _MOST_ROUNDS)
            self.routing = make_pool(network, wavelengths, own.latest, max_hops, searches, halt)

    @property
    def surplus(self) -> Array:
        """By demand: the share of its gain that its price leaves, in units of the softness."""
        return np.asarray((1 - self.routing.price / self._gain) / self.parameters.softness)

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


def _marginal_gain(network: Network, capacity: Array, rounds: int, halt: Array) -> float:
    """A mean over the demands whose price is near their gain. The search is about those."""
    if not len(network.gain) or not np.ptp(network.gain):
        return 1.0
    cost = find_prices(network, capacity, rounds, halt).latest[network.resource]
    least = least_slot_costs(network, cost, halt)
    gain = gain_by_demand(network)
    distance = np.abs(np.log(by_demand(network, least * network.width) / gain))
    weight = network.requests * np.exp(-4 * (distance - distance.min())) + 1e-300
    return float(np.exp(np.average(np.log(gain), weights=weight)))
