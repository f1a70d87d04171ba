"""An instance as the arrays that kernels and models work on."""

import math
from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.instance import reach_in_metres
from ...instances.limits import MAX_CHANNELS, MAX_WAVELENGTHS
from .jit import NONE, ONE, Array, bit, check, kernel, lowest_bit, span

UNREACHABLE = 30_000  # more hops than any route has, with room to add to it in 16 bits


class Network(NamedTuple):
    """Each fibre is an arc. Arcs are sorted by tail, and otherwise keep the instance's order.

    A pair is a (source, target) that has both requests and a route. Pairs are sorted by source.
    The rules come down to three things: an arc uses a resource, which it may share with its
    twin; a channel may be closed; and a route has a length.
    """

    tail: Array
    head: Array
    first_out: Array  # the arcs out of v are first_out[v] to first_out[v + 1]
    first_in: Array  # those into v are in_arcs[first_in[v] : first_in[v + 1]]
    in_arcs: Array
    hops: Array  # hops[u, v] in the empty network
    source: Array
    target: Array
    demand: Array
    resource: Array  # by arc
    twin: Array  # by arc: the other arc of its resource, or itself
    closed: Array  # a row (arc, wavelength) for each lit channel
    metres: Array  # by arc; all 0 where there is no reach
    reach: int
    mean_hops: float  # of a request, in the empty network
    resources: int
    diameter: int


def build_network(instance: Instance, halt: Array) -> Network:
    number = {node: index for index, node in enumerate(instance.nodes)}
    reach, metres = reach_in_metres(instance)
    arcs = sorted(instance.arcs, key=lambda arc: number[arc[0]])
    tail, head = (np.fromiter((number[arc[end]] for arc in arcs), np.uint32) for end in (0, 1))
    in_arcs = np.argsort(head, kind="stable").astype(np.uint32)
    nodes = np.arange(len(number) + 1)
    first_out = np.searchsorted(tail, nodes).astype(np.uint32)
    first_in = np.searchsorted(head[in_arcs], nodes).astype(np.uint32)
    hops = np.full((len(number), len(number)), UNREACHABLE, np.int16)
    scratch = np.zeros((3, len(number)), np.uint64), np.zeros((2, len(number)), np.uint32)
    diameter = _fill_hops(first_in, tail[in_arcs], hops, *scratch, halt)
    check(halt)
    demands = instance.demands
    if unroutable := instance.unroutable:
        demands = {pair: count for pair, count in demands.items() if pair not in unroutable}
    source, target = (np.fromiter((number[p[end]] for p in demands), np.uint32) for end in (0, 1))
    twin = np.arange(len(arcs), dtype=np.uint32)
    if instance.bidirectional:  # the k-th fibre from u to v goes with the k-th from v to u
        twin[np.lexsort((head, tail))] = np.lexsort((tail, head))
    owners, resource = np.unique(np.minimum(twin, np.arange(len(arcs))), return_inverse=True)
    fibres = parallel_arcs(tail, head) if instance.lit else {}
    closed = [
        (arc, wavelength)
        for (u, v, wavelength), count in Counter(instance.lit).items()
        for arc in fibres[number[u], number[v]][:count]
    ]
    demand = np.fromiter(demands.values(), np.int32)
    return Network(
        *(tail, head, first_out, first_in, in_arcs, hops, source, target),
        demand=demand,
        resource=resource.astype(np.uint32),
        twin=twin,
        closed=np.array(closed, np.int64).reshape(-1, 2),
        metres=np.fromiter(map(metres.__getitem__, arcs), np.int64),
        reach=reach or 0,
        mean_hops=float(demand @ (1.0 * hops[source, target])) / max(int(demand.sum()), 1),
        resources=len(owners),
        diameter=diameter,
    )


def parallel_arcs(tail: Array, head: Array) -> dict[tuple[int, int], list[int]]:
    fibres = defaultdict(list)
    for arc, ends in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
        fibres[ends].append(arc)
    return fibres


@kernel
def _fill_hops(
    first_in: Array, in_tail: Array, hops: Array, masks: Array, queues: Array, halt: Array
) -> int:
    """Breadth-first searches back from 64 targets at once. Returns the longest distance."""
    seen, arriving, leaving, diameter = masks[0], masks[1], masks[2], 0
    for first in range(0, len(hops), 64):
        for node in range(len(hops)):
            seen[node] = NONE
        level, queued = 0, min(64, len(hops) - first)
        for entry in range(queued):
            queues[0, entry], arriving[first + entry] = first + entry, bit(entry)
        while queued and not halt[0]:
            diameter = max(diameter, level)
            current, following, queued = queues[level & 1][:queued], queues[~level & 1], 0
            for node in current:
                fresh = leaving[node] = arriving[node]
                seen[node], arriving[node] = seen[node] | fresh, NONE
                while fresh:
                    hops[node, first + lowest_bit(fresh)] = level
                    fresh &= fresh - ONE
            for node in current:
                for slot in span(first_in[node], first_in[node + 1]):
                    tail = in_tail[slot]
                    fresh = leaving[node] & ~seen[tail]
                    if fresh and not arriving[tail]:
                        following[queued], queued = tail, queued + 1
                    arriving[tail] |= fresh
            level += 1
    return diameter


def paper_hop_limit(network: Network) -> int:
    """max(diameter, floor(sqrt(links))), where a link is two arcs.

    Under a reach there is none, as the only route that is short enough may have many hops.
    """
    if network.metres.any():
        return len(network.hops)
    return max(network.diameter, math.isqrt(len(network.tail) // 2))


def most_wavelengths(network: Network) -> int:
    return min(MAX_WAVELENGTHS, MAX_CHANNELS // max(len(network.tail), 1))


def without_reach(network: Network) -> Network:
    return network._replace(metres=np.zeros_like(network.metres))


def open_channels(network: Network, wavelengths: int) -> Array:
    """[word, arc]: a bit for each of the word's 64 wavelengths that exists and is not lit."""
    sizes = (min(64, wavelengths - first) for first in range(0, wavelengths, 64))
    words = np.array([2**size - 1 for size in sizes], np.uint64)
    masks = np.repeat(words[:, None], len(network.tail), axis=1)
    arc, wavelength = network.closed.T
    close_channels(network, masks, arc, wavelength)
    return masks


def close_channels(network: Network, masks: Array, arc: Array, wavelength: Array) -> None:
    """Clears the bit of each arc's wavelength, on its twin too."""
    for way in (arc, network.twin[arc]):
        np.bitwise_and.at(masks, (wavelength >> 6, way), ~(ONE << (wavelength & 63).astype("u8")))


def capacities(network: Network, wavelengths: int) -> Array:
    """By resource: its channels that are not lit."""
    lit = np.bincount(network.resource[network.closed[:, 0]], minlength=network.resources)
    return np.asarray(wavelengths - lit, np.float64)
