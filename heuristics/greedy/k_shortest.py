"""Each mode's k shortest routes, by Yen's algorithm (1971) with Lawler's saving (1972).

Routes are ranked by their length if that is asked for, then by their hops, and then by their arcs
in order. Parallel fibres count as one, unless a reach tells them apart.
"""

from typing import NamedTuple

import numpy as np

from ..engine.jit import NONE, ONE, Array, check, kernel, signed, span, step
from ..engine.network import Network
from ..engine.packed import Routes, blank_routes
from ..engine.records import record
from .fewest_hops import Leg, Levels, find_route, length_of, make_levels


@record
class Ranking(NamedTuple):
    """One mode's best routes so far, in order. The row after the last holds a candidate."""

    arcs: Array  # [rank, hop]
    hops: Array
    metres: Array  # all 0, unless they are ranked by length
    branch: Array  # the hop at which the route left the one that it was made from
    allowed: Array  # by arc: 1 for the first of its parallel fibres
    usable: Array  # `allowed`, less what a candidate must avoid
    by_length: bool


def k_shortest_routes(
    network: Network, is_first: Array, k: int, max_hops: int, by_length: bool, halt: Array
) -> Routes:
    """The routes of all modes, sorted by mode and then by rank."""
    modes = len(network.source)
    width = min(max_hops, len(network.hops))
    allowed = is_first.astype(np.uint64)
    levels = make_levels(network)
    hops, metres, branch = np.zeros((3, k + 1), np.int64)
    arcs = np.zeros((k + 1, width), np.uint32)
    ranking = Ranking(arcs, hops, metres, branch, allowed, allowed.copy(), by_length)
    routes = blank_routes(modes * k, 0)
    done = np.zeros(2, np.int64)  # modes, and routes
    while done[0] < modes:
        room = np.zeros(len(routes.arcs) + k * (width + modes), np.uint32)
        routes = routes._replace(arcs=np.concatenate([routes.arcs, room]))
        _fill(network, levels, ranking, routes, done, halt)
        check(halt)
    return Routes(routes.mode[: done[1]], routes.first_arc[: done[1] + 1], routes.arcs)


@kernel
def _fill(
    network: Network, levels: Levels, ranking: Ranking, routes: Routes, done: Array, halt: Array
) -> None:
    """Go on from mode done[0], until the modes or the room run out."""
    room = len(routes.arcs) - (len(ranking.hops) - 1) * ranking.arcs.shape[1]
    while done[0] < len(network.source) and routes.first_arc[done[1]] <= room and not halt[0]:
        for rank in range(_rank_routes(network, levels, ranking, done[0])):
            start = routes.first_arc[done[1]]
            hops = ranking.hops[rank]
            for hop in range(hops):
                routes.arcs[start + hop] = ranking.arcs[rank, hop]
            routes.mode[done[1]] = done[0]
            routes.first_arc[done[1] + 1] = start + hops
            done[1] += 1
        done[0] += 1


@step
def _rank_routes(network: Network, levels: Levels, ranking: Ranking, mode: int) -> int:
    """Fill the ranking with the mode's routes, and return how many there are."""
    k = len(ranking.hops) - 1
    source = signed(network.source[mode])
    target = signed(network.target[mode])
    leg = Leg(source, target, ranking.arcs.shape[1], network.reach[mode], ranking.by_length)
    ranking.hops[0] = find_route(network, levels, ranking.usable, ONE, leg, ranking.arcs[0])
    ranking.branch[0] = 0
    _measure(network, ranking, 0)
    count = min(ranking.hops[0], 1)
    rank = 0
    while rank < min(count, k - 1):
        route = ranking.arcs[rank]
        for hop in range(ranking.hops[rank]):
            if hop >= ranking.branch[rank]:
                count = _branch_off(network, levels, ranking, leg, rank, hop, count)
            node = network.tail[route[hop]]
            for arc in span(network.first_out[node], network.first_out[node + 1]):
                ranking.usable[arc] = NONE  # so that no later branch comes back here
        for hop in range(ranking.hops[rank]):
            node = network.tail[route[hop]]
            for arc in span(network.first_out[node], network.first_out[node + 1]):
                ranking.usable[arc] = ranking.allowed[arc]
        rank += 1
    return int(count)


@step
def _branch_off(
    network: Network, levels: Levels, ranking: Ranking, leg: Leg, rank: int, hop: int, count: int
) -> int:
    """Add the best new route that leaves the one of this rank at this hop. Returns the count."""
    k = len(ranking.hops) - 1
    route = ranking.arcs[rank]
    for earlier in range(rank + 1):
        if _shared_hops(ranking, earlier, rank) >= hop:
            ranking.usable[ranking.arcs[earlier, hop]] = NONE
    most_hops = leg.most_hops
    most_metres = leg.most_metres
    if count == k and leg.by_length:
        most_metres = ranking.metres[k - 1]
    elif count == k:
        most_hops = ranking.hops[k - 1]
    fork = signed(network.tail[route[hop]])
    metres_left = most_metres - length_of(network, route, hop)
    spur = Leg(fork, leg.target, most_hops - hop, metres_left, leg.by_length)
    hops = find_route(network, levels, ranking.usable, ONE, spur, ranking.arcs[count, hop:])
    if not hops:
        return count
    for before in range(hop):
        ranking.arcs[count, before] = route[before]
    ranking.hops[count] = hop + hops
    ranking.branch[count] = hop
    _measure(network, ranking, count)
    return min(_insert(ranking, count), k)


@step
def _measure(network: Network, ranking: Ranking, rank: int) -> None:
    if ranking.by_length:
        ranking.metres[rank] = length_of(network, ranking.arcs[rank], ranking.hops[rank])


@step
def _shared_hops(ranking: Ranking, first: int, second: int) -> int:
    hop = 0
    most = min(ranking.hops[first], ranking.hops[second])
    while hop < most and ranking.arcs[first, hop] == ranking.arcs[second, hop]:
        hop += 1
    return hop


@step
def _insert(ranking: Ranking, count: int) -> int:
    """Move the candidate up to its rank, unless it is listed. Returns the new count."""
    for rank in range(count):
        if _shared_hops(ranking, rank, count) == ranking.hops[count]:
            return count
    arcs = ranking.arcs
    hops = ranking.hops
    metres = ranking.metres
    branch = ranking.branch
    for rank in range(count, 0, -1):
        above = rank - 1
        fork = _shared_hops(ranking, rank - 1, rank)
        own = metres[rank], hops[rank], arcs[rank, fork]
        if (metres[above], hops[above], arcs[above, fork]) < own:
            break
        for hop in range(max(hops[above], hops[rank])):
            arcs[above, hop], arcs[rank, hop] = arcs[rank, hop], arcs[above, hop]
        hops[above], hops[rank] = hops[rank], hops[above]
        metres[above], metres[rank] = metres[rank], metres[above]
        branch[above], branch[rank] = branch[rank], branch[above]
    return count + 1
