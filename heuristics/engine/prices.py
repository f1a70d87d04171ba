"""Prices without a solver, by subgradient descent on the certificate's formula."""

from typing import NamedTuple

import numpy as np

from .dijkstra import Tree, cost_to, grow, make_tree
from .jit import Array, check, kernel
from .network import Network

SETTLING_ROUNDS = 60  # with fewer, prices are rough
_SHARP = 0.002  # the least softness, which damps the swings between serving all and none
_WORK_A_SECOND = 5e7  # sources × arcs that `_route_all` gets through, on a slow core


class Prices(NamedTuple):
    """Prices by resource, in requests."""

    latest: Array  # smooth, and so the better guide for a search
    best: Array  # those that gave the lowest bound
    bound: float


def rounds_within(network: Network, seconds: float, most: int) -> int:
    """From sizes alone, so that the machine's speed changes no result."""
    work = len(np.unique(network.source)) * len(network.tail) * (4 if network.metres.any() else 1)
    return int(min(_WORK_A_SECOND * seconds // max(work, 1), most))


def find_prices(
    network: Network,
    capacity: Array,
    rounds: int,
    halt: Array,
    softness: float = _SHARP,
    crowding: float = 0.0,
) -> Prices:
    """Each round routes every pair on its cheapest route.

    Resources loaded beyond their room get dearer and the others cheaper, by a factor that shrinks
    to nothing over the rounds. By default the prices come near the flow LP's. Otherwise a price
    settles at `crowding` × its load / its idle channels, and a pair that costs within `softness`
    of 1 is served in part.
    """
    tree, load = make_tree(network), np.zeros(network.resources)
    flow, pull = np.zeros(len(tree.node)), np.zeros_like(load)
    level, best_bound = _best_even_price(network, float(capacity.sum()))
    best = price = np.full_like(load, level)
    # Large steps get far, but it takes rounds to damp the swings that they cause.
    first_step = max(0.3, 1.5 * min(rounds / SETTLING_ROUNDS, 160 / max(rounds, 1), 1))
    for done in range(rounds):
        remaining, cost = 1 - done / rounds, price[network.resource]
        surplus = _route_all(network, cost, softness + 0.1 * remaining**3, tree, flow, load, halt)
        check(halt)
        if (bound := float(capacity @ price) + surplus) < best_bound:
            best, best_bound = price, bound
        room = capacity * price / (price + crowding)
        pull = 0.7 * pull + 0.3 * np.minimum((load - room) / np.maximum(capacity, 1), 4)
        price = price * np.exp((0.003 + first_step * remaining**2) * pull)
        price = np.minimum(np.maximum(price, 1e-7), 1.05)  # np.clip is slower than a small round
    return Prices(price, best, best_bound)


def _best_even_price(network: Network, channels: float) -> tuple[float, float]:
    """(price, bound) if all resources cost the same. It is 1 / k, for a number of hops k."""
    requests = np.bincount(network.hops[network.source, network.target], network.demand, 2)
    hops = np.arange(len(requests))
    bounds = np.cumsum(requests)[1:] + (channels - np.cumsum(requests * hops)[1:]) / hops[1:]
    return 1 / (1 + int(bounds.argmin())), float(bounds.min())


@kernel
def _route_all(
    network: Network,
    cost: Array,
    softness: float,
    tree: Tree,
    flow: Array,
    load: Array,
    halt: Array,
) -> float:
    """Fill `load`, and return the sum of demand × max(0, 1 − cost) over the pairs."""
    for resource in range(len(load)):
        load[resource] = 0
    surplus, pair = 0.0, 0
    while pair < len(network.source) and not halt[0]:
        source = network.source[pair]
        labels, is_exact = grow(tree, network, source, cost, 1 + softness)
        while pair < len(network.source) and network.source[pair] == source:
            target, demand = network.target[pair], network.demand[pair]
            margin = 1 - cost_to(tree, target)
            surplus += demand * (max(margin, 0.0) if is_exact else 1.0)
            if margin > -softness:
                flow[tree.cheapest[target]] = demand * min(0.5 + 0.5 * margin / softness, 1.0)
            pair += 1
        for label in range(labels - 1, 0, -1):
            load[network.resource[tree.via[label]]] += flow[label]
            flow[tree.parent[label]] += flow[label]
            flow[label] = 0
        flow[0] = 0
    return surplus
