"""Borders across which many requests must pass on few fibres."""

from itertools import product

import numpy as np

from .dijkstra import costs_to_targets
from .jit import Array
from .network import Network, capacities, narrowest

_ROOTS = 32


def tightest_cut(network: Network, price: Array, halt: Array) -> Array:
    """By resource, 1 on the border that needs the most wavelengths of those tried, and else 0.

    Tried are the borders of the nodes nearest to an end of a dear resource, under these prices.
    """
    network = narrowest(network)
    slots = network.requests * network.width
    dearest = np.argsort(-price[network.resource], kind="stable")[: 4 * _ROOTS]
    ends = np.column_stack([network.tail[dearest], network.head[dearest]]).ravel()
    roots = ends[np.sort(np.unique(ends, return_index=True)[1])][:_ROOTS]
    cost = price[network.resource] + 1e-3 * price.mean()
    distance = costs_to_targets(network._replace(target=roots), cost, halt)
    lit = -capacities(network, 0)[network.resource]
    is_two_way = network.resources < len(network.tail)
    best = 0.0
    tightest = np.zeros(network.resources)
    for root, sign in product(roots, (1, -1)):
        rank = np.argsort(np.argsort(sign * distance[root], kind="stable"))
        tail = rank[network.tail]
        head = rank[network.head]
        source = rank[network.source]
        target = rank[network.target]
        crossing = _leaving(source, target, slots, len(rank))
        if is_two_way:
            crossing += _leaving(target, source, slots, len(rank))
        crossing += _leaving(tail, head, lit, len(rank))
        needed = crossing / np.maximum(_leaving(tail, head, np.ones(len(tail)), len(rank)), 1)
        last = needed.argmax()
        if needed[last] > best:
            best = needed[last]
            tightest = np.zeros(network.resources)
            tightest[network.resource[(tail <= last) & (last < head)]] = 1
    return tightest


def _leaving(start: Array, end: Array, weight: Array, nodes: int) -> Array:
    """For each k, the weight of what starts at a rank of at most k and ends above it."""
    weight = weight * (start < end)
    return np.cumsum(np.bincount(start, weight, nodes) - np.bincount(end, weight, nodes))
