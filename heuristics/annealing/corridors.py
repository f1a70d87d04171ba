"""A demand's corridor: the arcs of its nearly cheapest routes, in an order for one sweep.

A corridor does not depend on the solution, so it serves many moves. Then the demand gets another,
of a width drawn at random.
"""

from typing import NamedTuple

import numpy as np

from ..engine.heap import Heap, make_heap, pop, push
from ..engine.jit import Array, random_below, signed, span, step
from ..engine.lanes import MOST
from ..engine.network import Network
from ..engine.records import record
from .costs import Costs
from .worths import ONE_GAIN

TAIL, HEAD, ARC, TOLL, RIVAL = range(5)  # RIVAL is the head; for its first arc, a blank node
_START, _SIZE, _USES = range(3)
_FOUND, _LEFT, _USEFUL, _ENTERED = range(4)
_SWEEPS = 128  # of a corridor that is one route. A wider one has fewer, and takes as long
_ROWS_A_DEMAND = 64
_MOST_ROWS = 1_000_000
_JITTER = 8  # on each toll, which breaks ties between routes


@record
class Corridors(NamedTuple):
    """The corridors of one thread. New ones overwrite the oldest."""

    rows: Array  # a ring with a row for each arc of a corridor, and room for one more corridor
    kept: Array  # [demand, start, size or uses left]. Starts count on from lap to lap
    counts: Array  # rows written, and corridors laid
    ring: int  # a power of 2
    marks: Array  # [node, mark]: the number of the corridor that last gave it
    excess: Array  # by node: of the cheapest way there, as the start of a route
    length: Array  # by node: of the shortest way there
    heap: Heap


def make_corridors(network: Network) -> Corridors:
    nodes = len(network.hops)
    demands = len(network.requests)
    longest = min(len(network.tail), MOST)
    ring = 1 << max(2 * longest, min(_ROWS_A_DEMAND * demands, _MOST_ROWS)).bit_length()
    return Corridors(
        rows=np.zeros((ring + longest, 5), np.uint32),
        kept=np.zeros((demands, 3), np.int64),
        counts=np.zeros(16, np.int64),  # the padding keeps two threads off one cache line
        ring=ring,
        marks=np.zeros((nodes, 4), np.int64),
        excess=np.zeros(nodes),
        length=np.zeros(nodes, np.int64),
        heap=make_heap(nodes),
    )


@step
def is_spent(corridors: Corridors, demand: int) -> bool:
    age = corridors.counts[0] - corridors.kept[demand, _START]
    longest = len(corridors.rows) - corridors.ring
    return bool(corridors.kept[demand, _USES] == 0 or age + longest > corridors.ring)


@step
def use(corridors: Corridors, demand: int) -> tuple[int, int]:
    """Where the rows of the demand's corridor start and end. There may be none."""
    corridors.kept[demand, _USES] -= 1
    start = corridors.kept[demand, _START] & (corridors.ring - 1)
    return start, start + corridors.kept[demand, _SIZE]


@step
def lay(
    network: Network,
    costs: Costs,
    corridors: Corridors,
    demand: int,
    slack: float,
    detour: float,
    random: Array,
) -> None:
    """Lay a corridor for routes that cost at most `slack` more than the cheapest.

    `detour` is the toll on each unit of that.
    """
    source = signed(network.source[demand])
    target = signed(network.target[demand])
    start = corridors.counts[0] & (corridors.ring - 1)
    rows = corridors.rows[start : start + len(corridors.rows) - corridors.ring]
    corridors.counts[1] += 1
    found = _spread(network, costs, corridors, rows, source, target, slack, detour, random)
    size = _keep_useful(corridors.marks, corridors.counts[1], rows[:found], target)
    corridors.kept[demand, _START] = corridors.counts[0]
    corridors.kept[demand, _SIZE] = size
    sweeps = _SWEEPS * network.hops[source, target] // size if size else 0
    corridors.kept[demand, _USES] = 1 + sweeps
    corridors.counts[0] += size


@step
def _spread(
    network: Network,
    costs: Costs,
    corridors: Corridors,
    rows: Array,
    source: int,
    target: int,
    slack: float,
    detour: float,
    random: Array,
) -> int:
    """Leaves the nodes one by one, the farthest from the target first. Returns the rows filled.

    Under a limit, far means long half of the time, so that the shortest routes come up too.
    """
    marks = corridors.marks
    number = corridors.counts[1]
    limit = costs.limit
    to_target = costs.to_target[target]
    filled = 0
    distance = limit.left[target] if limit.most and random_below(random, 2) else to_target
    corridors.excess[source] = 0
    corridors.length[source] = 0
    size = push(corridors.heap, 0, 0.0, source)
    while size:
        tail = signed(corridors.heap.entry[1])
        size = pop(corridors.heap, size)
        marks[tail, _LEFT] = number
        for arc in span(network.first_out[tail], network.first_out[tail + 1]):
            head = signed(network.head[arc])
            length = corridors.length[tail] + limit.length[arc]
            extra = max(np.float64(costs.cost[arc] + to_target[head] - to_target[tail]), 0.0)
            excess = corridors.excess[tail] + extra
            if excess > slack or marks[head, _LEFT] == number or filled == len(rows):
                continue
            if limit.most and length + limit.left[target, head] > limit.most:
                continue
            if marks[head, _FOUND] == number:
                excess = min(excess, corridors.excess[head])
                length = min(length, corridors.length[head])
            elif head != target:
                size = push(corridors.heap, size, -np.float64(distance[head]), head)
            marks[head, _FOUND] = number
            corridors.excess[head] = excess
            corridors.length[head] = length
            rows[filled, TAIL] = tail
            rows[filled, HEAD] = head
            rows[filled, ARC] = arc
            toll = signed(ONE_GAIN * detour * extra) + random_below(random, _JITTER)
            rows[filled, TOLL] = min(toll, MOST)
            filled += 1
    return filled


@step
def _keep_useful(marks: Array, number: int, rows: Array, target: int) -> int:
    """Drops the dead ends. Returns how many rows remain, at the front."""
    blank = len(marks)
    kept = 0
    marks[target, _USEFUL] = number
    for row in range(len(rows) - 1, -1, -1):
        if marks[rows[row, HEAD], _USEFUL] == number:
            marks[rows[row, TAIL], _USEFUL] = number
    for row in range(len(rows)):
        head = signed(rows[row, HEAD])
        if marks[head, _USEFUL] == number:
            for column in range(RIVAL):
                rows[kept, column] = rows[row, column]
            rows[kept, RIVAL] = head if marks[head, _ENTERED] == number else blank
            marks[head, _ENTERED] = number
            kept += 1
    return kept
