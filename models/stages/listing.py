"""Lists every lightpath that a better solution could hold.

Prices prove a bound, and each lightpath of a solution lowers it by what it wastes: its cost above
its demand's cheapest, or above its gain. So none wastes more than the gap.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ...heuristics.building_blocks import Array, Network

Listed = tuple[int, range, list[int]]  # a demand, its slots and its arcs
MOST_LISTED = 20_000  # HiGHS gets nowhere with more
_MOST_STEPS = 300_000
_ROUNDING = 1e-3  # of a gain: the most by which the bound may be too low


class Incomplete(Exception):
    """There are too many routes, or the bound had missed a cheap one."""


def lightpaths_within(
    network: Network,
    costs: Callable[[int], Array],
    cheapest: Array,
    gap: float,
    checkpoint: Callable[[], None],
) -> Iterator[Listed]:
    """Those that cost at most `gap` more than their mode's `cheapest`.

    `costs` gives those of a width, as [arc, first slot]. None is listed on a route that a narrower
    mode reaches.
    """
    allowed = cheapest + gap + _ROUNDING
    steps = 0
    heads = network.head.tolist()
    metres = network.metres.tolist()
    for mode in range(len(allowed)):
        checkpoint()
        demand, width, target = (
            int(a[mode]) for a in (network.demand, network.width, network.target)
        )
        window = costs(width)
        limit = allowed[mode] - _to_target(network, window, target)
        reach = (
            network.reach[mode] - _to_target(network, 1.0 * network.metres[:, None], target)[:, 0]
        )
        least = network.reach[mode - 1] + 1 if mode > network.first_mode[demand] else 0
        stack = [([int(network.source[mode])], list[int](), np.zeros(window.shape[1]), 0)]
        while stack:
            nodes, arcs, spent, length = stack.pop()
            if nodes[-1] == target:
                if spent.min() < cheapest[mode] - _ROUNDING / network.requests.sum():
                    raise Incomplete
                for first in np.flatnonzero(spent <= allowed[mode]).tolist() * bool(
                    length >= least
                ):
                    yield demand, range(first, first + width), arcs
                continue
            for arc in range(*network.first_out[nodes[-1] : nodes[-1] + 2].tolist()):
                head = heads[arc]
                further = length + metres[arc]
                if head in nodes or further > reach[head]:
                    continue
                if (steps := steps + 1) > _MOST_STEPS:
                    raise Incomplete
                if ((total := spent + window[arc]) <= limit[head]).any():
                    stack.append(([*nodes, head], [*arcs, arc], total, further))


def _to_target(network: Network, cost: Array, target: int) -> Array:
    """[node, column]: the least sum of that column of `cost`, by Bellman and Ford."""
    least = np.full((len(network.hops), cost.shape[1]), np.inf)
    least[target] = 0
    while True:
        before = least.copy()
        np.minimum.at(least, network.tail, cost + least[network.head])
        if np.array_equal(before, least):
            return least
