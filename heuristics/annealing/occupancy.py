"""A solution that local search can change in place: who holds each arc on each wavelength."""

from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, bit, kernel, span, step, wavelength_masks
from ..engine.network import Network, PackedSolution, Routes

NO_ARC = -1
TURNS = 8  # arcs into a node are told apart up to this many; beyond, `through` over-reports


class Chains(NamedTuple):
    """Lightpaths as linked lists. Each is known by its wavelength and its first arc."""

    pair: Array  # [wavelength, arc]: the pair of the lightpath that starts there, or -1
    next_arc: Array  # [wavelength, arc]


class Occupancy(NamedTuple):
    chains: Chains
    holder: Array  # [wavelength, arc]: the first arc of the lightpath there, or NO_ARC
    free: Array  # [word, arc]: wavelength masks
    through: Array  # [word, arc, turn]: wavelengths on which one lightpath turns into the arc
    turn: Array  # by arc: its rank among the arcs into its head, modulo TURNS


def make_chains(network: Network, wavelengths: int) -> Chains:
    shape = wavelengths, len(network.tail)
    return Chains(np.full(shape, -1, np.int32), np.full(shape, NO_ARC, np.int32))


def make_layout(network: Network, wavelengths: int) -> Occupancy:
    arcs, words = len(network.tail), wavelength_masks(wavelengths)
    turn = np.empty(arcs, np.uint8)
    turn[network.in_arcs] = (
        np.arange(arcs) - network.first_in[network.head[network.in_arcs]]
    ) % TURNS
    return Occupancy(
        make_chains(network, wavelengths),
        np.full((wavelengths, arcs), NO_ARC, np.int32),
        np.repeat(words[:, None], arcs, axis=1),
        np.zeros((len(words), arcs, TURNS), np.uint64),
        turn,
    )


@step
def occupy(layout: Occupancy, pair: int, wavelength: int, route: Array) -> None:
    word, mask = wavelength >> 6, bit(wavelength & 63)
    for hop in range(len(route)):
        arc = route[hop]
        layout.free[word, arc] ^= mask
        layout.holder[wavelength, arc] = route[0]
        layout.chains.next_arc[wavelength, arc] = NO_ARC
        if hop:
            layout.chains.next_arc[wavelength, route[hop - 1]] = arc
            layout.through[word, arc, layout.turn[route[hop - 1]]] ^= mask
    layout.chains.pair[wavelength, route[0]] = pair


@step
def release(layout: Occupancy, wavelength: int, first: int) -> None:
    word, mask = wavelength >> 6, bit(wavelength & 63)
    layout.chains.pair[wavelength, first] = -1
    arc = first
    while arc != NO_ARC:
        layout.free[word, arc] ^= mask
        layout.holder[wavelength, arc] = NO_ARC
        following = layout.chains.next_arc[wavelength, arc]
        if following != NO_ARC:
            layout.through[word, following, layout.turn[arc]] ^= mask
        arc = following


@step
def copy_chains(original: Chains, copy: Chains) -> None:
    for wavelength in span(0, original.pair.shape[0]):
        for arc in span(0, original.pair.shape[1]):
            copy.pair[wavelength, arc] = original.pair[wavelength, arc]
            copy.next_arc[wavelength, arc] = original.next_arc[wavelength, arc]


def chains_to_plan(chains: Chains) -> PackedSolution:
    wavelength, first = np.nonzero(chains.pair >= 0)
    routes = Routes(
        chains.pair[wavelength, first].astype(np.uint32),
        np.zeros(len(first) + 1, np.int64),
        np.empty(chains.pair.size, np.uint32),
    )
    solution = PackedSolution(routes, wavelength.astype(np.int32))
    _follow(chains, first.astype(np.int32), solution)
    return solution._replace(
        routes=routes._replace(arcs=routes.arcs[: routes.first_arc[-1]].copy())
    )


@kernel
def _follow(chains: Chains, first: Array, solution: PackedSolution) -> None:
    end = 0
    for number in range(len(first)):
        arc = first[number]
        while arc != NO_ARC:
            solution.routes.arcs[end] = arc
            end += 1
            arc = chains.next_arc[solution.wavelength[number], arc]
        solution.routes.first_arc[number + 1] = end
