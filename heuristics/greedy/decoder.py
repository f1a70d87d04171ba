"""Figure 1 of Brandão, Noronha and Ribeiro: from an order of the requests to a solution.

Each request takes the wavelength on which its route has the fewest arcs, the lowest on a tie.
Among equal routes it takes the one that a breadth-first search in arc order finds.

An arc's free wavelengths are the bits of a word, so one search serves 64 wavelengths. Arcs are
only ever taken, so a mode's route never gets shorter: its last length is where the next search
starts, and a demand that failed once is skipped.

On a flex grid a request takes its narrowest mode that has a route, and a bit is a first slot.
"""

from typing import Any, NamedTuple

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
from ..engine.network import Network, total_value, value_by_demand
from ..engine.packed import PackedSolution, blank_solution, filled_part
from ..engine.records import record
from ..engine.slots import first_slots, flip_route, open_channels
from .fewest_hops import Leg, Levels, find_route, length_of, make_levels
from .frontier import Frontier, make_frontier, search
from .route_lists import RouteLists, list_routes

_FEW_WORDS = 2


@record
class Decoder(NamedTuple):
    """What every start reads and none changes."""

    network: Network
    lists: RouteLists
    max_hops: int
    channels: Array  # [word, arc]: those that are open
    shortest: Array  # by mode: hops in the empty network
    queue: Array  # the demand of each request
    value: Array  # by demand
    total: int  # of all requests
    has_reach: bool
    halt: Array


@record
class Workspace(NamedTuple):
    """One thread's state. After a start, `solution` holds its lightpaths."""

    order: Array
    free: Array  # [word, arc]
    at_least: Array  # [mode, word]: no route on the word's wavelengths has fewer arcs
    starts: Array  # [word, arc]: the first slots for a wide mode
    has_starts: Array  # by word: whether they were found for the mode at hand
    waiting: Array  # by demand: requests not yet placed, or 0 once it has failed
    frontier: Frontier
    levels: Levels
    solution: PackedSolution
    accepted: Array  # its one entry counts them

    def found(self) -> PackedSolution:
        return filled_part(self.solution, self.accepted[0])


def make_decoder(network: Network, wavelengths: int, max_hops: int, halt: Array) -> Decoder:
    max_hops = min(max_hops, len(network.hops))
    return Decoder(
        network=network,
        lists=list_routes(network, max_hops, halt),
        max_hops=max_hops,
        channels=open_channels(network, wavelengths),
        shortest=network.hops[network.source, network.target],
        queue=np.repeat(np.arange(len(network.requests), dtype=np.uint32), network.requests),
        value=value_by_demand(network),
        total=total_value(network),
        has_reach=bool(network.metres.any()),
        halt=halt,
    )


def make_workspace(decoder: Decoder) -> Workspace:
    nodes = len(decoder.network.hops)
    arcs = len(decoder.network.tail)
    words = len(decoder.channels)
    modes = len(decoder.shortest)
    requests = len(decoder.queue)
    return Workspace(
        order=decoder.queue.copy(),
        free=np.zeros((words, arcs), np.uint64),
        at_least=np.zeros((modes, words), np.int16),
        starts=np.zeros((words, arcs), np.uint64),
        has_starts=np.zeros(words, np.bool_),
        waiting=np.zeros(len(decoder.network.requests), np.int32),
        frontier=make_frontier(nodes, decoder.max_hops),
        levels=make_levels(decoder.network),
        solution=blank_solution(requests, min(arcs * words * 64, requests * decoder.max_hops)),
        accepted=np.zeros(16, np.int64),  # the padding keeps two threads off one cache line
    )


@kernel
def run_starts(
    decoder: Decoder, work: Workspace, group_ends: Array, random: Array, starts: Array, beat: int
) -> int:
    """Run starts[0] to starts[1], advancing starts[0], until one has more value than `beat`.

    Returns that start's value, or -1. A start shuffles `decoder.queue` within each group,
    from random[1] and its own number alone, so it is the same on any thread.
    """
    while starts[0] < starts[1] and not decoder.halt[0]:
        random[0] = scramble(random[1] + np.uint64(starts[0]))
        first = 0
        for end in group_ends:
            for position in range(first, end):
                other = first + random_below(random, position - first + 1)
                work.order[position] = work.order[other]
                work.order[other] = decoder.queue[position]
            first = end
        value = _decode(decoder, work, beat)
        starts[0] += not decoder.halt[0]
        if value > beat:
            return value
    return -1


@kernel
def decode(decoder: Decoder, work: Workspace, beat: int) -> int:
    """Place the requests in `work.order`. Returns their value, or less once it cannot `beat`."""
    return _decode(decoder, work, beat)


@step
def _decode(decoder: Decoder, work: Workspace, beat: int) -> int:
    reset(decoder, work)
    accepted = 0
    value = 0
    attainable = decoder.total
    for demand in work.order:
        if work.waiting[demand] == 0:
            continue
        if place(decoder, work, demand, accepted):
            accepted += 1
            value += decoder.value[demand]
            work.waiting[demand] -= 1
        else:
            attainable -= work.waiting[demand] * decoder.value[demand]
            work.waiting[demand] = 0
        if attainable <= beat or decoder.halt[0]:
            break
    work.accepted[0] = accepted
    return value


