"""Finds the route and wavelength on which a request pushes out the least worth.

It is a label-correcting search from the source, with a lane for each wavelength. A lane's loss is
its random start, the worth of the lightpaths that it has met, and its detour. The starts follow
Gumbel's distribution, so the lane that wins is drawn with Boltzmann's weights.
"""

from typing import Any, NamedTuple

import numpy as np

from ..engine import lanes
from ..engine.jit import ONE, Array, random_below, random_bits, signed, span, step
from ..engine.lanes import LANES, MOST, aligned
from .costs import Costs
from .occupancy import NO_ARC, Occupancy

UNIT = 2048  # a request, in a lane
# A closed channel costs MOST, but a lane may start below 0, by up to 12 × the temperature.
_MOST_BUDGET = MOST - 6 * UNIT  # so no regime may be hotter than 0.5
_MOST_LANES = 12 * LANES  # with more wavelengths, a search looks at a random stretch of them
_JITTER_BITS = 3  # of noise on each arc, which breaks ties between routes


class Labels(NamedTuple):
    """One thread's scratch. The first four are [node, lane]."""

    loss: Array
    holder: Array  # of the last arc: staying with it costs nothing more
    via: Array  # the rank of that arc
    length: Array
    detour: Array  # by node: the least of any lane
    reached_in: Array  # by node: the number of the search that last got there
    searches: Array
    is_queued: Array
    queue: Array  # a ring
    route: Array  # afterwards, the route that was found ends here


class Query(NamedTuple):
    pair: int
    slack: float  # how much dearer than the cheapest the route may be
    detour: float  # the loss for each unit of that
    budget: int  # the loss must be below this


def make_labels(nodes: int, occupancy: Occupancy) -> Labels:
    width = min(occupancy.worth.shape[1], _MOST_LANES)
    room = nodes + 64  # the padding keeps two threads' labels off one cache line
    return Labels(
        loss=aligned(nodes, width, 0),
        holder=aligned(nodes, width, 0),
        via=aligned(nodes, width, 0),
        length=aligned(nodes, width, 0),
        detour=np.zeros(room, np.float32),
        reached_in=np.zeros(room, np.int64),
        searches=np.zeros(16, np.int64),
        is_queued=np.zeros(room, np.bool_),
        queue=np.zeros(1 << room.bit_length(), np.int32),
        route=np.zeros(room, np.uint32),
    )


@step
def find_insertion(
    costs: Costs, occupancy: Occupancy, labels: Labels, noise: Array, random: Array, query: Query
) -> tuple[int, int, float]:
    """(hops, wavelength, cost) of the best lightpath within the budget, or 0 hops."""
    network, width = costs.network, labels.loss.shape[1]
    source, target = signed(network.source[query.pair]), signed(network.target[query.pair])
    first = 0
    if width < occupancy.worth.shape[1]:  # the stretches at the ends come up as often as any
        blocks = (occupancy.worth.shape[1] + width) // LANES - 1
        first = LANES * (random_below(random, blocks) + 1) - width
        first = max(0, min(first, occupancy.worth.shape[1] - width))
    offset = random_below(random, len(noise) - width)
    for block in range(0, width, LANES):
        lanes.store(labels.loss, source * width + block, lanes.load(noise, offset + block))
        lanes.store(labels.holder, source * width + block, lanes.repeat(NO_ARC))
        lanes.store(labels.length, source * width + block, lanes.repeat(0))
    # Under a reach, the cheapest route that is allowed may itself be a detour.
    head_start = costs.cheapest[query.pair] - costs.to_target[target, source]
    budget = min(query.budget + int(UNIT * query.detour * head_start), _MOST_BUDGET)
    wider = Query(query.pair, query.slack + head_start, query.detour, budget)
    loss = _spread(costs, occupancy, labels, random_bits(random) | ONE, first, wider)
    if loss >= budget:
        return 0, 0, 0.0
    lane = 0
    while not lanes.any_set(
        lanes.equal(lanes.load(labels.loss, target * width + lane), lanes.repeat(loss))
    ):
        lane += LANES
    while labels.loss[target, lane] != loss:
        lane += 1
    hops, node, cost, metres = 0, target, 0.0, 0
    while node != source:
        arc = network.in_arcs[network.first_in[node] + labels.via[node, lane]]
        hops, node = hops + 1, signed(network.tail[arc])
        labels.route[len(labels.route) - hops] = arc
        cost, metres = cost + costs.cost[arc], metres + network.metres[arc]
    return hops * (hops <= costs.max_hops and metres <= network.reach), first + lane, cost


