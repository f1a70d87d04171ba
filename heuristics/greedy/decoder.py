"""Figure 1 of Brandão, Noronha and Ribeiro: from an order of the requests to a solution.

Each request takes the wavelength on which its route has the fewest arcs, the lowest on a tie.
Among equal routes it takes the one that a breadth-first search in arc order finds.

An arc's free wavelengths are the bits of a word, so one search serves 64 wavelengths. Arcs are
only ever taken, so a pair's route never gets shorter: its last length is where the next search
starts, and a pair that failed once is skipped.
"""

from typing import NamedTuple

import numpy as np

from ..engine.jit import (
    ALL,
    NONE,
    ONE,
    Array,
    Mask,
    bit,
    kernel,
    lowest_bit,
    random_below,
    scramble,
    signed,
    span,
    step,
)
from ..engine.network import Network, open_channels
from ..engine.packed import PackedSolution, blank_solution
from .fewest_hops import Leg, Levels, find_route, length_of, make_levels
from .frontier import Frontier, make_frontier, search
from .route_lists import RouteLists, list_routes

_FEW_WORDS = 2


class Decoder(NamedTuple):
    """What every start reads and none changes."""

    network: Network
    lists: RouteLists
    max_hops: int
    channels: Array  # [word, arc]: those that are open
    shortest: Array  # by pair: hops in the empty network
    requests: Array  # the pair of each request
    has_reach: bool
    halt: Array


class Workspace(NamedTuple):
    """One thread's state. After a start, `solution` holds its lightpaths."""

    order: Array
    free: Array  # [word, arc]
    at_least: Array  # [pair, word]: no route on the word's wavelengths has fewer arcs
    waiting: Array  # by pair: requests not yet placed, or 0 once it has failed
    frontier: Frontier
    levels: Levels
    solution: PackedSolution


def make_decoder(network: Network, wavelengths: int, max_hops: int, halt: Array) -> Decoder:
    max_hops = min(max_hops, len(network.hops))
    shortest = network.hops[network.source, network.target]
    requests = np.repeat(np.arange(len(shortest), dtype=np.uint32), network.demand)
    lists = list_routes(network, max_hops, halt)
    channels, has_reach = open_channels(network, wavelengths), bool(network.metres.any())
    return Decoder(network, lists, max_hops, channels, shortest, requests, has_reach, halt)


def make_workspace(decoder: Decoder) -> Workspace:
    nodes, arcs = len(decoder.network.hops), len(decoder.network.tail)
    words, pairs, requests = len(decoder.channels), len(decoder.shortest), len(decoder.requests)
    return Workspace(
        decoder.requests.copy(),
        np.zeros((words, arcs), np.uint64),
        np.zeros((pairs, words), np.int16),
        np.zeros(pairs, np.int32),
        make_frontier(nodes, decoder.max_hops),
        make_levels(decoder.network),
        blank_solution(requests, min(arcs * words * 64, requests * decoder.max_hops)),
    )


@kernel
def run_starts(
    decoder: Decoder, work: Workspace, group_ends: Array, random: Array, starts: Array, beat: int
) -> int:
    """Run starts[0] to starts[1], advancing starts[0], until one accepts more than `beat`.

    Returns that start's value, or -1. A start shuffles `decoder.requests` within each group,
    from random[1] and its own number alone, so it is the same on any thread.
    """
    while starts[0] < starts[1] and not decoder.halt[0]:
        random[0] = scramble(random[1] + np.uint64(starts[0]))
        first = 0
        for end in group_ends:
            for position in range(first, end):
                other = first + random_below(random, position - first + 1)
                work.order[position] = work.order[other]
                work.order[other] = decoder.requests[position]
            first = end
        accepted = _decode(decoder, work, beat)
        starts[0] += not decoder.halt[0]
        if accepted > beat:
            return accepted
    return -1


@kernel
def decode(decoder: Decoder, work: Workspace, beat: int) -> int:
    """Place the requests in `work.order`. Gives up once the result cannot exceed `beat`."""
    return _decode(decoder, work, beat)


@step
def _decode(decoder: Decoder, work: Workspace, beat: int) -> int:
    reset(decoder, work)
    accepted, attainable = 0, len(work.order)
    for pair in work.order:
        if work.waiting[pair] == 0:
            continue
        if place(decoder, work, pair, accepted):
            accepted += 1
            work.waiting[pair] -= 1
        else:
            attainable -= work.waiting[pair]
            work.waiting[pair] = 0
        if attainable <= beat or decoder.halt[0]:
            break
    return accepted


