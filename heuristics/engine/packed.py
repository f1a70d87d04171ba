"""A solution as arrays, and the way to and from the labels that users see."""

from collections.abc import Iterable
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from ...instances import Instance, Lightpath, Solution
from ...instances.instance import is_listed
from ...instances.labels import LabelFinder
from ...instances.solution import starting_at, unchecked_solution
from ...instances.verifier import named_solution
from .jit import Array
from .network import Network, fibres_along, kinds_by_arc, parallel_arcs


class Routes(NamedTuple):
    """Route r is for mode[r], over arcs[first_arc[r] : first_arc[r + 1]]."""

    mode: Array
    first_arc: Array
    arcs: Array

    def select(self, chosen: Array) -> "Routes":
        """By a mask, or by their numbers in any order."""
        starts = self.first_arc[:-1][chosen]
        hops = np.diff(self.first_arc)[chosen]
        first_arc = np.concatenate([[0], np.cumsum(hops)])
        places = np.repeat(starts - first_arc[:-1], hops) + np.arange(first_arc[-1])
        return Routes(self.mode[chosen], first_arc, self.arcs[places])

    def turned(self) -> "Routes":
        """With each one's arcs in the opposite order."""
        first = self.first_arc[:-1]
        ends = self.first_arc[1:]
        places = np.repeat(first + ends - 1, ends - first) - np.arange(self.first_arc[-1])
        return self._replace(arcs=self.arcs[places])

    def sums(self, by_arc: Array) -> Array:
        along = by_arc[self.arcs[: self.first_arc[-1]]]
        return np.add.reduceat(along, self.first_arc[:-1]) if len(along) else along


def joined_routes(*parts: Routes) -> Routes:
    hops = np.concatenate([[0], *(np.diff(part.first_arc) for part in parts)])
    arcs = np.concatenate([part.arcs[: part.first_arc[-1]] for part in parts])
    return Routes(np.concatenate([part.mode for part in parts]), np.cumsum(hops), arcs)


def in_narrowest_modes(network: Network, routes: Routes) -> Routes:
    """Each in its demand's first mode that reaches as far."""
    if len(network.requests) == len(network.demand):
        return routes
    mode = network.first_mode[network.demand[routes.mode]]
    metres = routes.sums(network.metres)
    while (is_short := network.reach[mode] < metres).any():
        mode = mode + is_short
    return routes._replace(mode=mode)


class PackedSolution(NamedTuple):
    routes: Routes
    wavelength: Array  # by route: its first slot

    @property
    def accepted(self) -> int:
        return len(self.wavelength)

    def value(self, network: Network) -> int:
        """What makes one solution better than another."""
        return int(network.value[self.routes.mode].sum())

    def ends(self, network: Network) -> Array:
        """By lightpath: the least W that holds it."""
        return np.asarray(self.wavelength + network.width[self.routes.mode])

    def channels(self, network: Network) -> tuple[Array, Array]:
        """The arc and the slot of each that it takes."""
        mode, first_arc, arcs = self.routes
        first, width = (
            np.repeat(a, np.diff(first_arc)) for a in (self.wavelength, network.width[mode])
        )
        slots = np.repeat(first - (np.cumsum(width) - width), width) + np.arange(width.sum())
        return np.repeat(arcs[: first_arc[-1]], width), slots

    def select(self, keep: Array) -> "PackedSolution":
        """The lightpaths whose entry in `keep` is true."""
        return PackedSolution(self.routes.select(keep), self.wavelength[keep])


def empty_solution() -> PackedSolution:
    return blank_solution(0, 0)


def joined(first: PackedSolution, second: PackedSolution) -> PackedSolution:
    wavelength = np.concatenate([first.wavelength, second.wavelength])
    return PackedSolution(joined_routes(first.routes, second.routes), wavelength)


def blank_solution(lightpaths: int, hops: int) -> PackedSolution:
    """Room for a kernel to fill."""
    mode = np.zeros(lightpaths, np.uint32)
    first_arc = np.zeros(lightpaths + 1, np.int64)
    routes = Routes(mode, first_arc, np.zeros(hops, np.uint32))
    return PackedSolution(routes, np.zeros(lightpaths, np.int32))


def filled_part(solution: PackedSolution, accepted: int) -> PackedSolution:
    """A copy of the first `accepted` lightpaths."""
    mode, first_arc, arcs = solution.routes
    used = mode[:accepted], first_arc[: accepted + 1], arcs[: first_arc[accepted]]
    routes = Routes(*(part.copy() for part in used))
    return PackedSolution(routes, solution.wavelength[:accepted].copy())