@step
def _spread(
    costs: Costs, occupancy: Occupancy, labels: Labels, jitter: Any, first: int, query: Query
) -> int:
    """Returns the least loss at the target, or the budget if none is below it."""
    network, width, ring = costs.network, labels.loss.shape[1], len(labels.queue) - 1
    source, target = signed(network.source[query.pair]), signed(network.target[query.pair])
    to_target, budget = costs.to_target[target], query.budget
    labels.searches[0] += 1
    labels.detour[source], labels.queue[0], done, queued = 0, source, 0, 1
    while done < queued:
        tail, done = signed(labels.queue[done & ring]), done + 1
        labels.is_queued[tail] = False
        for arc in span(network.first_out[tail], network.first_out[tail + 1]):
            head = signed(network.head[arc])
            extra = max(costs.cost[arc] + to_target[head] - to_target[tail], np.float32(0))
            detour = labels.detour[tail] + extra
            if detour > query.slack or head == source:
                continue
            if labels.reached_in[head] != labels.searches[0]:
                labels.reached_in[head], labels.detour[head] = labels.searches[0], detour
                for block in range(0, width, LANES):
                    lanes.store(labels.loss, head * width + block, lanes.repeat(MOST))
            labels.detour[head] = min(labels.detour[head], detour)
            noise = signed(jitter * (arc + ONE) * (arc + ONE) >> np.uint64(64 - _JITTER_BITS))
            toll = min(int(UNIT * query.detour * extra) + noise, MOST)
            over = Crossing(signed(arc), tail, head, first, toll, budget)
            if not _relax(costs, occupancy, labels, over, target):
                continue
            if head == target:
                for block in range(0, width, LANES):
                    budget = min(budget, lanes.least(lanes.load(labels.loss, head * width + block)))
            elif not labels.is_queued[head]:
                labels.is_queued[head], labels.queue[queued & ring], queued = True, head, queued + 1
    return budget


class Crossing(NamedTuple):
    arc: int
    tail: int
    head: int
    first: int  # the wavelength of lane 0
    toll: int
    budget: int


@step
def _relax(costs: Costs, occupancy: Occupancy, labels: Labels, over: Crossing, target: int) -> bool:
    """Carry each lane over the arc where that is better. Returns whether any is."""
    width, is_better = labels.loss.shape[1], False
    channels = signed(costs.network.resource[over.arc]) * occupancy.worth.shape[1] + over.first
    for block in range(0, width, LANES):
        here, there = over.tail * width + block, over.head * width + block
        holder, worth = (
            lanes.load(occupancy.holder, channels + block),
            lanes.load(occupancy.worth, channels + block),
        )
        is_met = lanes.equal(holder, lanes.load(labels.holder, here))
        toll = lanes.add(lanes.repeat(over.toll), lanes.where(is_met, lanes.repeat(0), worth))
        loss, before = (
            lanes.add(lanes.load(labels.loss, here), toll),
            lanes.load(labels.loss, there),
        )
        length, most = lanes.repeat(0), lanes.repeat(MOST)
        if costs.limit:
            length = lanes.add(
                lanes.load(labels.length, here), lanes.repeat(costs.length[over.arc])
            )
            allowed = costs.limit - int(min(costs.length_left[target, over.head], MOST))
            loss = lanes.where(lanes.less(lanes.repeat(allowed), length), most, loss)
        budget = lanes.repeat(over.budget)
        better = lanes.less(loss, lanes.where(lanes.less(before, budget), before, budget))
        _update(labels.loss, there, better, loss)
        _update(labels.holder, there, better, holder)
        _update(labels.via, there, better, lanes.repeat(costs.network.rank[over.arc]))
        if costs.limit:
            _update(labels.length, there, better, length)
        is_better |= lanes.any_set(better)
    return is_better


@step
def _update(array: Array, offset: int, flags: Any, values: Any) -> None:
    lanes.store(array, offset, lanes.where(flags, values, lanes.load(array, offset)))
