"""A quick way to carry everything: routes that spread the load, and first-fit wavelengths."""

from collections.abc import Callable

import numpy as np

from ..engine.dijkstra import routes_of
from ..engine.jit import Array
from ..engine.lowering import slid_down
from ..engine.network import (
    Network,
    capacities,
    most_wavelengths,
    narrowest,
    with_modes,
    without_reach,
)
from ..engine.packed import PackedSolution, Routes, joined, joined_routes
from .first_fit import first_fit_on

_BATCHES = 256  # of sources; prices follow the load after each
_STEEPNESS = 2.0  # the mean load multiplies a price by e to this power
_HOP_COST = 1.0  # against a mean price of 1. Detours make routes harder to colour
_STEEPNESS_TO_PROBE = 20.0  # here of the highest load
_HOP_COST_TO_PROBE = 0.3


def balanced_first_fit(network: Network, seed: int, halt: Array) -> PackedSolution:
    """It has all requests, unless W would pass its limit."""
    first_mode = network.first_mode
    network = narrowest(network)
    load = -capacities(network, 0)
    slots = (network.requests * network.width).sum()
    mean_load = (network.mean_hops * slots + load.sum()) / network.resources

    def cost() -> Array:
        return _prices(_STEEPNESS * load / mean_load) + _HOP_COST

    routes = _add_all_requests(network, load, cost, seed, halt)
    by_demand = routes.select(np.argsort(routes.mode))
    taken = np.repeat(by_demand.mode, network.requests)
    placed = first_fit_on(network, by_demand, taken, most_wavelengths(network), halt)
    routes = placed.routes._replace(mode=first_mode[placed.routes.mode])
    return placed._replace(routes=routes)


def bottleneck_prices(network: Network, solution: PackedSolution, halt: Array) -> Array:
    """By resource: high where the load cannot be avoided. The reach is left out, to be quick.

    All requests are added to the solution once more, and go a long way round whatever is full.
    """
    load = _load_of(network, solution.routes, network.width) - capacities(network, 0)

    def prices() -> Array:
        return _prices(_STEEPNESS_TO_PROBE * load / max(load.max(), 1))

    plain = without_reach(narrowest(network))
    _add_all_requests(plain, load, lambda: prices() + _HOP_COST_TO_PROBE, 0, halt)
    return prices()


def with_the_rest_on_top(network: Network, solution: PackedSolution, halt: Array) -> PackedSolution:
    """The requests that it lacks go above its own, and then all slide down."""
    waiting = (network.requests - solution.served(network)).astype(network.requests.dtype)
    if not waiting.any():
        return solution
    modes = network.first_mode[:-1][waiting > 0]
    rest = with_modes(network, modes)._replace(requests=waiting[waiting > 0])
    routes, wavelength = balanced_first_fit(rest, 0, halt)
    top = max(solution.ends(network).max(initial=0), network.closed[:, 1].max(initial=-1) + 1)
    above = PackedSolution(routes._replace(mode=modes[routes.mode]), wavelength + int(top))
    whole = joined(solution, above)
    return slid_down(network, whole, int(whole.ends(network).max(initial=1)))


def _add_all_requests(
    network: Network, load: Array, cost: Callable[[], Array], seed: int, halt: Array
) -> Routes:
    """Source by source, demands take their cheapest routes, which are added to `load`.

    Each demand must have one mode. `cost` gives that of each resource under the load so far.
    """
    slots = network.requests * network.width
    sources = np.random.default_rng(seed).permutation(np.unique(network.source))
    batch_of = np.zeros(len(network.hops), np.int64)
    batch_of[sources] = np.arange(len(sources)) % _BATCHES
    by_batch = np.argsort(batch_of[network.source], kind="stable")
    parts = []
    for demands in np.split(by_batch, np.cumsum(np.bincount(batch_of[network.source]))[:-1]):
        routes = routes_of(network, demands, cost()[network.resource], halt)
        load += _load_of(network, routes, slots)
        parts.append(routes)
    return joined_routes(*parts)


def _load_of(network: Network, routes: Routes, slots_by_mode: Array) -> Array:
    slots = np.repeat(slots_by_mode[routes.mode], np.diff(routes.first_arc))
    return np.bincount(network.resource[routes.arcs[: len(slots)]], slots, network.resources)


def _prices(exponents: Array) -> Array:
    """With a mean of 1."""
    prices = np.exp(exponents - exponents.max())
    return np.asarray(prices / prices.mean())
