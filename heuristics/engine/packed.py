"""A solution as arrays, and the way to and from the labels that users see."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...instances import Instance, Lightpath, Solution
from ...instances.labels import LabelFinder
from ...instances.solution import unchecked_solution
from .jit import Array
from .network import Network, parallel_arcs


class Routes(NamedTuple):
    """Route r serves pair[r] over arcs[first_arc[r] : first_arc[r + 1]]."""

    pair: Array
    first_arc: Array
    arcs: Array


class PackedSolution(NamedTuple):
    routes: Routes
    wavelength: Array  # by route

    @property
    def accepted(self) -> int:
        return len(self.wavelength)

    def select(self, keep: Array) -> "PackedSolution":
        """The lightpaths whose entry in `keep` is true."""
        pair, first_arc, arcs = self.routes
        hops = np.diff(first_arc)
        ends = np.concatenate([[0], np.cumsum(hops[keep])])
        return PackedSolution(
            Routes(pair[keep], ends, arcs[np.repeat(keep, hops)]), self.wavelength[keep]
        )


def empty_solution() -> PackedSolution:
    return blank_solution(0, 0)


def joined(first: PackedSolution, second: PackedSolution) -> PackedSolution:
    one, other = first.routes, second.routes
    pair, arcs = np.concatenate([one.pair, other.pair]), np.concatenate([one.arcs, other.arcs])
    first_arc = np.concatenate([one.first_arc, one.first_arc[-1] + other.first_arc[1:]])
    wavelength = np.concatenate([first.wavelength, second.wavelength])
    return PackedSolution(Routes(pair, first_arc, arcs), wavelength)


def blank_solution(lightpaths: int, hops: int) -> PackedSolution:
    """Room for a kernel to fill."""
    pair, first_arc = np.zeros(lightpaths, np.uint32), np.zeros(lightpaths + 1, np.int64)
    routes = Routes(pair, first_arc, np.zeros(hops, np.uint32))
    return PackedSolution(routes, np.zeros(lightpaths, np.int32))


def filled_part(solution: PackedSolution, accepted: int) -> PackedSolution:
    """A copy of the first `accepted` lightpaths."""
    pair, first_arc, arcs = solution.routes
    used = pair[:accepted], first_arc[: accepted + 1], arcs[: first_arc[accepted]]
    routes = Routes(*(part.copy() for part in used))
    return PackedSolution(routes, solution.wavelength[:accepted].copy())


def unpack(instance: Instance, network: Network, packed: PackedSolution) -> Solution:
    labels = np.fromiter(instance.nodes, object, len(instance.nodes))
    head, arcs = labels[network.head], packed.routes.arcs
    sources = labels[network.source[packed.routes.pair]].tolist()
    extents = pairwise(packed.routes.first_arc.tolist())
    return unchecked_solution(
        Lightpath((source, *head[arcs[start:stop]].tolist()), wavelength)
        for source, (start, stop), wavelength in zip(
            sources, extents, packed.wavelength.tolist(), strict=True
        )
    )


def pack(instance: Instance, network: Network, solution: Solution) -> PackedSolution:
    """For a solution that is known to be valid."""
    finder = LabelFinder(instance.nodes)
    number = {node: index for index, node in enumerate(instance.nodes)}
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    pair_of = {pair: index for index, pair in enumerate(ends)}
    fibres, resource = parallel_arcs(network.tail, network.head), network.resource.tolist()
    # Parallel fibres are taken in order, and are counted under the first one's resource.
    group = {arc: resource[arcs[0]] for arcs in fibres.values() for arc in arcs}
    taken = Counter((group[arc], wavelength) for arc, wavelength in network.closed.tolist())
    pairs, first_arc, arcs = [], [0], []
    for labels, wavelength in solution:
        path = [number[node] for node in finder.find_all(labels)]
        path = path if (path[0], path[-1]) in pair_of else path[::-1]
        pairs.append(pair_of[path[0], path[-1]])
        for parallel in map(fibres.__getitem__, pairwise(path)):
            arcs.append(parallel[taken[group[parallel[0]], wavelength]])
            taken[group[parallel[0]], wavelength] += 1
        first_arc.append(len(arcs))
    routes = Routes(np.array(pairs, np.uint32), np.array(first_arc), np.array(arcs, np.uint32))
    return PackedSolution(routes, np.array([w for _, w in solution], np.int32))
