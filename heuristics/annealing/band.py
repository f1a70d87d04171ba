"""Who holds each slot of each resource, and where on a route a wide lightpath would lose least.

A lightpath in the way is met either on the first slot, or at its own start. So a first slot's loss
is what covers it plus what starts on the next ones, and lanes find that for 16 at once.
"""

from typing import Any, NamedTuple

import numpy as np

from ..engine import lanes
from ..engine.jit import Array, random_below, signed, span, step
from ..engine.lanes import LANES, MOST, aligned
from ..engine.network import Network
from ..engine.records import record
from .worths import ONE_GAIN

FREE = -1
CLOSED = -2
MARGIN = LANES  # closed slots before the first
_MOST_FIRST_SLOTS = 1024  # with more, a search looks at a random stretch of them
_CONTACT = 0.8  # of a slot's price, gained for each side that touches: gaps are seldom filled
_USUAL_CONTACT = 1.2  # sides, which a lightpath's worth takes for granted


@record
class Band(NamedTuple):
    """The first three are [resource, MARGIN + slot]."""

    holder: Array  # a tag for the lightpath there, FREE or CLOSED
    worth: Array  # of that lightpath; 0 if free, and MOST if closed
    starting: Array  # on a lightpath's first slot, its number; else FREE
    resource: Array  # by arc
    contact: Array  # by resource
    slots: int
    sums: Array  # scratch: by slot, the loss on it, from a start on it, and from ending before it


def make_band(network: Network, slots: int, price: Array) -> Band:
    stride = MARGIN + (slots // LANES + 3) * LANES
    holder = aligned(network.resources, stride, CLOSED)
    worth = aligned(network.resources, stride, MOST)
    holder[:, MARGIN : MARGIN + slots] = FREE
    worth[:, MARGIN : MARGIN + slots] = 0
    lit = network.resource[network.closed[:, 0]], MARGIN + network.closed[:, 1]
    holder[lit] = CLOSED
    worth[lit] = MOST
    contact = (ONE_GAIN * np.minimum(_CONTACT * price, 0.25)).astype(np.int64)
    starting = np.full(holder.shape, FREE, np.int32)
    return Band(holder, worth, starting, network.resource, contact, slots, aligned(3, stride, 0))


@step
def paint(band: Band, shape: tuple[Array, int], first: int, number: int, worth: int) -> None:
    """Give these slots to lightpath `number`, or to FREE. `shape` is its route and its width."""
    route, width = shape
    tag = number & MOST if number >= 0 else number  # a shared tag only misleads
    for arc in route:
        resource = band.resource[arc]
        band.starting[resource, MARGIN + first] = number
        for slot in span(MARGIN + first, MARGIN + first + width):
            band.holder[resource, slot] = tag
            band.worth[resource, slot] = worth


@step
def holders_of(band: Band, route: Array, first: int, width: int) -> tuple[bool, bool]:
    """Whether some of these channels are held by lightpaths, and whether some are closed."""
    is_held = False
    is_closed = False
    for arc in route:
        for slot in span(MARGIN + first, MARGIN + first + width):
            holder = band.holder[band.resource[arc], slot]
            is_held |= holder >= 0
            is_closed |= holder == CLOSED
    return is_held, is_closed


@step
def lightpath_on(band: Band, resource: int, slot: int) -> Any:
    """The number of the lightpath that holds this slot, or FREE."""
    slot += MARGIN
    if band.holder[resource, slot] < 0:
        return FREE
    while band.starting[resource, slot] == FREE:
        slot -= 1
    return signed(band.starting[resource, slot])


@step
def best_first_slot(
    band: Band, route: Array, width: int, noise: Array, random: Array
) -> tuple[int, int]:
    """(loss, first slot) of the best place on the route. The loss is MOST if there is none."""
    places = band.slots - width + 1
    low = 0
    if places > _MOST_FIRST_SLOTS:  # the stretches at the ends come up as often as any
        low = random_below(random, places + _MOST_FIRST_SLOTS) - _MOST_FIRST_SLOTS
        low = max(0, min(low, places - _MOST_FIRST_SLOTS))
        places = _MOST_FIRST_SLOTS
    for block in range(0, min(places + width, band.slots + 1), LANES):
        _add_up(band, route, MARGIN + low + block, block)
    stride = band.sums.shape[1]
    offset = random_below(random, len(noise) - _MOST_FIRST_SLOTS - LANES)
    least = lanes.repeat(MOST)
    best = lanes.repeat(0)
    for block in range(0, places, LANES):
        loss = lanes.add(
            lanes.load(noise, offset + block), lanes.load(band.sums, 2 * stride + block + width)
        )
        loss = lanes.add(loss, lanes.load(band.sums, block))
        for slot in range(stride + block + 1, stride + block + width):
            loss = lanes.add(loss, lanes.load(band.sums, slot))
        is_less = lanes.less(loss, least)
        least = lanes.where(is_less, loss, least)
        best = lanes.where(is_less, lanes.repeat(block), best)
    loss = lanes.least(least)
    lane = lanes.first_set(lanes.equal(least, lanes.repeat(loss)))
    lanes.store(band.sums, 0, best)
    first = band.sums[0, lane] + lane
    contacts = 0
    for arc in route:
        contacts += band.contact[band.resource[arc]]
    if first >= places:
        return MOST, low + first
    return loss + signed(_USUAL_CONTACT * contacts), low + first


@step
def _add_up(band: Band, route: Array, slot: int, block: int) -> None:
    """One block of `sums`. A lightpath that goes on along the route counts once."""
    none = lanes.repeat(0)
    free = lanes.repeat(FREE)
    stride = band.holder.shape[1]
    covering = none
    starting = none
    ending = none
    previous = free
    for arc in route:
        resource = signed(band.resource[arc])
        at = resource * stride + slot
        touch = lanes.repeat(-band.contact[resource])
        holder = lanes.load(band.holder, at)
        below = lanes.load(band.holder, at - 1)
        worth = lanes.where(lanes.equal(holder, previous), none, lanes.load(band.worth, at))
        goes_on = lanes.equal(holder, below)
        previous = holder
        touch = lanes.where(goes_on, none, touch)
        from_below = lanes.where(lanes.equal(below, free), none, touch)
        covering = lanes.add(covering, lanes.add(worth, from_below))
        starting = lanes.add(starting, lanes.where(goes_on, none, worth))
        ending = lanes.add(ending, lanes.where(lanes.equal(holder, free), none, touch))
    lanes.store(band.sums, block, covering)
    lanes.store(band.sums, stride + block, starting)
    lanes.store(band.sums, 2 * stride + block, ending)
