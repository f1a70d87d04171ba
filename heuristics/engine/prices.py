"""Prices without a solver, by subgradient descent on the certificate's formula."""

import math
from typing import NamedTuple

import numpy as np

from .dijkstra import Tree, cheapest_routes, cost_of, grow, label_for, make_tree
from .jit import Array, check, kernel, span
from .network import Network, narrowest
from .run import Run

SETTLING_ROUNDS = 60  # with fewer, prices are rough
_SHARP = 0.002  # the least softness, which damps the swings between serving all and none
_WORK_A_SECOND = 5e7  # sources × arcs that `_route_all` gets through, on a slow core


class Prices(NamedTuple):
    """Prices by resource, for one channel. They and the bound are in the network's gains."""

    latest: Array  # smooth, and so the better guide for a search
    best: Array  # those that gave the lowest bound
    bound: float


def rounds_within(network: Network, seconds: float, most: int) -> int:
    """How many rounds fit in that time. It goes by sizes, so no result depends on the clock."""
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
    """Each round routes every demand in its cheapest mode.

    Resources loaded beyond their room get dearer and the others cheaper, by a factor that shrinks
    to nothing over the rounds. By default the prices come near the flow LP's. Otherwise a price
    settles at `crowding` × its load / its idle channels, and a demand whose cost is within the
    share `softness` of its gain is served in part.
    """
    tree = make_tree(network)
    load = np.zeros(network.resources)
    flow = np.zeros(len(tree.node))
    pull = np.zeros_like(load)
    level, best_bound = _best_even_price(narrowest(network), float(capacity.sum()))
    price = np.full_like(load, level)
    best = price
    densities = network.gain / network.width  # no price above these gains anything
    lowest = 1e-7 * densities.min(initial=1)
    highest = densities.max(initial=1e-30)
    # Large steps get far, but it takes rounds to damp the swings that they cause.
    first_step = max(0.3, 1.5 * min(rounds / SETTLING_ROUNDS, 160 / max(rounds, 1), 1))
    for done in range(rounds):
        remaining = 1 - done / rounds
        cost = price[network.resource]
        softer = softness + 0.1 * remaining**3
        surplus = _route_all(network, cost, softer, highest, tree, flow, load, halt)
        check(halt)
        if (bound := float(capacity @ price) + surplus) < best_bound:
            best = price
            best_bound = bound
        room = capacity * price / (price + crowding)
        pull = 0.7 * pull + 0.3 * np.minimum((load - room) / np.maximum(capacity, 1), 4)
        price = price * np.exp((0.003 + first_step * remaining**2) * pull)
        # np.clip would take longer than all else in a small round.
        price = np.minimum(np.maximum(price, lowest), 1.05 * highest)
    return Prices(price, best, best_bound)


def _best_even_price(network: Network, channels: float) -> tuple[float, float]:
    """(price, bound) if all resources cost the same. It is some demand's gain a channel."""
    size = network.width * network.hops[network.source, network.target]
    prices, level = np.unique(-network.gain / size, return_inverse=True)
    gains = np.bincount(level, network.requests * network.gain).cumsum()
    taken = np.bincount(level, network.requests * size).cumsum()
    bounds = gains - prices * (channels - taken)
    return (-float(prices[bounds.argmin()]), float(bounds.min())) if len(size) else (1.0, 0.0)


@kernel
def _route_all(
    network: Network,
    cost: Array,
    softness: float,
    highest: float,
    tree: Tree,
    flow: Array,
    load: Array,
    halt: Array,
) -> float:
    """Fill `load`, and return the sum of requests × max(0, gain − cost) over the demands."""
    for resource in range(len(load)):
        load[resource] = 0
    surplus = 0.0
    demand = 0
    first_mode = network.first_mode
    while demand < len(network.requests) and not halt[0]:
        source = network.source[first_mode[demand]]
        labels, is_exact = grow(tree, network, source, cost, highest * (1 + softness))
        while demand < len(network.requests) and network.source[first_mode[demand]] == source:
            least = np.inf
            way = 0
            width = 0
            for mode in span(first_mode[demand], first_mode[demand + 1]):
                label = label_for(tree, network, mode)
                own = network.width[mode] * cost_of(tree, label)
                if own < least:
                    least = own
                    way = label
                    width = network.width[mode]
            requests = network.requests[demand]
            gain = network.gain[first_mode[demand]]
            margin = 1 - least / gain
            surplus += requests * gain * (max(margin, 0.0) if is_exact else 1.0)
            if margin > -softness:
                flow[way] += requests * width * min(0.5 + 0.5 * margin / softness, 1.0)
            demand += 1
        for label in range(labels - 1, 0, -1):
            load[network.resource[tree.via[label]]] += flow[label]
            flow[tree.parent[label]] += flow[label]
            flow[label] = 0
        flow[0] = 0
    return surplus


def bound_in_units(network: Network, bound: float) -> int:
    """A bound in whole units of value, from one in gains that rounding may have lowered."""
    return math.floor(bound * network.typical * (1 + 1e-12) + 1e-6)


def price_and_route_once(run: Run) -> None:
    """For a rehearsal."""
    price = find_prices(run.network, np.ones(run.network.resources), 1, run.halt).latest
    cheapest_routes(run.network, price, np.ones(len(price)), run.halt)
