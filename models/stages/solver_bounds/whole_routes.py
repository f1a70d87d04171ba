"""On a flex grid: whole lightpaths on routes within their reach, with all slots merged.

The LP splits a wide lightpath over several routes, and this does not, so it often proves more.
"""

from functools import partial
from itertools import islice

import numpy as np

from ....heuristics.building_blocks import (
    Guidance,
    Halted,
    by_demand,
    capacities,
    checkpoint_for,
    gain_by_demand,
    least_slot_costs,
)
from ...formulations.near_cheapest import MOST_LISTED, Incomplete, lightpaths_within
from ...formulations.packing_ilp import bound_by_routes, route_ilp
from ..proof import Proof
from ..solver_calls import SMALL_MODEL, listen
from .arc_flows import by_whole_flows


def by_whole_routes(guidance: Guidance, proof: Proof, seconds: float) -> bool:
    """Bound over all routes that a better solution could take. If too many, by whole flows."""
    run = proof.run
    network = run.network
    if proof.whole_flow >= run.ceiling:
        return False
    price = guidance.prices.of_resource if proof.price is None else proof.price
    cost = price[network.resource]
    capacity = capacities(network, run.wavelengths)
    least = least_slot_costs(network, cost, run.halt)
    gain = gain_by_demand(network)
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
    call = partial(bound_by_routes, route_ilp(network, capacity, listed), better - 1)
    is_small = 4 * len(listed) < SMALL_MODEL
    return listen(proof, "the routes in whole numbers", call, seconds, is_small)
