"""The requests that are not accepted, drawn so that those cheap to serve come up most."""

from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import Array, random_below, random_fraction, step

# A pair's class goes by its surplus, 1 − the price of its cheapest route. An optimal solution
# serves all of a pair with a surplus above 0 and none of one below, so steps are finest there.
_SURPLUS_STEPS = np.array([-0.6, -0.35, -0.2, -0.1, -0.03, 0.03, 0.1, 0.2, 0.35, 0.55, 0.8])
_STANDING = np.array([-1.5, -1, -0.7, -0.5, -0.3, 0, 0.25, 0.4, 0.55, 0.7, 0.85, 1])
_CLASSES = len(_STANDING)


class Backlog(NamedTuple):
    """Class c's pairs with requests waiting are members[first[c] : first[c] + size[c]]."""

    waiting: Array  # by pair
    group: Array  # by pair: its class
    position: Array  # by pair: its place in `members`
    members: Array
    first: Array
    size: Array
    appeal: Array  # by class


def make_backlog(waiting: Array, surplus: Array, appeal: float) -> Backlog:
    group = np.searchsorted(_SURPLUS_STEPS, surplus).astype(np.uint8)
    members = np.argsort(2 * group + (waiting == 0), kind="stable")
    position = np.empty_like(members)
    position[members] = np.arange(len(members))
    room = np.bincount(group, minlength=_CLASSES)
    size = np.bincount(group[waiting > 0], minlength=_CLASSES)
    first = np.cumsum(room) - room
    return Backlog(waiting, group, position, members, first, size, np.exp(appeal * _STANDING))


@step
def draw_pair(backlog: Backlog, random: Array) -> Any:
    total = 0.0
    for group in range(_CLASSES):
        total += backlog.size[group] * backlog.appeal[group]
    point, drawn = total * random_fraction(random), 0
    for group in range(_CLASSES):
        if backlog.size[group] and point >= 0:
            drawn = group
        point -= backlog.size[group] * backlog.appeal[group]
    return backlog.members[backlog.first[drawn] + random_below(random, backlog.size[drawn])]


@step
def take_request(backlog: Backlog, pair: int) -> None:
    backlog.waiting[pair] -= 1
    if backlog.waiting[pair] == 0:
        group = backlog.group[pair]
        backlog.size[group] -= 1
        last = backlog.members[backlog.first[group] + backlog.size[group]]
        backlog.members[backlog.position[pair]] = last
        backlog.position[last] = backlog.position[pair]


@step
def return_request(backlog: Backlog, pair: int) -> None:
    backlog.waiting[pair] += 1
    if backlog.waiting[pair] == 1:
        group = backlog.group[pair]
        backlog.position[pair] = backlog.first[group] + backlog.size[group]
        backlog.members[backlog.position[pair]] = pair
        backlog.size[group] += 1
