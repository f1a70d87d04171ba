"""The route with the fewest arcs on any of 64 wavelengths, found in one breadth-first search."""

from typing import NamedTuple

import numpy as np

from ..engine.jit import NONE, ONE, Array, Mask, signed, span, step
from ..engine.network import Network
from ..engine.records import record


@record
class Frontier(NamedTuple):
    """A breadth-first search from the target backwards, on many wavelengths at once."""

    node: Array  # the queue
    mask: Array  # by queue entry: the wavelengths that reach the node at that level
    level_end: Array
    seen: Array  # by node
    arriving: Array  # by node: the wavelengths that reach it in the level being built


def make_frontier(nodes: int, max_hops: int) -> Frontier:
    entries = nodes * min(64, max_hops + 1) + 2
    return Frontier(
        node=np.zeros(entries, np.uint32),
        mask=np.zeros(entries, np.uint64),
        level_end=np.zeros(max_hops + 2, np.int64),
        seen=np.zeros(nodes, np.uint64),
        arriving=np.zeros(nodes, np.uint64),
    )


@step
def search(
    network: Network, frontier: Frontier, free: Array, mode: int, longest: int, route: Array
) -> tuple[Mask, int]:
    """(wavelength, hops) of the best route of at most `longest` arcs, or (none, `longest` + 1)."""
    source = network.source[mode]
    target = network.target[mode]
    leaving = NONE
    for arc in span(network.first_out[source], network.first_out[source + 1]):
        leaving |= free[arc]
    hops, entries = _spread(network, frontier, free, source, target, leaving, longest)
    reaching = frontier.seen[source]
    chosen = reaching & (~reaching + ONE)
    if chosen != NONE:
        _trace(network, frontier, free, source, chosen, hops, route)
    for entry in span(0, entries):
        frontier.seen[frontier.node[entry]] = NONE
    return chosen, hops if chosen != NONE else longest + 1


@step
def _spread(
    network: Network,
    frontier: Frontier,
    free: Array,
    source: int,
    target: int,
    wavelengths: Mask,
    longest: int,
) -> tuple[int, int]:
    """Grow levels from the target until one holds the source. Returns (levels, queue length)."""
    from_source = network.hops[source]
    frontier.node[0] = target
    frontier.mask[0] = wavelengths
    frontier.seen[target] = wavelengths
    frontier.level_end[0] = 1
    level = 0
    begin = NONE
    end = ONE
    while begin < end and frontier.seen[source] == NONE:
        level += 1
        queued = end
        for entry in span(begin, end):
            node = frontier.node[entry]
            reached = frontier.mask[entry]
            for slot in span(network.first_in[node], network.first_in[node + 1]):
                arc = network.in_arcs[slot]
                tail = network.in_tails[slot]
                # Arithmetic, as a branch here would be mispredicted half the time.
                in_range = NONE - np.uint64(from_source[tail] <= longest - level)
                fresh = reached & free[arc] & ~frontier.seen[tail] & in_range
                before = frontier.arriving[tail]
                frontier.arriving[tail] = before | fresh
                frontier.node[queued] = tail
                queued += np.uint64((before == NONE) & (fresh != NONE))
        for entry in span(end, queued):
            node = frontier.node[entry]
            frontier.mask[entry] = frontier.arriving[node]
            frontier.seen[node] |= frontier.arriving[node]
            frontier.arriving[node] = NONE
        begin = end
        end = queued
        frontier.level_end[level] = end
    return level, signed(end)


@step
def _trace(
    network: Network,
    frontier: Frontier,
    free: Array,
    source: int,
    chosen: Mask,
    hops: int,
    route: Array,
) -> None:
    """Walk from the source down the levels, by the first arc that fits."""
    node = source
    for hop in range(hops):
        level = hops - 1 - hop
        for entry in span(frontier.level_end[level - 1] if level else 0, frontier.level_end[level]):
            frontier.arriving[frontier.node[entry]] = frontier.mask[entry]
        arc = np.uint64(network.first_out[node])
        while free[arc] & frontier.arriving[network.head[arc]] & chosen == NONE:
            arc += ONE
        route[hop] = arc
        node = network.head[arc]
        for entry in span(frontier.level_end[level - 1] if level else 0, frontier.level_end[level]):
            frontier.arriving[frontier.node[entry]] = NONE
