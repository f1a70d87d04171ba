"""A solution as arrays."""

from typing import NamedTuple

import numpy as np

from .jit import Array
from .network import Network
from .records import record


@record
class Routes(NamedTuple):
    """Route r is for mode[r], over arcs[first_arc[r] : first_arc[r + 1]]."""

    mode: Array
    first_arc: Array
    arcs: Array

    def select(self, chosen: Array) -> "Routes":
        """Some of them, by a mask or by their numbers in any order."""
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
        mode += is_short
    return routes._replace(mode=mode)


@record
class PackedSolution(NamedTuple):
    routes: Routes
    wavelength: Array  # by route: its first slot

    @property
    def accepted(self) -> int:
        return len(self.wavelength)

    def value(self, network: Network) -> int:
        """What makes one solution better than another."""
        return int(network.value[self.routes.mode].sum())

    def served(self, network: Network) -> Array:
        """By demand: its lightpaths."""
        return np.bincount(network.demand[self.routes.mode], minlength=len(network.requests))

    def ends(self, network: Network) -> Array:
        """By lightpath: the least W that holds it."""
        return np.asarray(self.wavelength + network.width[self.routes.mode])

    def channels(self, network: Network) -> tuple[Array, Array]:
        """The arc and the slot of each that it takes."""
        mode, first_arc, arcs = self.routes
        hops = np.diff(first_arc)
        first = np.repeat(self.wavelength, hops)
        width = np.repeat(network.width[mode], hops)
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


def blank_routes(routes: int, hops: int) -> Routes:
    """Room for a kernel to fill."""
    return Routes(
        mode=np.zeros(routes, np.uint32),
        first_arc=np.zeros(routes + 1, np.int64),
        arcs=np.zeros(hops, np.uint32),
    )


def blank_solution(lightpaths: int, hops: int) -> PackedSolution:
    return PackedSolution(blank_routes(lightpaths, hops), np.zeros(lightpaths, np.int32))


def filled_part(solution: PackedSolution, accepted: int) -> PackedSolution:
    """A copy of the first `accepted` lightpaths."""
    mode, first_arc, arcs = solution.routes
    routes = Routes(
        mode=mode[:accepted].copy(),
        first_arc=first_arc[: accepted + 1].copy(),
        arcs=arcs[: first_arc[accepted]].copy(),
    )
    return PackedSolution(routes, solution.wavelength[:accepted].copy())


def place_in_demand(demand: Array) -> Array:
    """For each lightpath, how many of its demand come before it."""
    order = np.argsort(demand, kind="stable")
    place = np.empty(len(demand), np.int64)
    place[order] = np.arange(len(demand)) - np.searchsorted(demand[order], demand[order])
    return place


def has_overlaps(network: Network, solution: PackedSolution) -> bool:
    if not len(network.closed) or network.width.max(initial=1) == 1:
        return False
    arc, slot = np.hstack([solution.channels(network), network.closed.T])
    return len(np.unique(slot * network.resources + network.resource[arc])) < len(arc)
