"""A quick way to carry everything: routes that spread the load, and first-fit wavelengths."""

import numpy as np

from ..engine.dijkstra import routes_of
from ..engine.jit import Array
from ..engine.lowering import slid_down
from ..engine.network import Network, capacities, most_wavelengths, narrowest, with_modes
from ..engine.packed import PackedSolution, joined, joined_routes
from .first_fit import first_fit_on

_BATCHES = 256  # of sources; prices follow the load after each
_STEEPNESS = 2.0  # the mean load multiplies a price by e to this power
_HOP_COST = 1.0  # against a mean price of 1. Detours make routes harder to colour


def balanced_first_fit(network: Network, seed: int, halt: Array) -> tuple[PackedSolution, Array]:
    """Source by source, demands take their cheapest routes, whose resources then get dearer.

    Returns the lightpaths, which are all unless W would pass its limit, and the last prices.
    """
    first_mode = network.first_mode
    network = narrowest(network)
    slots = network.requests * network.width
    sources = np.random.default_rng(seed).permutation(np.unique(network.source))
    load = -capacities(network, 0)
    mean_load = (network.mean_hops * slots.sum() + load.sum()) / network.resources
    batch_of = np.zeros(len(network.hops), np.int64)
    batch_of[sources] = np.arange(len(sources)) % _BATCHES
    by_batch = np.argsort(batch_of[network.source], kind="stable")
    parts = []
    for demands in np.split(by_batch, np.cumsum(np.bincount(batch_of[network.source]))[:-1]):
        price = _prices(load, mean_load)
        cost = (price / price.mean() + _HOP_COST)[network.resource]
        routes = routes_of(network, demands, cost, halt)
        parts.append(routes)
        weight = np.repeat(slots[demands], np.diff(routes.first_arc))
        load += np.bincount(network.resource[routes.arcs], weight, network.resources)
    routes = joined_routes(*parts)
    by_demand = routes.select(np.argsort(routes.mode))
    taken = np.repeat(by_demand.mode, network.requests)
    placed = first_fit_on(network, by_demand, taken, most_wavelengths(network), halt)
    routes = placed.routes._replace(mode=first_mode[placed.routes.mode])
    return placed._replace(routes=routes), _prices(load, mean_load)


def with_the_rest_on_top(network: Network, solution: PackedSolution, halt: Array) -> PackedSolution:
    """The requests that it lacks go above its own, and then all slide down."""
    waiting = (network.requests - solution.served(network)).astype(network.requests.dtype)
    if not waiting.any():
        return solution
    modes = network.first_mode[:-1][waiting > 0]
    rest = with_modes(network, modes)._replace(requests=waiting[waiting > 0])
    routes, wavelength = balanced_first_fit(rest, 0, halt)[0]
    top = max(solution.ends(network).max(initial=0), network.closed[:, 1].max(initial=-1) + 1)
    above = PackedSolution(routes._replace(mode=modes[routes.mode]), wavelength + int(top))
    whole = joined(solution, above)
    return slid_down(network, whole, int(whole.ends(network).max(initial=1)))


def _prices(load: Array, mean_load: float) -> Array:
    prices: Array = np.exp(_STEEPNESS * (load - load.max()) / mean_load)
    return prices
