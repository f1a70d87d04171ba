"""The fewest hops between all nodes."""

import numpy as np

from .jit import NONE, ONE, Array, bit, check, kernel, lowest_bit, span

UNREACHABLE = 30_000  # more hops than any route has, with room to add to it in 16 bits


def all_hops(first_in: Array, in_tails: Array, halt: Array) -> tuple[Array, int]:
    """hops[u, v], and the most of them between two nodes that have a route."""
    nodes = len(first_in) - 1
    hops = np.full((nodes, nodes), UNREACHABLE, np.int16)
    masks = np.zeros((3, nodes), np.uint64)
    queues = np.zeros((2, nodes), np.uint32)
    diameter = _fill_hops(first_in, in_tails, hops, masks, queues, halt)
    check(halt)
    return hops, diameter


@kernel
def _fill_hops(
    first_in: Array, in_tail: Array, hops: Array, masks: Array, queues: Array, halt: Array
) -> int:
    """Breadth-first searches back from 64 targets at once. Returns the longest distance."""
    seen = masks[0]
    arriving = masks[1]
    leaving = masks[2]
    diameter = 0
    for first in range(0, len(hops), 64):
        for node in range(len(hops)):
            seen[node] = NONE
        level = 0
        queued = min(64, len(hops) - first)
        for entry in range(queued):
            queues[0, entry] = first + entry
            arriving[first + entry] = bit(entry)
        while queued and not halt[0]:
            diameter = max(diameter, level)
            current = queues[level & 1][:queued]
            following = queues[~level & 1]
            queued = 0
            for node in current:
                fresh = arriving[node]
                leaving[node] = fresh
                seen[node] |= fresh
                arriving[node] = NONE
                while fresh:
                    hops[node, first + lowest_bit(fresh)] = level
                    fresh &= fresh - ONE
            for node in current:
                for slot in span(first_in[node], first_in[node + 1]):
                    tail = in_tail[slot]
                    fresh = leaving[node] & ~seen[tail]
                    if fresh and not arriving[tail]:
                        following[queued] = tail
                        queued += 1
                    arriving[tail] |= fresh
            level += 1
    return diameter
