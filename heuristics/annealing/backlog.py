"""The requests that are not accepted, drawn so that those cheap to serve come up most."""

from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import Array, random_below, random_fraction, step
from ..engine.records import record

# A demand's class goes by its surplus: what a request brings, less its cheapest route's price.
# An optimal solution serves all of a demand above 0 and none of one below, so the classes are as
# fine as the prices there, and double in width from one to the next.
_STEPS = np.arange(-4, 6)
_CLASSES = len(_STEPS)
_APPEAL = np.where(_STEPS < 0, 16.0, 4.0) ** _STEPS


@record
class Backlog(NamedTuple):
    """Class c's demands with requests waiting are members[first[c] : first[c] + size[c]]."""

    waiting: Array  # by demand
    group: Array  # by demand: its class
    position: Array  # by demand: its place in `members`
    members: Array
    first: Array
    size: Array


def make_backlog(waiting: Array, surplus: Array) -> Backlog:
    """`surplus` is in units of the softness."""
    steps = np.rint(np.sign(surplus) * np.log2(1 + np.abs(surplus)))
    group = (np.clip(steps, _STEPS[0], _STEPS[-1]) - _STEPS[0]).astype(np.uint8)
    members = np.argsort(2 * group + (waiting == 0), kind="stable").astype(np.uint32)
    position = np.empty_like(members)
    position[members] = np.arange(len(members))
    room = np.bincount(group, minlength=_CLASSES)
    size = np.bincount(group[waiting > 0], minlength=_CLASSES)
    return Backlog(waiting, group, position, members, np.cumsum(room) - room, size)


@step
def draw_demand(backlog: Backlog, random: Array) -> Any:
    """Some request must be waiting. The sums are exact, so an empty class is never drawn."""
    total = 0.0
    for group in range(_CLASSES):
        total += backlog.size[group] * _APPEAL[group]
    point = total * random_fraction(random)
    drawn = 0
    below = 0.0
    for group in range(_CLASSES - 1):
        below += backlog.size[group] * _APPEAL[group]
        drawn += below < point
    return backlog.members[backlog.first[drawn] + random_below(random, backlog.size[drawn])]


@step
def take_request(backlog: Backlog, demand: int) -> None:
    backlog.waiting[demand] -= 1
    if backlog.waiting[demand] == 0:
        group = backlog.group[demand]
        backlog.size[group] -= 1
        last = backlog.members[backlog.first[group] + backlog.size[group]]
        backlog.members[backlog.position[demand]] = last
        backlog.position[last] = backlog.position[demand]


@step
def return_request(backlog: Backlog, demand: int) -> None:
    backlog.waiting[demand] += 1
    if backlog.waiting[demand] == 1:
        group = backlog.group[demand]
        backlog.position[demand] = backlog.first[group] + backlog.size[group]
        backlog.members[backlog.position[demand]] = demand
        backlog.size[group] += 1
