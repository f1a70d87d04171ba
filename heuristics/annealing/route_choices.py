"""The routes of a pool as one chain draws them: the cheaper, the more often."""

from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import NONE, Array, kernel, random_fraction, step
from ..engine.network import Network
from ..engine.packed import Routes, joined_routes
from ..engine.records import record
from ..engine.slots import first_slots, open_channels
from .band import FREE
from .pool import Pool


@record
class RouteChoices(NamedTuple):
    """The pool's routes, and after them those of the first solution."""

    routes: Routes
    cost: Array
    demand: Array
    width: Array
    value: Array
    first_route: Array  # by demand
    below: Array  # by route of the pool: the sum of the chances of those before it


def make_choices(
    network: Network, slots: int, pool: Pool, slack: float, more: Routes
) -> RouteChoices:
    demand = network.demand[pool.routes.mode]
    chance = 1 / (1 + np.minimum((pool.cost - pool.cheapest[demand]) / slack, 1e3) ** 2)
    _rule_out_closed(network, pool.routes, open_channels(network, slots), chance)
    first_route = np.searchsorted(demand, np.arange(len(network.requests) + 1))
    total = np.bincount(demand, chance, len(network.requests))[demand]
    below = np.concatenate([[0], np.cumsum(chance / np.maximum(total, 1e-300))])
    routes = joined_routes(pool.routes, more)
    width = network.width[routes.mode]
    return RouteChoices(
        routes=routes,
        cost=width * routes.sums(pool.arc_cost),
        demand=network.demand[routes.mode].astype(np.int64),
        width=width,
        value=network.value[routes.mode],
        first_route=first_route,
        below=below,
    )


@kernel
def _rule_out_closed(network: Network, routes: Routes, free: Array, chance: Array) -> None:
    """A route on which lit channels or the band's edge leave no room gets no chance."""
    for route in range(len(chance)):
        width = network.width[routes.mode[route]]
        word = 0
        along = NONE
        while along == NONE and word < len(free):
            along = ~NONE
            for arc in routes.arcs[routes.first_arc[route] : routes.first_arc[route + 1]]:
                along &= first_slots(free, word, arc, width)
            word += 1
        if along == NONE:
            chance[route] = 0


@step
def shape_of(choices: RouteChoices, route: int) -> tuple[Array, int]:
    """The arcs of a route, and the slots that a lightpath takes on them."""
    first_arc = choices.routes.first_arc
    return choices.routes.arcs[first_arc[route] : first_arc[route + 1]], choices.width[route]


@step
def draw_route(choices: RouteChoices, demand: int, random: Array) -> Any:
    """The number of one of the demand's routes, or FREE if the pool has none for it."""
    low = choices.first_route[demand]
    high = choices.first_route[demand + 1]
    below = choices.below
    if below[low] == below[high]:
        return FREE
    point = below[low] + (below[high] - below[low]) * random_fraction(random)
    while high - low > 1:
        middle = (low + high) >> 1
        if below[middle] <= point:
            low = middle
        else:
            high = middle
    return low