def place_in_demand(demand: Array) -> Array:
    """For each lightpath, how many of its demand come before it."""
    order = np.argsort(demand, kind="stable")
    place = np.empty(len(demand), np.int64)
    place[order] = np.arange(len(demand)) - np.searchsorted(demand[order], demand[order])
    return place


def unpack(instance: Instance, network: Network, packed: PackedSolution) -> Solution:
    """Like demands are served in the order of the instance's list."""
    labels = np.fromiter(instance.nodes, object, len(instance.nodes))
    mode, first_arc, arcs = packed.routes
    head = labels[network.head]
    firsts = packed.wavelength.tolist()
    extents = list(pairwise(first_arc.tolist()))
    sources = labels[network.source[mode]].tolist()
    paths = (
        (source, *head[arcs[start:stop]].tolist())
        for source, (start, stop) in zip(sources, extents, strict=True)
    )
    fibres: Iterable[tuple[int, ...] | None] = repeat(None)
    if kind_of := kinds_by_arc(instance, network.tail, network.head):
        fibres = (fibres_along(kind_of, arcs[start:stop].tolist()) for start, stop in extents)
    if not is_listed(instance):
        return unchecked_solution(map(Lightpath, paths, firsts, repeat(1), repeat(None), fibres))
    demand = network.demand[mode]
    first_request = np.cumsum(network.requests) - network.requests
    numbers = network.numbers[first_request[demand] + place_in_demand(demand)].tolist()
    lightpaths = map(Lightpath, paths, firsts, network.width[mode].tolist(), numbers, fibres)
    return unchecked_solution(
        starting_at(instance.demand_list[number].source, lightpath)
        for number, lightpath in zip(numbers, lightpaths, strict=True)
    )


def pack(instance: Instance, network: Network, solution: Solution) -> PackedSolution:
    """For a solution that is known to be valid.

    Lit channels hold the first of parallel fibres. So where a wide lightpath fits only with them
    placed otherwise, it overlaps here; see `has_overlaps`.
    """
    finder = LabelFinder(instance.nodes)
    solution = named_solution(instance, solution)
    number = {node: index for index, node in enumerate(instance.nodes)}
    paths = [[number[node] for node in finder.find_all(path)] for path, _ in solution]
    mode = _first_modes(instance, network, solution, paths)
    fibres = parallel_arcs(network.tail, network.head)
    resource = network.resource.tolist()
    kind_of = kinds_by_arc(instance, network.tail, network.head)
    taken = {(resource[arc], wavelength) for arc, wavelength in network.closed.tolist()}
    routes: list[list[int]] = [[] for _ in paths]
    for index in sorted(range(len(paths)), key=lambda i: solution.lightpaths[i].wavelength):
        numbered = solution.lightpaths[index]._replace(path=tuple(paths[index]))
        lightpath = starting_at(network.source[mode[index]], numbered)
        slots = range(lightpath.wavelength, lightpath.wavelength + lightpath.slots)
        for hop, kind in zip(pairwise(lightpath.path), lightpath.fibres or repeat(0), strict=False):
            parallel = [arc for arc in fibres[hop] if kind_of.get(arc, 0) == kind]
            free = (a for a in parallel if taken.isdisjoint(zip(repeat(resource[a]), slots)))
            routes[index].append(arc := next(free, parallel[-1]))
            taken.update(zip(repeat(resource[arc]), slots) if len(parallel) > 1 else ())
    arcs = np.array([arc for route in routes for arc in route], np.uint32)
    packed = Routes(np.array(mode, np.uint32), np.cumsum([0, *map(len, routes)]), arcs)
    firsts = np.array([first for _, first in solution], np.int32)
    return PackedSolution(in_narrowest_modes(network, packed), firsts)


def _first_modes(
    instance: Instance, network: Network, solution: Solution, paths: list[list[int]]
) -> list[int]:
    """By lightpath: its demand's."""
    if is_listed(instance):
        first_modes = np.repeat(network.first_mode[:-1], network.requests).tolist()
        of_number = dict(zip(network.numbers.tolist(), first_modes, strict=True))
        return [of_number[each.demand] for each in solution]
    ends = zip(network.source.tolist(), network.target.tolist(), strict=True)
    of_pair = {pair: index for index, pair in enumerate(ends)}
    return [of_pair[(p[0], p[-1]) if (p[0], p[-1]) in of_pair else (p[-1], p[0])] for p in paths]


def has_overlaps(network: Network, solution: PackedSolution) -> bool:
    if not len(network.closed) or network.width.max(initial=1) == 1:
        return False
    arc, slot = np.hstack([solution.channels(network), network.closed.T])
    return len(np.unique(slot * network.resources + network.resource[arc])) < len(arc)
