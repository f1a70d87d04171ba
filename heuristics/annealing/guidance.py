"""The prices that guide a search.

The LP's own are a poor guide. They ignore a resource until it is full, and take all or none of a
pair that costs nearly 1. These are the prices of a network that cannot be packed perfectly.
"""

from dataclasses import replace

from ..engine.jit import Array
from ..engine.network import Network, capacities
from ..engine.prices import SETTLING_ROUNDS, find_prices, rounds_within
from .costs import make_costs
from .parameters import Parameters

_MOST_ROUNDS = 200


class Guidance:
    """Those of one network at one W. Chains share them, also at a nearby W."""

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
        doubt = max(SETTLING_ROUNDS / (max(rounds, 0) + 1), 1)  # rough prices hide good routes
        self.parameters = replace(parameters, slack=min(doubt * parameters.slack, 1))
        capacity = capacities(network, wavelengths)
        self.prices = find_prices(
            network, capacity, rounds, halt, parameters.softness, parameters.crowding
        )
        self.costs = make_costs(network, self.prices.latest, max_hops, halt)