@step
def reset(decoder: Decoder, work: Workspace) -> None:
    for word in span(0, len(decoder.channels)):
        for arc in span(0, work.free.shape[1]):
            work.free[word, arc] = decoder.channels[word, arc]
        for mode in span(0, len(decoder.shortest)):
            work.at_least[mode, word] = decoder.shortest[mode]
    for demand in span(0, len(work.waiting)):
        work.waiting[demand] = decoder.network.requests[demand]


@step
def place(decoder: Decoder, work: Workspace, demand: int, number: int) -> bool:
    """Make one request of the demand lightpath `number`, if any wavelength has a route for it."""
    mode = np.uint64(decoder.network.first_mode[demand])
    while not _place_in(decoder, work, mode, number):
        mode += ONE
        if mode == decoder.network.first_mode[demand + 1]:
            return False
    return True


@step
def _place_in(decoder: Decoder, work: Workspace, mode: Any, number: int) -> bool:
    """A route that was found is taken once no other word can hold a better one."""
    routes = work.solution.routes
    at_least = work.at_least[mode]
    width = decoder.network.width[mode]
    route = routes.arcs[routes.first_arc[number] :]
    found_in = -1
    chosen = NONE
    if width > 1:
        for word in range(len(at_least)):
            work.has_starts[word] = False
    while True:
        word = _most_promising_word(at_least)
        hops = signed(at_least[word])
        if hops > decoder.max_hops:
            return False
        if word != found_in:
            free = work.free[word]
            if width > 1:  # then "free" means that a lightpath of this width could start there
                free = work.starts[word]
                if not work.has_starts[word]:
                    _find_starts(work.free, word, width, free)
                    work.has_starts[word] = True
            if hops <= decoder.lists.longest[mode]:
                wavelength = _first_listed(decoder, free, mode, hops, route)
                length = hops + (wavelength == NONE)
            else:
                limit = decoder.max_hops if found_in < 0 else at_least[found_in] - (word > found_in)
                if len(at_least) > _FEW_WORDS:  # another word may spare this one a wide search
                    limit = min(limit, 2 * hops - decoder.shortest[mode])
                wavelength, length = _best_route(decoder, work, free, mode, limit, route)
            at_least[word] = length
            if wavelength != NONE:
                found_in = word
                chosen = wavelength
            if length > hops:
                continue
        first = 64 * word + lowest_bit(chosen)
        _take(decoder.network, work.free, route, hops, first, width)
        routes.mode[number] = mode
        routes.first_arc[number + 1] = routes.first_arc[number] + hops
        work.solution.wavelength[number] = first
        return True


@step
def _take(network: Network, free: Array, route: Array, hops: int, first: int, width: int) -> None:
    if width == 1 and network.resources == free.shape[1]:  # no arc has a twin
        for hop in span(0, hops):
            free[first >> 6, route[hop]] ^= bit(first & 63)
    else:
        flip_route(network.twin, free, route[:hops], first, width)


@kernel  # not a step: inlined, it slows the instances that never come here
def _find_starts(free: Array, word: int, width: int, starts: Array) -> None:
    for arc in span(0, len(starts)):
        starts[arc] = first_slots(free, word, arc, width)


@step
def _most_promising_word(at_least: Array) -> int:
    """The first word that may hold the shortest route."""
    best = 0
    for word in range(1, len(at_least)):
        if at_least[word] < at_least[best]:
            best = word
    return best


@step
def _first_listed(decoder: Decoder, free: Array, mode: int, hops: int, route: Array) -> Mask:
    """The lowest wavelength free along a listed route of this length, which goes to `route`."""
    lists = decoder.lists
    tier = np.uint64(hops - decoder.shortest[mode])
    start = np.uint64(lists.first[mode, tier])
    end = lists.first[mode, tier + ONE]
    below_best = ALL
    best = start
    while start < end:
        along = ALL
        for hop in span(0, hops):
            along &= free[lists.arcs[start + hop]]
        below = ~along & (along - ONE)  # the bits under its lowest: all of them if it is empty
        if below < below_best:
            below_best = below
            best = start
        start += np.uint64(hops)
    if below_best != ALL:
        for hop in span(0, hops):
            route[hop] = lists.arcs[best + hop]
    return below_best + ONE


@step
def _best_route(
    decoder: Decoder, work: Workspace, free: Array, mode: int, longest: int, route: Array
) -> tuple[Mask, int]:
    """(wavelength, hops) of the best route within the reach, or (none, `longest` + 1)."""
    found = work.levels.route if decoder.has_reach else route
    chosen, hops = search(decoder.network, work.frontier, free, mode, longest, found)
    if decoder.has_reach and chosen != NONE:
        if length_of(decoder.network, found, hops) > decoder.network.reach[mode]:
            chosen, hops = _search_each(decoder.network, work.levels, free, mode, hops, longest)
        if chosen != NONE:
            for hop in range(hops):
                route[hop] = found[hop]
    return chosen, hops


@kernel  # not a step either
def _search_each(
    network: Network, levels: Levels, free: Array, mode: int, at_least: int, longest: int
) -> tuple[Mask, int]:
    """One wavelength at a time, keeping to the reach. The route goes to `levels.route`."""
    source = signed(network.source[mode])
    target = signed(network.target[mode])
    chosen = NONE
    hops = longest + 1
    for position in range(64):
        leg = Leg(source, target, signed(hops - 1), network.reach[mode], False)
        fewer = find_route(network, levels, free, bit(position), leg, levels.route)
        if fewer:
            chosen = bit(position)
            hops = fewer
        if hops == at_least:
            break
    return chosen, hops
