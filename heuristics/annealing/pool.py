"""On a flex grid, each demand draws its routes from a pool: the cheapest under shaken prices."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..engine.dijkstra import LEVELS, is_slowed_by_reach, make_tree, routes_of
from ..engine.jit import Array
from ..engine.network import Network
from ..engine.packed import Routes, in_narrowest_modes, joined_routes

_SHAKES = 40
_MOST_ROUTES = 4_000_000  # before equal ones are merged
_MOST_WINDOWS = 600


class Pool(NamedTuple):
    """The routes to draw from. All chains read it, and none changes it."""

    routes: Routes  # by demand, each in the narrowest mode that reaches
    cost: Array  # by route, for all its slots
    cheapest: Array  # by demand
    price: Array  # by demand: the least without what hops cost
    slot_price: Array  # by resource
    arc_cost: Array  # of one slot


def make_pool(
    network: Network,
    wavelengths: int,
    price: Array,
    hop_cost: float,
    known: Routes,
    max_hops: int | None,
    rounds: int,
    halt: Array,
) -> Pool:
    """A pool of the `known` routes, and of those from at most so many `rounds` of searches."""
    arc_cost = price[network.resource] + hop_cost
    rounds = max(min(rounds, _MOST_ROUTES // max(len(network.demand), 1)), 3)
    found = joined_routes(known, *_searches(network, wavelengths, arc_cost, rounds, halt))
    found = in_narrowest_modes(network, found)
    tags = np.random.default_rng(0).integers(2**44, size=len(arc_cost) + len(network.demand))
    distinct = np.unique(found.sums(tags) + tags[len(arc_cost) :][found.mode], return_index=True)[1]
    distinct = distinct[np.diff(found.first_arc)[distinct] <= (max_hops or len(network.hops))]
    routes = found.select(distinct[np.argsort(found.mode[distinct], kind="stable")])
    width = network.width[routes.mode]
    demand = network.demand[routes.mode]
    cost = width * routes.sums(arc_cost)
    least = np.full((2, len(network.requests)), np.inf)
    np.minimum.at(least[0], demand, cost)
    np.minimum.at(least[1], demand, width * routes.sums(price[network.resource]))
    cheapest, own_price = np.minimum(least, 1e30).astype(np.float32)
    return Pool(routes, cost, cheapest, own_price, price, arc_cost)


def _searches(
    network: Network, wavelengths: int, cost: Array, rounds: int, halt: Array
) -> Iterator[Routes]:
    random = np.random.default_rng(0)
    cheapest = partial(routes_of, network, halt=halt, tree=make_tree(network))
    is_slow = is_slowed_by_reach(network)

    def shaken(strength: float) -> Array:
        noise = random.exponential(size=len(cost)) ** 2
        own: Array = cost + strength * noise * (0.3 * cost + 0.5 * cost.mean())
        return np.ceil(LEVELS * own / own.mean()) if is_slow else own

    every = np.arange(len(network.demand), dtype=np.uint32)
    yield cheapest(every, np.ones(len(cost)))  # for under a hop limit
    shakes = min(_SHAKES, rounds // (2 if len(network.closed) else 1) + 1)
    for strength in np.arange(shakes) / shakes:
        yield cheapest(every, shaken(strength))
    for width, is_lit in _windows(network, wavelengths, min(rounds, _MOST_WINDOWS), random):
        around = np.where(is_lit[network.resource], np.inf, shaken(random.random() ** 2))
        yield cheapest(every[network.width == width], around)


def _windows(
    network: Network, wavelengths: int, most: int, random: np.random.Generator
) -> Iterator[tuple[int, Array]]:
    """For some places that a lightpath could take: its width, and which resources are lit there."""
    if not len(network.closed):
        return
    is_lit = np.zeros((wavelengths, network.resources), bool)
    is_lit[network.closed[:, 1], network.resource[network.closed[:, 0]]] = True
    widths = np.unique(network.width)
    places = np.argwhere(np.arange(wavelengths) + widths[:, None] <= wavelengths)
    for kind, first in random.permutation(places)[:most].tolist():
        yield widths[kind], is_lit[first : first + widths[kind]].max(axis=0)
