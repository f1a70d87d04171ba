"""A quick way to carry everything: routes that spread the load, and first-fit wavelengths."""

import numpy as np

from ..engine.dijkstra import cheapest_routes
from ..engine.jit import Array
from ..engine.network import Network, capacities, most_wavelengths
from ..engine.packed import PackedSolution, Routes
from .first_fit import first_fit_on

_BATCHES = 256  # of sources; prices follow the load after each
_STEEPNESS = 2.0  # the mean load multiplies a price by e to this power
_HOP_COST = 1.0  # against a mean price of 1. Detours make routes harder to colour


def balanced_first_fit(network: Network, seed: int, halt: Array) -> tuple[PackedSolution, Array]:
    """Source by source, pairs take their cheapest routes, whose resources then get dearer.

    Returns the lightpaths, which are all unless W would pass its limit, and the last prices.
    """
    sources = np.random.default_rng(seed).permutation(np.unique(network.source))
    load = -capacities(network, 0)
    mean_load = (network.mean_hops * network.demand.sum() + load.sum()) / network.resources
    batch_of, parts = np.zeros(len(network.hops), np.int64), []
    batch_of[sources] = np.arange(len(sources)) % _BATCHES
    by_batch = np.argsort(batch_of[network.source], kind="stable")
    for pairs in np.split(by_batch, np.cumsum(np.bincount(batch_of[network.source]))[:-1]):
        price = _prices(load, mean_load)
        parts.append(routes := _routes_of(network, pairs, price / price.mean() + _HOP_COST, halt))
        weight = np.repeat(network.demand[pairs], np.diff(routes.first_arc))
        load += np.bincount(network.resource[routes.arcs], weight, network.resources)
    placed = first_fit_on(network, _in_order(parts), most_wavelengths(network), halt)
    return placed, _prices(load, mean_load)


def _prices(load: Array, mean_load: float) -> Array:
    prices: Array = np.exp(_STEEPNESS * (load - load.max()) / mean_load)
    return prices


def _routes_of(network: Network, pairs: Array, cost: Array, halt: Array) -> Routes:
    """Their arcs run backwards."""
    some = network._replace(source=network.source[pairs], target=network.target[pairs])
    _, routes = cheapest_routes(some, cost[network.resource], np.full(len(pairs), np.inf), halt)
    return Routes(pairs.astype(np.uint32), routes.first_arc, routes.arcs[: routes.first_arc[-1]])


def _in_order(parts: list[Routes]) -> Routes:
    """By pair, and with their arcs from the source on."""
    pair, arcs = (np.concatenate([part[field] for part in parts]) for field in (0, 2))
    hops = np.concatenate([np.diff(part.first_arc) for part in parts])
    order = np.argsort(pair)
    last, first_arc = np.cumsum(hops)[order] - 1, np.concatenate([[0], np.cumsum(hops[order])])
    places = np.repeat(last + first_arc[:-1], hops[order]) - np.arange(len(arcs))
    return Routes(pair[order], first_arc, arcs[places])
