"""An instance as the arrays that kernels and models work on."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...instances import Instance, Solution
from ...instances.labels import LabelFinder
from .jit import Array, kernel, span

UNREACHABLE = 30_000  # more hops than any route has, with room to add to it in 16 bits


class Network(NamedTuple):
    """Each fibre is an arc. Arcs are sorted by tail, and otherwise keep the instance's order.

    A pair is a (source, target) that has both requests and a route. Pairs are sorted by source.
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


class Routes(NamedTuple):
    """Route r serves pair[r] over arcs[first_arc[r] : first_arc[r + 1]]."""

    pair: Array
    first_arc: Array
    arcs: Array


class PackedSolution(NamedTuple):
    """A solution in arrays: routes, and a wavelength for each."""

    routes: Routes
    wavelength: Array

    @property
    def accepted(self) -> int:
        return len(self.wavelength)


def build_network(instance: Instance) -> Network:
    number = {node: index for index, node in enumerate(instance.nodes)}
    ends = np.array([(number[u], number[v]) for u, v in instance.arcs], np.uint32).reshape(-1, 2)
    tail, head = ends[np.argsort(ends[:, 0], kind="stable")].T.copy()
    in_arcs = np.argsort(head, kind="stable").astype(np.uint32)
    nodes = np.arange(len(number) + 1)
    first_out = np.searchsorted(tail, nodes).astype(np.uint32)
    first_in = np.searchsorted(head[in_arcs], nodes).astype(np.uint32)
    hops = np.full((len(number), len(number)), UNREACHABLE, np.int16)
    _fill_hops(first_out, head, hops, np.empty(len(number), np.uint32))
    source, target = (
        np.fromiter((number[pair[end]] for pair in instance.demands), np.uint32) for end in (0, 1)
    )
    demand = np.fromiter(instance.demands.values(), np.int32)
    served = hops[source, target] < UNREACHABLE
    pairs = source[served], target[served], demand[served]
    return Network(tail, head, first_out, first_in, in_arcs, hops, *pairs)


@kernel
def _fill_hops(first_out: Array, head: Array, hops: Array, queue: Array) -> None:
    for source in range(len(hops)):
        hops[source, source] = 0
        queue[0] = source
        done, queued = 0, 1
        while done < queued:
            node = queue[done]
            done += 1
            for arc in span(first_out[node], first_out[node + 1]):
                if hops[source, head[arc]] == UNREACHABLE:
                    hops[source, head[arc]] = hops[source, node] + 1
                    queue[queued] = head[arc]
                    queued += 1


def paper_hop_limit(network: Network) -> int:
    """max(diameter, floor(sqrt(links))), where a link is two arcs."""
    diameter = network.hops.max(where=network.hops < UNREACHABLE, initial=0)
    return max(int(diameter), math.isqrt(len(network.tail) // 2))


def pack_routes(pairs: list[int], routes: list[list[int]]) -> Routes:
    first_arc = np.cumsum([0, *map(len, routes)], dtype=np.int64)
    arcs = np.array([arc for route in routes for arc in route], np.uint32)
    return Routes(np.array(pairs, np.uint32), first_arc, arcs)


def empty_solution() -> PackedSolution:
    return PackedSolution(pack_routes([], []), np.empty(0, np.int32))


def unpack(instance: Instance, network: Network, plan: PackedSolution) -> Solution:
    nodes = instance.nodes
    heads = [nodes[head] for head in network.head[plan.routes.arcs].tolist()]
    sources = network.source[plan.routes.pair].tolist()
    extents = pairwise(plan.routes.first_arc.tolist())
    return Solution(
        ((nodes[source], *heads[start:stop]), wavelength)
        for source, (start, stop), wavelength in zip(
            sources, extents, plan.wavelength.tolist(), strict=True
        )
    )


def pack(instance: Instance, network: Network, solution: Solution) -> PackedSolution:
    """For a solution that is known to be valid."""
    finder = LabelFinder(instance.nodes)
    number = {node: index for index, node in enumerate(instance.nodes)}
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    pair_of = {pair: index for index, pair in enumerate(ends)}
    fibres = defaultdict(list)
    for arc, link in enumerate(zip(network.tail.tolist(), network.head.tolist(), strict=True)):
        fibres[link].append(arc)
    taken: dict[tuple[tuple[int, int], int], int] = defaultdict(int)
    pairs, routes = [], []
    for labels, wavelength in solution:
        path = [number[finder.find(label)] for label in labels]
        pairs.append(pair_of[path[0], path[-1]])
        routes.append([fibres[link][taken[link, wavelength]] for link in pairwise(path)])
        for link in pairwise(path):
            taken[link, wavelength] += 1
    wavelengths = np.array([wavelength for _, wavelength in solution], np.int32)
    return PackedSolution(pack_routes(pairs, routes), wavelengths)
