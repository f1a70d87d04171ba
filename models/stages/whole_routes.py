"""On a flex grid: whole lightpaths on routes within their reach, with all slots merged.

The LP splits a wide lightpath over several routes, and this does not, so it often proves more.
"""

from functools import partial
from itertools import islice

import numpy as np

from ...heuristics.building_blocks import (
    Guidance,
    Halted,
    by_demand,
    capacities,
    cheapest_routes,
    checkpoint_for,
)
from ..formulations.columns import route_columns, widened
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .branching import SMALL_MODEL, by_whole_flows, listen
from .listing import MOST_LISTED, Incomplete, lightpaths_within
from .proof import Proof


def by_whole_routes(guidance: Guidance, proof: Proof, seconds: float) -> bool:
    """Over all routes that a better solution could take. If those are too many, by whole flows."""
    run = proof.run
    network = proof.run.network
    if proof.whole_flow >= run.ceiling:
        return False
    price = guidance.prices.best if proof.price is None else proof.price
    cost = price[network.resource]
    capacity = capacities(network, run.wavelengths)
    least = cheapest_routes(network, cost, np.zeros(len(network.demand)), run.halt)[0]
    gain = network.gain[network.first_mode[:-1]]
    cheapest = np.minimum(by_demand(network, network.width * least), gain)
    better = max(run.value + 1, run.needed)
    gap = price @ capacity + network.requests @ (gain - cheapest) - better / network.typical
    routes = lightpaths_within(
        network,
        lambda width: width * cost[:, None],
        cheapest[network.demand],
        max(gap, 0),
        checkpoint_for(run.stop_within(seconds / 2)),
    )
    try:
        listed = list(islice(routes, MOST_LISTED + 1))
    except Halted:
        return True
    except Incomplete:
        listed = []
    if not 0 < len(listed) <= MOST_LISTED:
        return by_whole_flows(proof, seconds)
    demands, slots, arcs = zip(*listed, strict=True)
    packed = np.array(demands), np.cumsum([0, *map(len, arcs)]), np.concatenate(arcs)
    limits = np.concatenate([capacity, network.requests])
    row_of = len(capacity) + np.arange(len(gain))
    ones = route_columns(packed, network.resource, row_of, len(limits))
    matrix = widened(ones, np.array([len(each) for each in slots]), range(len(capacity)))
    value = network.value[network.first_mode[packed[0]]]
    most = 1.0 * network.requests[packed[0]]
    model = highs.LinearModel(
        -1.0 * value, 0 * most, most, matrix, 0 * limits, limits, integer=True
    )
    call = partial(_solve, model, better - 1)
    is_small = 4 * len(listed) < SMALL_MODEL
    return listen(proof, "the routes in whole numbers", call, seconds, is_small)


def _solve(model: highs.LinearModel, without: int, send: Send, stop: Stop) -> None:
    """Solutions on other routes may still be worth `without`."""
    highs.branch(highs.load(model, stop), lambda bound: send(max(bound, without)), stop)