@step
def reset(decoder: Decoder, work: Workspace) -> None:
    for word in span(0, len(decoder.channels)):
        for arc in span(0, work.free.shape[1]):
            work.free[word, arc] = decoder.channels[word, arc]
        for pair in span(0, len(work.waiting)):
            work.at_least[pair, word] = decoder.shortest[pair]
    for pair in span(0, len(work.waiting)):
        work.waiting[pair] = decoder.network.demand[pair]


@step
def place(decoder: Decoder, work: Workspace, pair: int, number: int) -> bool:
    """Make one request of the pair lightpath `number`, if any wavelength has a route for it.

    A route that was found is taken once no other word can hold a better one.
    """
    routes, at_least = work.solution.routes, work.at_least[pair]
    route = routes.arcs[routes.first_arc[number] :]
    found_in, chosen = -1, NONE
    while True:
        word = _most_promising_word(at_least)
        hops, free = signed(at_least[word]), work.free[word]
        if hops > decoder.max_hops:
            return False
        if word != found_in:
            if hops <= decoder.lists.longest[pair]:
                wavelength = _first_listed(decoder, free, pair, hops, route)
                length = hops + (wavelength == NONE)
            else:
                limit = decoder.max_hops if found_in < 0 else at_least[found_in] - (word > found_in)
                if len(at_least) > _FEW_WORDS:  # another word may spare this one a wide search
                    limit = min(limit, 2 * hops - decoder.shortest[pair])
                wavelength, length = _best_route(decoder, work, free, pair, limit, route)
            at_least[word] = length
            if wavelength != NONE:
                found_in, chosen = word, wavelength
            if length > hops:
                continue
        for hop in span(0, hops):
            free[route[hop]] ^= chosen
        for hop in span(0, hops if decoder.network.resources < len(free) else 0):
            free[decoder.network.twin[route[hop]]] ^= chosen
        routes.pair[number] = pair
        routes.first_arc[number + 1] = routes.first_arc[number] + hops
        work.solution.wavelength[number] = 64 * word + lowest_bit(chosen)
        return True


@step
def _most_promising_word(at_least: Array) -> int:
    """The first word that may hold the shortest route."""
    best = 0
    for word in range(1, len(at_least)):
        if at_least[word] < at_least[best]:
            best = word
    return best


@step
def _first_listed(decoder: Decoder, free: Array, pair: int, hops: int, route: Array) -> Mask:
    """The lowest wavelength free along a listed route of this length, which goes to `route`."""
    lists, tier = decoder.lists, np.uint64(hops - decoder.shortest[pair])
    start, end = np.uint64(lists.first[pair, tier]), lists.first[pair, tier + ONE]
    below_best, best = ALL, start
    while start < end:
        along = ALL
        for hop in span(0, hops):
            along &= free[lists.arcs[start + hop]]
        below = ~along & (along - ONE)  # the bits under its lowest: all of them if it is empty
        if below < below_best:
            below_best, best = below, start
        start += np.uint64(hops)
    if below_best != ALL:
        for hop in span(0, hops):
            route[hop] = lists.arcs[best + hop]
    return below_best + ONE


@step
def _best_route(
    decoder: Decoder, work: Workspace, free: Array, pair: int, longest: int, route: Array
) -> tuple[Mask, int]:
    """As `search`, but within the reach."""
    found = work.levels.route if decoder.has_reach else route
    chosen, hops = search(decoder.network, work.frontier, free, pair, longest, found)
    if decoder.has_reach and chosen != NONE:
        if length_of(decoder.network, found, hops) > decoder.network.reach:
            chosen, hops = _search_each(decoder.network, work.levels, free, pair, hops, longest)
        for hop in range(hops if chosen != NONE else 0):
            route[hop] = found[hop]
    return chosen, hops


@kernel  # not a step: inlined, it slows the search of instances that never come here
def _search_each(
    network: Network, levels: Levels, free: Array, pair: int, at_least: int, longest: int
) -> tuple[Mask, int]:
    """One wavelength at a time, keeping to the reach. The route goes to `levels.route`."""
    source, target = signed(network.source[pair]), signed(network.target[pair])
    chosen, hops = NONE, longest + 1
    for position in range(64):
        leg = Leg(source, target, signed(hops - 1), network.reach)
        fewer = find_route(network, levels, free, bit(position), leg, levels.route)
        if fewer:
            chosen, hops = bit(position), fewer
        if hops == at_least:
            break
    return chosen, hops
