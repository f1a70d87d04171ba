"""Each mode's shortest few routes, listed so that the decoder can test them without a search."""

from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, check, kernel, step
from ..engine.network import Network
from ..engine.records import record
from .fewest_hops import length_of

TIERS = 8  # lengths listed for a mode, from its shortest
_MOST_ARCS_A_MODE = 120  # beyond this a breadth-first search is faster than the list
_MOST_ARCS = 4_000_000


@record
class RouteLists(NamedTuple):
    """A mode's tier t holds all its routes within the reach that have t arcs above the fewest.

    They lie end to end in arcs[first[mode, t] : first[mode, t + 1]], in the order in which a
    breadth-first search prefers them. The mode's tiers are complete up to `longest[mode]` arcs.
    """

    first: Array
    longest: Array
    arcs: Array


def list_routes(network: Network, max_hops: int, halt: Array) -> RouteLists:
    modes = len(network.source)
    nodes = len(network.hops)
    room = min(_MOST_ARCS_A_MODE, _MOST_ARCS // max(modes, 1))
    lists = RouteLists(
        first=np.zeros((modes, TIERS + 1), np.uint32),
        longest=np.zeros(modes, np.int16),
        arcs=np.empty(modes * room, np.uint32),
    )
    path = np.empty(nodes + 1, np.int64)
    on_path = np.zeros(nodes, np.bool_)
    _fill(network, lists, max_hops, room, path, on_path, halt)
    check(halt)
    return lists


@kernel
def _fill(
    network: Network,
    lists: RouteLists,
    max_hops: int,
    room: int,
    path: Array,
    on_path: Array,
    halt: Array,
) -> None:
    end = 0
    for mode in range(len(network.source)):
        if halt[0]:
            return
        shortest = network.hops[network.source[mode], network.target[mode]]
        lists.first[mode, 0] = end
        full = end + room
        for tier in range(min(TIERS, max_hops - shortest + 1)):
            added = _list_tier(network, mode, shortest + tier, lists.arcs[end:full], path, on_path)
            if added < 0:
                break
            end += added
            lists.first[mode, tier + 1] = end
            lists.longest[mode] = shortest + tier


@step
def _list_tier(
    network: Network, mode: int, length: int, out: Array, path: Array, on_path: Array
) -> int:
    """Write the mode's simple routes of this length. Returns the arcs written; -1 if too many."""
    if length > len(out):
        return -1
    source = network.source[mode]
    target = network.target[mode]
    written = 0
    depth = 0
    steps_left = 20 * len(out)
    path[0] = network.first_out[source] - 1
    on_path[source] = True
    while depth >= 0:
        node = network.head[path[depth - 1]] if depth else source
        path[depth] += 1
        steps_left -= 1
        if steps_left < 0 or path[depth] == network.first_out[node + 1]:
            on_path[node] = False
            depth -= 1
            continue
        head = network.head[path[depth]]
        if on_path[head] or depth + 1 + network.hops[head, target] > length:
            continue
        if head != target:
            depth += 1
            path[depth] = network.first_out[head] - 1
            on_path[head] = True
        elif depth + 1 == length and length_of(network, path, length) <= network.reach[mode]:
            if written + length > len(out):
                steps_left = -1
                continue
            for hop in range(length):
                out[written + hop] = path[hop]
            written += length
    return written if steps_left >= 0 else -1
