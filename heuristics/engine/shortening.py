"""Moves lightpaths to shorter routes, one at a time, and then to lower slots."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from .dijkstra import Tree, costs_to_targets, make_tree
from .heap import pop, push
from .jit import ALL, NONE, Array, kernel, lowest_bit, signed, span, step
from .lowering import repacked, slid_down
from .network import Network, with_lengths
from .packed import PackedSolution, blank_solution, filled_part, has_overlaps, in_narrowest_modes
from .records import record
from .run import Run
from .slots import close_channels, first_slots, flip_route, open_channels

_A_HOP = 2.0**-14  # metres: under 1 for any route, and yet no loop is free
_EXACT_IN_FLOAT32 = 2**24
_MOST_OF_THE_LIMIT = 0.1
_LABELS_AN_ARC = 64  # one for each wavelength of a word; under a hop limit, a few times that


@record
class Rerouting(NamedTuple):
    """The network on all wavelengths, and a search that covers 64 of them at once."""

    length: Array  # by arc
    ahead: Array  # [target, node]: no route is shorter
    free: Array  # [word, arc]
    max_hops: int
    tree: Tree  # its `metres` count hops
    mask: Array  # by label: the wavelengths on which that way is free
    seen: Array  # [hops, node]: those settled within so many hops. With no limit, one row
    route: Array  # the shortest found
    halt: Array


def execute_and_shorten(run: Run, search: Callable[[], None]) -> dict[str, bool]:
    """Search, and then shorten the routes: in km if all are known, and otherwise in hops.

    The lightpaths are left low in the band.
    Returns what the result must say if the time ran out first.
    """
    limit = run.settings.time_limit or 0
    run.seconds_for_later = min(_seconds_needed(run), _MOST_OF_THE_LIMIT * limit)
    run.execute(search)
    run.seconds_for_later = 0
    halt = run.halt_when(run.stop_for_finishing())
    if run.best.accepted and not has_overlaps(run.network, run.best):
        run.execute(lambda: _shorten(run, halt))
    return {"shortened": False} if halt[0] else {}


def _seconds_needed(run: Run) -> float:
    """A rough fit to measurements. Distances in km take a search from each node."""
    nodes = len(run.instance.nodes)
    arcs = len(run.instance.arcs)
    return 4e-6 * run.routable + nodes * (5e-8 * arcs if run.instance.lengths else 1e-8 * nodes)


def _shorten(run: Run, halt: Array) -> None:
    """Lowering frees channels for shorter routes, but those would take lightpaths up again.

    So they are sought once more only where the top of the band stays in use anyway.
    """
    network = run.network
    band = _band_of(run)
    rerouting = _make_rerouting(run, halt)
    unused = rerouting.free.copy()
    _reroute(run, rerouting, unused)
    if halt[0] and run.stopped_by == "interrupt":
        return
    lowered = repacked(network, run.best, band, halt)
    while not np.array_equal(lowered.wavelength, run.best.wavelength):
        run.replace_best(lowered)
        if lowered.ends(network).max() == band and _reroute(run, rerouting, unused):
            lowered = slid_down(network, run.best, band)


def _reroute(run: Run, rerouting: Rerouting, unused: Array) -> bool:
    """Until no lightpath has a shorter route. Returns whether any had one."""
    network = run.network
    count = run.best.accepted
    freed = np.ones(len(rerouting.free), np.int64)
    looked = np.zeros(count, np.int64)
    is_wide = network.width.max() > 1
    passes = 0
    while not rerouting.halt[0]:
        if is_wide or not passes:  # a shorter route may take fewer slots, in either of two words
            rerouting.free[:] = unused
            looked[:] = 0
            close_channels(network, rerouting.free, *run.best.channels(network))
        out = blank_solution(count, 64 * rerouting.free.size)
        moved = _one_pass(network, rerouting, run.best, out, freed, looked)
        out = filled_part(out, count)
        run.replace_best(out._replace(routes=in_narrowest_modes(network, out.routes)))
        if not moved:
            break
        passes += 1
    return passes > 0


def _band_of(run: Run) -> int:
    """A run of `fewest` has the least W as its own."""
    return max(run.wavelengths, int(run.best.ends(run.network).max(initial=1)))


def _make_rerouting(run: Run, halt: Array) -> Rerouting:
    network = run.network
    nodes = len(run.network.hops)
    length = _lengths(run.instance, network)
    max_hops = min(run.settings.max_hops or nodes, nodes)
    rows = max_hops + 1 if max_hops < nodes - 1 and np.ptp(length) else 1  # else shorter is fewer
    tree = make_tree(network, _LABELS_AN_ARC * min(rows, 8))
    return Rerouting(
        length=length,
        ahead=_distances(network, length, network.target[run.best.routes.mode], halt),
        free=open_channels(network, _band_of(run)),
        max_hops=max_hops,
        tree=tree,
        mask=np.zeros(len(tree.node), np.uint64),
        seen=np.zeros((rows, nodes), np.uint64),
        route=np.zeros(nodes, np.uint32),
        halt=halt,
    )


def _distances(network: Network, length: Array, targets: Array, halt: Array) -> Array:
    """[target, node], never too long."""
    distances = costs_to_targets(network._replace(target=targets), np.floor(length), halt)
    if length.sum() >= _EXACT_IN_FLOAT32:
        np.multiply(distances, 1 - 1e-6, out=distances, where=distances >= _EXACT_IN_FLOAT32)
    return distances


def _lengths(instance: Instance, network: Network) -> Array:
    if not any(instance.lengths) or None in instance.lengths:
        return np.ones(len(network.tail))
    return np.asarray(with_lengths(network, instance).metres + _A_HOP)


@kernel
def _one_pass(
    network: Network,
    rerouting: Rerouting,
    old: PackedSolution,
    new: PackedSolution,
    freed: Array,
    looked: Array,
) -> int:
    """Returns how many moved. Two clocks spare searches that cannot find anything new.

    `freed` says when each word last got a free channel, and `looked` when each lightpath searched.
    """
    moved = 0
    clock = 0
    for time in freed:
        clock = max(clock, time)
    for number in range(len(old.wavelength)):
        mode = old.routes.mode[number]
        wavelength = signed(old.wavelength[number])
        route = old.routes.arcs[old.routes.first_arc[number] : old.routes.first_arc[number + 1]]
        start = new.routes.first_arc[number]
        hops = 0
        length = 0.0
        chosen = wavelength
        for arc in route:
            length += rerouting.length[arc]
        flip_route(network.twin, rerouting.free, route, wavelength, network.width[mode])
        least = rerouting.ahead[network.target[mode], network.source[mode]]
        for word in range(len(rerouting.free)):
            if length - least >= 1 and freed[word] > looked[number] and not rerouting.halt[0]:
                label = _search(network, rerouting, mode, word, length)
                if label:
                    length = rerouting.tree.cost[label]
                    hops = rerouting.tree.metres[label]
                    chosen = 64 * word + lowest_bit(rerouting.mask[label])
                    for hop in range(hops - 1, -1, -1):
                        rerouting.route[hop] = rerouting.tree.via[label]
                        label = rerouting.tree.parent[label]
        if hops:
            moved += 1
            clock += 1
            freed[wavelength >> 6] = clock
            wavelength = chosen
            route = rerouting.route[:hops]
        flip_route(network.twin, rerouting.free, route, wavelength, network.width[mode])
        for hop in range(len(route)):
            new.routes.arcs[start + hop] = route[hop]
        new.routes.mode[number] = mode
        new.wavelength[number] = wavelength
        looked[number] = clock
        new.routes.first_arc[number + 1] = start + len(route)
    return moved


@step
def _search(network: Network, rerouting: Rerouting, mode: int, word: int, below: float) -> int:
    """The last label of the mode's shortest free route, if that is `below`; or else 0."""
    tree = rerouting.tree
    seen = rerouting.seen
    target = network.target[mode]
    tree.node[0] = network.source[mode]
    tree.cost[0] = 0
    tree.metres[0] = 0
    rerouting.mask[0] = ALL
    labels = 1
    size = push(tree.heap, 0, 0.0, 0)
    found = 0
    while size and not found:
        label = tree.heap.entry[1]
        size = pop(tree.heap, size)
        node = tree.node[label]
        hops = tree.metres[label]
        fresh = rerouting.mask[label] & ~seen[min(hops, len(seen) - 1), node]
        rerouting.mask[label] = fresh
        for row in range(min(hops, len(seen) - 1), len(seen)):
            seen[row, node] |= fresh
        found = label if node == target else 0
        for arc in span(network.first_out[node], network.first_out[node + 1]):
            head = network.head[arc]
            total = tree.cost[label] + rerouting.length[arc]
            free = first_slots(rerouting.free, word, arc, network.width[mode])
            mask = fresh & free & ~seen[min(hops + 1, len(seen) - 1), head]
            least = total + rerouting.ahead[target, head]
            has_room = hops < rerouting.max_hops and labels + 2 < len(tree.node)
            if mask and has_room and least < below:
                tree.node[labels] = head
                tree.parent[labels] = label
                tree.via[labels] = arc
                tree.cost[labels] = total
                tree.metres[labels] = hops + 1
                rerouting.mask[labels] = mask
                size = push(tree.heap, size, total, labels)
                labels += 1
    for label in range(labels):
        for row in range(len(seen)):
            seen[row, tree.node[label]] = NONE
    return found


def shorten_nothing(run: Run) -> None:
    """For a rehearsal."""
    clocks = np.zeros(0, np.int64)
    _one_pass(run.network, _make_rerouting(run, run.halt), run.best, run.best, clocks, clocks)
