"""On one wavelength, the route of the fewest arcs, or km, among those within the reach."""

from typing import NamedTuple

import numpy as np

from ..engine.jit import NONE, Array, Mask, signed, span, step
from ..engine.network import Network
from ..engine.records import record

_NO_LABEL = -1


@record
class Levels(NamedTuple):
    """A breadth-first search from the target. A node gets a new label when more hops save km."""

    node: Array
    hops: Array
    metres: Array
    earlier: Array  # the node's previous label
    latest: Array  # by node
    route: Array  # room for one


def make_levels(network: Network) -> Levels:
    nodes = len(network.hops)
    labels = nodes * (min(nodes, 400) if network.metres.any() else 1) + 1
    node, hops, metres, earlier = np.zeros((4, labels), np.int64)
    latest = np.full(nodes, _NO_LABEL)
    return Levels(node, hops, metres, earlier, latest, route=np.zeros(nodes, np.uint32))


class Leg(NamedTuple):
    source: int
    target: int
    most_hops: int
    most_metres: int
    by_length: bool  # the fewest metres, and of such routes the fewest hops


@step
def find_route(
    network: Network, levels: Levels, free: Array, wavelength: Mask, leg: Leg, route: Array
) -> int:
    """Write the route and return its hops, or 0. Of equal ones, it is the first in arc order."""
    labels, hops, metres = _spread(network, levels, free, wavelength, leg)
    node = leg.source
    for hop in range(hops):
        arc = signed(network.first_out[node])
        while free[arc] & wavelength == NONE or not _gets_there(
            levels, network.head[arc], hops - hop - 1, metres - network.metres[arc]
        ):
            arc += 1
        route[hop] = arc
        node = signed(network.head[arc])
        metres -= network.metres[arc]
    for label in range(labels):
        levels.latest[levels.node[label]] = _NO_LABEL
    return hops


@step
def _spread(
    network: Network, levels: Levels, free: Array, wavelength: Mask, leg: Leg
) -> tuple[int, int, int]:
    """Search back from the target. Returns (labels made, hops or 0, the metres to keep within)."""
    levels.node[0] = leg.target
    levels.hops[0] = 0
    levels.metres[0] = 0
    levels.earlier[0] = _NO_LABEL
    levels.latest[leg.target] = 0
    label = 0
    labels = 1
    best_hops = 0
    most_metres = leg.most_metres
    while label < labels:
        node = levels.node[label]
        hops = levels.hops[label] + 1
        for slot in span(network.first_in[node], network.first_in[node + 1]):
            arc = network.in_arcs[slot]
            tail = signed(network.tail[arc])
            metres = levels.metres[label] + network.metres[arc]
            is_too_far = hops + network.hops[leg.source, tail] > leg.most_hops
            if free[arc] & wavelength == NONE or is_too_far or metres > most_metres:
                continue
            if tail == leg.source:
                if not leg.by_length:
                    return labels, hops, most_metres
                best_hops = hops
                most_metres = metres - 1  # only a shorter route is of any use now
                continue
            latest = levels.latest[tail]
            if latest != _NO_LABEL and (
                levels.hops[latest] == hops or levels.metres[latest] <= metres
            ):
                levels.metres[latest] = min(levels.metres[latest], metres)
            elif labels < len(levels.node):
                levels.node[labels] = tail
                levels.hops[labels] = hops
                levels.metres[labels] = metres
                levels.earlier[labels] = latest
                levels.latest[tail] = labels
                labels += 1
        label += 1
    return labels, best_hops, most_metres + 1


@step
def _gets_there(levels: Levels, node: int, hops: int, metres: int) -> bool:
    label = levels.latest[node]
    while label != _NO_LABEL and levels.hops[label] > hops:
        label = levels.earlier[label]
    return bool(label != _NO_LABEL and levels.metres[label] <= metres)


@step
def length_of(network: Network, route: Array, hops: int) -> int:
    metres = 0
    for hop in range(hops):
        metres += network.metres[route[hop]]
    return metres
