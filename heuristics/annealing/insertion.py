"""Finds the route and wavelength on which a request pushes out the least worth.

It is one sweep along the demand's corridor, with a lane for each wavelength. A lane's loss is its
random start, the worth of the lightpaths that it has met, and its tolls. The starts follow
Gumbel's distribution, so the lane that wins is drawn with Boltzmann's weights.
"""

from typing import Any, NamedTuple

import numpy as np

from ..engine import lanes
from ..engine.jit import Array, random_below, signed, span, step
from ..engine.lanes import LANES, MOST, aligned
from ..engine.records import record
from .corridors import ARC, HEAD, RIVAL, TAIL, TOLL
from .costs import Limit
from .occupancy import NO_ARC, Channels

_MOST_LANES = 384  # with more wavelengths, a sweep looks at a random stretch of them


@record
class Labels(NamedTuple):
    """One thread's scratch. The first four are [node, lane], with a blank node after the last."""

    loss: Array
    holder: Array  # of the last arc: staying with it costs nothing more
    via: Array  # the row of that arc
    length: Array
    route: Array  # afterwards, the route that was found ends here


def make_labels(nodes: int, channels: Channels) -> Labels:
    width = min(channels.worth.shape[1], _MOST_LANES)
    loss, holder, via, length = (aligned(nodes + 1, width, MOST) for _ in range(4))
    # The padding keeps two threads' routes off one cache line.
    return Labels(loss, holder, via, length, np.zeros(nodes + 64, np.uint32))


@step
def find_insertion(
    corridor: Array,
    channels: Channels,
    limit: Limit,
    labels: Labels,
    noise: Array,
    random: Array,
    budget: int,
) -> tuple[int, int]:
    """(hops, wavelength) of the lightpath with the least loss; 0 hops unless that is in budget."""
    source = signed(corridor[0, TAIL])
    target = signed(corridor[len(corridor) - 1, HEAD])
    width = labels.loss.shape[1]
    first = 0
    if width < channels.worth.shape[1]:  # the stretches at the ends come up as often as any
        blocks = (channels.worth.shape[1] + width) // LANES - 1
        first = LANES * (random_below(random, blocks) + 1) - width
        first = max(0, min(first, channels.worth.shape[1] - width))
    offset = random_below(random, len(noise) - width)
    for block in range(0, width, LANES):
        lanes.store(labels.loss, source * width + block, lanes.load(noise, offset + block))
        lanes.store(labels.holder, source * width + block, lanes.repeat(NO_ARC))
        lanes.store(labels.length, source * width + block, lanes.repeat(0))
    for row in span(0, len(corridor)):
        _cross(corridor, row, channels, first, limit, labels, target)
    loss = budget
    best = -1
    for block in range(0, width, LANES):
        least = lanes.least(lanes.load(labels.loss, target * width + block))
        if least < loss:
            loss = least
            best = block
    if best < 0:
        return 0, 0
    at_target = lanes.load(labels.loss, target * width + best)
    lane = best + lanes.first_set(lanes.equal(at_target, lanes.repeat(loss)))
    hops = 0
    node = target
    while node != source:
        via = labels.via[node, lane]
        hops += 1
        labels.route[len(labels.route) - hops] = corridor[via, ARC]
        node = corridor[via, TAIL]
    return hops, first + lane


@step
def _cross(
    corridor: Array,
    row: Any,
    channels: Channels,
    first: int,
    limit: Limit,
    labels: Labels,
    target: int,
) -> None:
    """Carry each lane over the row's arc, where that is better than the ways so far."""
    width = labels.loss.shape[1]
    arc = corridor[row, ARC]
    head = corridor[row, HEAD]
    start = signed(channels.resource[arc]) * channels.worth.shape[1] + first
    tail = signed(corridor[row, TAIL])
    rival = signed(corridor[row, RIVAL])
    toll = lanes.repeat(corridor[row, TOLL])
    via = lanes.repeat(row)
    for block in range(0, width, LANES):
        here = tail * width + block
        there = signed(head) * width + block
        holder = lanes.load(channels.holder, start + block)
        is_met = lanes.equal(holder, lanes.load(labels.holder, here))
        worth = lanes.where(is_met, lanes.repeat(0), lanes.load(channels.worth, start + block))
        loss = lanes.add(lanes.load(labels.loss, here), lanes.add(toll, worth))
        before = lanes.load(labels.loss, rival * width + block)
        if limit.most:
            length = lanes.add(lanes.load(labels.length, here), lanes.repeat(limit.length[arc]))
            allowed = lanes.repeat(limit.most - signed(limit.left[target, head]))
            loss = lanes.where(lanes.less(allowed, length), lanes.repeat(MOST), loss)
            _update(labels.length, there, lanes.less(loss, before), length)
        better = lanes.less(loss, before)
        lanes.store(labels.loss, there, lanes.where(better, loss, before))
        _update(labels.holder, there, better, holder)
        _update(labels.via, there, better, via)


@step
def _update(array: Array, offset: int, flags: Any, values: Any) -> None:
    lanes.store(array, offset, lanes.where(flags, values, lanes.load(array, offset)))
