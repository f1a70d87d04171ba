"""HiGHS picks a solution among the lightpaths that the LP over lightpaths favours."""

from collections.abc import Iterator
from itertools import islice

from ....heuristics.building_blocks import (
    Array,
    Network,
)
from ...formulations.near_cheapest import MOST_LISTED, Placement
from ..proof import Proof
from ..solver_calls import choose_among


def by_lp_favourites(proof: Proof, seconds: float) -> None:
    """It gives no bound, as it lacks the other lightpaths."""
    run = proof.run
    assert proof.lightpath_lp
    run.checkpoint()
    favoured = list(islice(proof.lightpath_lp.promising(), MOST_LISTED + 1))
    if 0 < len(favoured) <= MOST_LISTED:
        listed = [
            Placement(demand, slots, list(_route(run.network, demand, resources)))
            for demand, slots, resources in favoured
        ]
        choose_among(proof, listed, None, seconds)


def _route(network: Network, demand: int, resources: Array) -> Iterator[int]:
    """The arcs of these resources, in order from the demand's source."""
    left = set(resources.tolist())
    node = network.source[network.first_mode[demand]]
    while left:
        leaving = range(network.first_out[node], network.first_out[node + 1])
        arc = next(arc for arc in leaving if network.resource[arc] in left)
        yield arc
        left.remove(network.resource[arc])
        node = network.head[arc]
