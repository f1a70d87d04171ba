"""A solution that local search can change in place: who holds each resource on each wavelength."""

from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, span, step
from ..engine.lanes import LANES, MOST, aligned
from ..engine.network import Network
from ..engine.packed import PackedSolution, blank_solution, filled_part
from ..engine.records import record

NO_ARC = -1
BYTES_A_CHANNEL = 24
_CLOSED = -2


@record
class LinkedRoutes(NamedTuple):
    """Lightpaths as linked lists. Each is known by its wavelength and its first arc."""

    mode: Array  # [wavelength, arc]: that of the lightpath that starts there, or -1
    next_arc: Array  # [wavelength, arc]


@record
class Channels(NamedTuple):
    """The last two are [resource, wavelength], so that a resource's wavelengths load as lanes."""

    resource: Array  # by arc
    holder: Array  # a tag for the lightpath there, or NO_ARC
    worth: Array  # of that lightpath; 0 if free, and MOST if closed


@record
class Occupancy(NamedTuple):
    routes: LinkedRoutes
    first_arc: Array  # [wavelength, resource]: of the lightpath there, or NO_ARC
    channels: Channels
    best: LinkedRoutes
    changed: Array  # by wavelength: whether it differs from `best`


def make_occupancy(network: Network, wavelengths: int, start: PackedSolution) -> Occupancy:
    """Its lightpaths have no worth yet."""
    width = -(-wavelengths // LANES) * LANES
    holder = aligned(network.resources, width, NO_ARC)
    worth = aligned(network.resources, width, 0)
    lit = network.resource[network.closed[:, 0]], network.closed[:, 1]
    for closed in (lit, np.s_[:, wavelengths:]):
        holder[closed] = _CLOSED
        worth[closed] = MOST
    routes = _no_routes(wavelengths, len(network.tail))
    best = _no_routes(wavelengths, len(network.tail))
    first_arc = np.full((wavelengths, network.resources), NO_ARC, np.int32)
    demand, ends, arcs = start.routes
    arcs = arcs[: ends[-1]].astype(np.int32)
    hops = np.diff(ends)
    wavelength = np.repeat(start.wavelength, hops)
    first = np.repeat(arcs[ends[:-1]], hops)
    routes.mode[start.wavelength, arcs[ends[:-1]]] = demand
    following = np.roll(arcs, -1)
    following[ends[1:] - 1] = NO_ARC
    routes.next_arc[wavelength, arcs] = following
    first_arc[wavelength, network.resource[arcs]] = first
    holder[network.resource[arcs], wavelength] = first & MOST
    channels = Channels(network.resource, holder, worth)
    return Occupancy(routes, first_arc, channels, best, np.ones(wavelengths, np.bool_))


def _no_routes(wavelengths: int, arcs: int) -> LinkedRoutes:
    mode, next_arc = np.full((2, wavelengths, arcs), NO_ARC, np.int32)
    return LinkedRoutes(mode, next_arc)


@step
def occupy(occupancy: Occupancy, demand: int, wavelength: int, route: Array, worth: int) -> None:
    channels = occupancy.channels
    for hop in range(len(route)):
        resource = channels.resource[route[hop]]
        occupancy.first_arc[wavelength, resource] = route[0]
        channels.holder[resource, wavelength] = route[0] & MOST  # a shared tag only misleads
        channels.worth[resource, wavelength] = worth
        following = np.int64(route[hop + 1]) if hop + 1 < len(route) else NO_ARC
        occupancy.routes.next_arc[wavelength, route[hop]] = following
    occupancy.routes.mode[wavelength, route[0]] = demand
    occupancy.changed[wavelength] = True


@step
def release(occupancy: Occupancy, wavelength: int, first: int) -> None:
    occupancy.routes.mode[wavelength, first] = -1
    occupancy.changed[wavelength] = True
    arc = first
    channels = occupancy.channels
    while arc != NO_ARC:
        resource = channels.resource[arc]
        occupancy.first_arc[wavelength, resource] = NO_ARC
        channels.holder[resource, wavelength] = NO_ARC
        channels.worth[resource, wavelength] = 0
        arc = occupancy.routes.next_arc[wavelength, arc]


@step
def keep_as_best(occupancy: Occupancy) -> None:
    routes = occupancy.routes
    best = occupancy.best
    for wavelength in span(0, len(occupancy.changed)):
        if occupancy.changed[wavelength]:
            occupancy.changed[wavelength] = False
            for arc in span(0, routes.mode.shape[1]):
                best.mode[wavelength, arc] = routes.mode[wavelength, arc]
                best.next_arc[wavelength, arc] = routes.next_arc[wavelength, arc]


def solution_of(routes: LinkedRoutes, accepted: int) -> PackedSolution:
    solution = blank_solution(accepted, routes.mode.size)
    _follow(routes, solution)
    return filled_part(solution, accepted)


@kernel
def _follow(routes: LinkedRoutes, solution: PackedSolution) -> None:
    number = 0
    end = 0
    for wavelength in range(routes.mode.shape[0]):
        for first in range(routes.mode.shape[1]):
            if routes.mode[wavelength, first] >= 0:
                arc = first
                while arc != NO_ARC:
                    solution.routes.arcs[end] = arc
                    end += 1
                    arc = routes.next_arc[wavelength, arc]
                solution.routes.mode[number] = routes.mode[wavelength, first]
                solution.wavelength[number] = wavelength
                number += 1
                solution.routes.first_arc[number] = end
