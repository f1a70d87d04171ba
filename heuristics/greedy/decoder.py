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
    kernel,
    lowest_bit,
    random_below,
    scramble,
    signed,
    span,
    step,
    wavelength_masks,
)
from ..engine.network import Network, PackedSolution, Routes
from .route_lists import RouteLists, list_routes


class Decoder(NamedTuple):
    """What every start reads and none changes."""

    network: Network
    lists: RouteLists
    max_hops: int
    channels: Array  # by word: the wavelengths that exist
    shortest: Array  # by pair: hops in the empty network
    requests: Array  # the pair of each request
    halt: Array


class Frontier(NamedTuple):
    """A breadth-first search from the target backwards, on many wavelengths at once."""

    node: Array  # the queue
    mask: Array  # by queue entry: the wavelengths that reach the node at that level
    level_end: Array
    seen: Array  # by node
    arriving: Array  # by node: the wavelengths that reach it in the level being built


class Workspace(NamedTuple):
    """One thread's state. After a start, `solution` holds its lightpaths."""

    order: Array
    free: Array  # [word, arc]
    at_least: Array  # [pair, word]: no route on the word's wavelengths has fewer arcs
    waiting: Array  # by pair: requests not yet placed, or 0 once it has failed
    frontier: Frontier
    solution: PackedSolution


def make_decoder(network: Network, wavelengths: int, max_hops: int, halt: Array) -> Decoder:
    max_hops = min(max_hops, len(network.hops))
    shortest = network.hops[network.source, network.target]
    requests = np.repeat(np.arange(len(shortest), dtype=np.uint32), network.demand)
    lists = list_routes(network, max_hops)
    return Decoder(
        network, lists, max_hops, wavelength_masks(wavelengths), shortest, requests, halt
    )


def make_workspace(decoder: Decoder) -> Workspace:
    nodes, arcs = len(decoder.network.hops), len(decoder.network.tail)
    words, pairs, requests = len(decoder.channels), len(decoder.shortest), len(decoder.requests)
    entries = nodes * min(64, decoder.max_hops + 1) + 2
    frontier = Frontier(
        np.zeros(entries, np.uint32),
        np.zeros(entries, np.uint64),
        np.zeros(decoder.max_hops + 2, np.int64),
        np.zeros(nodes, np.uint64),
        np.zeros(nodes, np.uint64),
    )
    routes = Routes(
        np.zeros(requests, np.uint32),
        np.zeros(requests + 1, np.int64),
        np.zeros(min(arcs * words * 64, requests * decoder.max_hops), np.uint32),
    )
    return Workspace(
        decoder.requests.copy(),
        np.zeros((words, arcs), np.uint64),
        np.zeros((pairs, words), np.int16),
        np.zeros(pairs, np.int32),
        frontier,
        PackedSolution(routes, np.zeros(requests, np.int32)),
    )


def copy_solution(work: Workspace, accepted: int) -> PackedSolution:
    pair, first_arc, arcs = work.solution.routes
    used = pair[:accepted], first_arc[: accepted + 1], arcs[: first_arc[accepted]]
    return PackedSolution(
        Routes(*(part.copy() for part in used)), work.solution.wavelength[:accepted].copy()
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
        accepted = decode(decoder, work, beat)
        starts[0] += not decoder.halt[0]
        if accepted > beat:
            return accepted
    return -1


@kernel
def decode(decoder: Decoder, work: Workspace, beat: int) -> int:
    """Place the requests in `work.order`. Gives up once the result cannot exceed `beat`."""
    _reset(decoder, work)
    accepted, within_reach = 0, len(work.order)
    for pair in work.order:
        if work.waiting[pair] == 0:
            continue
        if _place(decoder, work, pair, accepted):
            accepted += 1
            work.waiting[pair] -= 1
        else:
            within_reach -= work.waiting[pair]
            work.waiting[pair] = 0
        if within_reach <= beat or decoder.halt[0]:
            break
    return accepted


@step
def _reset(decoder: Decoder, work: Workspace) -> None:
    for word in span(0, len(decoder.channels)):
        for arc in span(0, work.free.shape[1]):
            work.free[word, arc] = decoder.channels[word]
        for pair in span(0, len(work.waiting)):
            work.at_least[pair, word] = decoder.shortest[pair]
    for pair in span(0, len(work.waiting)):
        work.waiting[pair] = decoder.network.demand[pair]


@step
def _place(decoder: Decoder, work: Workspace, pair: int, number: int) -> bool:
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
                wavelength, length = _search(
                    decoder.network, work.frontier, free, pair, limit, route
                )
            at_least[word] = length
            if wavelength != NONE:
                found_in, chosen = word, wavelength
            if length > hops:
                continue
        for hop in span(0, hops):
            free[route[hop]] ^= chosen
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
def _search(
    network: Network, frontier: Frontier, free: Array, pair: int, longest: int, route: Array
) -> tuple[Mask, int]:
    """(wavelength, hops) of the best route of at most `longest` arcs, or (none, `longest` + 1)."""
    source, target = network.source[pair], network.target[pair]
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
    frontier.node[0], frontier.mask[0], frontier.seen[target] = target, wavelengths, wavelengths
    frontier.level_end[0] = 1
    level, begin, end = 0, NONE, ONE
    while begin < end and frontier.seen[source] == NONE:
        level += 1
        queued = end
        for entry in span(begin, end):
            node, reached = frontier.node[entry], frontier.mask[entry]
            for slot in span(network.first_in[node], network.first_in[node + 1]):
                arc = network.in_arcs[slot]
                tail = network.tail[arc]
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
        begin, end = end, queued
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
        route[hop], node = arc, network.head[arc]
        for entry in span(frontier.level_end[level - 1] if level else 0, frontier.level_end[level]):
            frontier.arriving[frontier.node[entry]] = NONE
