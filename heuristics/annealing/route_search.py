"""Finds a route and wavelength for a request that push out at most two other lightpaths."""

from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import ALL, NONE, Array, Mask, bit, random_below, random_member, span, step
from ..engine.network import Network
from ..engine.prices import costs_to_targets
from .occupancy import NO_ARC, Occupancy

HOP_COST = 0.03  # added to each price, so that unpriced arcs are not wasted either
THRIFT = 0.05  # what a lightpath loses for each unit that its route costs
DETOUR = 0.5  # and for each unit above its pair's cheapest route
_STEPS = 60  # arcs that one search follows, beyond twice the pair's distance
_WAVELENGTHS_TRIED = 3  # for each route found


class Guide(NamedTuple):
    """Arc prices, as the search uses them."""

    network: Network
    cost: Array  # by arc
    to_target: Array  # [target, node]: the cheapest route's cost
    cheapest: Array  # by pair
    max_hops: int


class Trail(NamedTuple):
    """The stack of a depth-first search. Afterwards `arc` holds the route that it found."""

    arc: Array
    untried: Array  # arcs out of the node at this depth
    cost: Array
    meeting: Array  # [depth, k]: wavelengths on which the trail so far meets ≤ k lightpaths
    visited: Array  # by node
    victims: Array


class Move(NamedTuple):
    pair: int
    word: int
    ejections: int
    slack: float  # how much dearer than the cheapest the route may be
    allowance: float  # how much worth the move may lose


def make_guide(network: Network, prices: Array, max_hops: int, halt: Array) -> Guide:
    cost = prices + HOP_COST
    to_target = costs_to_targets(network, cost, halt)
    cheapest = to_target[network.target, network.source]
    return Guide(network, cost.astype(np.float32), to_target, cheapest, max_hops)


def make_trail(nodes: int) -> Trail:
    depths = nodes + 16  # the padding keeps two threads' trails off one cache line
    return Trail(
        np.zeros(depths, np.uint32),
        np.zeros(depths, np.int32),
        np.zeros(depths, np.float32),
        np.zeros((depths, 3), np.uint64),
        np.zeros(depths + 64, np.bool_),
        np.zeros(32, np.int32),
    )


@step
def worth_of(guide: Guide, pair: int, cost: Any) -> Any:
    """About 1, as each lightpath counts 1; the rest steers between solutions of equal size."""
    return np.float32(1 - THRIFT * cost - DETOUR * (cost - guide.cheapest[pair]))


@step
def find_move(
    guide: Guide, layout: Occupancy, worth: Array, trail: Trail, random: Array, move: Move
) -> tuple[int, int, float]:
    """(hops, wavelength, worth) of the first acceptable lightpath, or 0 hops.

    A depth-first search in random order, over 64 wavelengths at once. A wavelength drops out
    when the trail has met more lightpaths on it than the move may eject.
    """
    network, free, through = guide.network, layout.free[move.word], layout.through[move.word]
    node, target = network.source[move.pair], network.target[move.pair]
    to_target = guide.to_target[target]
    budget = guide.cheapest[move.pair] * 1.0001 + move.slack
    existing = ALL >> np.uint64(max(0, 64 * move.word + 64 - len(layout.holder)))
    for met in range(3):
        trail.meeting[0, met] = existing if met <= move.ejections else NONE
    _enter(network, trail, random, 0, node, 0.0)
    depth, steps_left = 0, _STEPS + 2 * network.hops[node, target]
    hops, wavelength, gain = 0, 0, 0.0
    while True:
        if trail.untried[depth] == 0 or steps_left == 0:
            trail.visited[node] = False
            if depth == 0:
                return hops, wavelength, gain
            depth -= 1
            node = network.tail[trail.arc[depth]]
            continue
        arc = _next_arc(network, trail, depth, node)
        head, cost = network.head[arc], trail.cost[depth] + guide.cost[arc]
        if cost + to_target[head] > budget or trail.visited[head]:
            continue
        nobody_new = free[arc]
        if depth:
            nobody_new |= through[arc, layout.turn[trail.arc[depth - 1]]]
        if not _extend(trail.meeting, depth, free[arc], nobody_new):
            continue
        steps_left -= 1
        if head == target:
            gain = worth_of(guide, move.pair, cost)
            wavelength = _pick_wavelength(layout, worth, trail, random, move, depth + 1, gain)
            if wavelength >= 0:
                hops, steps_left = depth + 1, 0
        elif depth + 1 < guide.max_hops:
            depth, node = depth + 1, head
            _enter(network, trail, random, depth, node, cost)


@step
def _enter(
    network: Network, trail: Trail, random: Array, depth: int, node: int, cost: float
) -> None:
    degree = network.first_out[node + 1] - network.first_out[node]
    trail.visited[node], trail.cost[depth], trail.untried[depth] = True, cost, degree
    trail.arc[depth] = network.first_out[node] + random_below(random, degree)


@step
def _next_arc(network: Network, trail: Trail, depth: int, node: int) -> Any:
    trail.untried[depth] -= 1
    arc = trail.arc[depth] + np.uint32(1)
    if arc == network.first_out[node + 1]:
        arc = network.first_out[node]
    trail.arc[depth] = arc
    return arc


@step
def _extend(meeting: Array, depth: int, free: Mask, nobody_new: Mask) -> Any:
    """Carry the masks over one more arc. Returns whether any wavelength is left."""
    none = meeting[depth, 0] & free
    one = meeting[depth, 1] & (nobody_new | meeting[depth, 0])
    two = meeting[depth, 2] & (nobody_new | meeting[depth, 1])
    meeting[depth + 1, 0], meeting[depth + 1, 1], meeting[depth + 1, 2] = none, one, two
    return none | one | two != NONE


@step
def _pick_wavelength(
    layout: Occupancy, worth: Array, trail: Trail, random: Array, move: Move, hops: int, gain: float
) -> Any:
    """One on which the trail's route is worth its victims, fewest victims first; or -1."""
    tried, met = NONE, 0
    for _ in range(_WAVELENGTHS_TRIED):
        while met < 3 and trail.meeting[hops, met] & ~tried == NONE:
            met += 1
        if met == 3:
            break
        position = random_member(random, trail.meeting[hops, met] & ~tried)
        tried |= bit(position)
        wavelength = 64 * move.word + position
        victims, loss = list_victims(layout, trail, wavelength, hops), 0.0
        for victim in range(victims):
            loss += worth[wavelength, trail.victims[victim]]
        is_its_twin = (
            victims == 1
            and loss == gain
            and layout.chains.pair[wavelength, trail.victims[0]] == move.pair
        )
        if victims <= 2 and loss - gain <= move.allowance and not is_its_twin:
            return wavelength
    return -1


@step
def list_victims(layout: Occupancy, trail: Trail, wavelength: int, hops: int) -> int:
    """Fill `trail.victims` with the lightpaths in the route's way. Stops counting at three."""
    count = 0
    for hop in span(0, hops):
        holder = layout.holder[wavelength, trail.arc[hop]]
        is_new = count == 0 or (holder != trail.victims[0] and holder != trail.victims[count - 1])
        if holder != NO_ARC and is_new:
            trail.victims[count] = holder
            count += 1
            if count == 3:
                break
    return count
