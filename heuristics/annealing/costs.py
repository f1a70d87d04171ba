"""Prices, in the form that the search reads."""

from typing import NamedTuple

import numpy as np

from ..engine.dijkstra import cheapest_routes, costs_to_targets
from ..engine.jit import Array
from ..engine.network import Network
from .regimes import Regime

_LONGEST = 30_000  # the reach, in the units that a lane counts
MOST_RANKS = 2**15  # of the arcs into one node that a lane can tell apart


class Costs(NamedTuple):
    """What all chains read and none changes."""

    network: Network
    cost: Array  # by arc
    to_target: Array  # [target, node]: the cheapest route's cost, whatever its length
    cheapest: Array  # by pair, within the reach
    surplus: Array  # by pair: 1 − the price of that route
    max_hops: int
    # Lanes keep to one limit as they go, the reach or else the hops, rounded in their favour.
    limit: int  # 0 for none
    length: Array  # by arc
    length_left: Array  # [target, node]


def make_costs(
    network: Network, price: Array, regime: Regime, max_hops: int | None, halt: Array
) -> Costs:
    nodes, hops = len(network.hops), network.hops[network.source, network.target]
    hop_cost = regime.hop_cost / max(network.mean_hops, 1)
    cost = np.where(network.rank < MOST_RANKS, price[network.resource] + hop_cost, np.inf)
    to_target = costs_to_targets(network, cost, halt)
    cheapest = to_target[network.target, network.source]
    max_hops, length = min(max_hops or nodes, nodes), np.ones(len(cost), np.int64)
    limit = max_hops if max_hops < nodes - 1 else 0
    if network.metres.any():
        cheapest = cheapest_routes(network, cost, np.zeros(len(hops)), halt)[0].astype(np.float32)
        limit = _LONGEST
        length = np.minimum(network.metres * limit // max(network.reach, 1), limit + 1)
    left = costs_to_targets(network, 1.0 * length, halt) if limit else to_target[:1, :1].copy()
    surplus = 1 - cheapest + hop_cost * hops
    return Costs(
        network,
        cost.astype(np.float32),
        to_target,
        cheapest,
        surplus,
        max_hops,
        limit,
        length,
        left,
    )
