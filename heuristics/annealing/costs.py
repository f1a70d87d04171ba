"""Prices, in the form that the search reads on a fixed grid."""

from typing import NamedTuple

import numpy as np

from ..engine.dijkstra import costs_to_targets, least_slot_costs
from ..engine.jit import Array
from ..engine.network import Network
from ..engine.records import record

_LONGEST = 30_000  # the reach, in the units that a lane counts


@record
class Limit(NamedTuple):
    """Lanes keep to one limit as they go, the reach or else the hops, rounded in their favour."""

    most: int  # 0 for none
    length: Array  # by arc
    left: Array  # [target, node]: the least length


@record
class Costs(NamedTuple):
    """What routes cost on a fixed grid. All chains read it, and none changes it."""

    cost: Array  # by arc
    to_target: Array  # [target, node]: the cheapest route's cost, whatever its length
    cheapest: Array  # by demand, within the reach
    price: Array  # by demand: of that route, without what its hops cost
    max_hops: int
    limit: Limit


def make_costs(
    network: Network, price: Array, hop_cost: float, max_hops: int | None, halt: Array
) -> Costs:
    nodes = len(network.hops)
    hops = network.hops[network.source, network.target]
    cost = price[network.resource] + hop_cost
    to_target = costs_to_targets(network, cost, halt)
    cheapest = to_target[network.target, network.source]
    max_hops = min(max_hops or nodes, nodes)
    length = np.ones(len(cost), np.int64)
    most = max_hops if max_hops < nodes - 1 else 0
    if network.metres.any():
        cheapest = least_slot_costs(network, cost, halt).astype(np.float32)
        most = _LONGEST
        length = np.minimum(network.metres * most // max(network.longest_reach, 1), most + 1)
    left = costs_to_targets(network, 1.0 * length, halt) if most else to_target[:1, :1].copy()
    limit = Limit(most, length, left)
    own_price = (cheapest - hop_cost * hops).astype(np.float32)
    return Costs(cost.astype(np.float32), to_target, cheapest, own_price, max_hops, limit)
