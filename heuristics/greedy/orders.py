"""The orders in which requests can be placed."""

from collections.abc import Callable

import numpy as np

from ...instances import InputError
from ...instances.errors import nearest, quoted
from ..engine.jit import Array
from ..engine.network import Network, narrowest


def _hops(network: Network) -> Array:
    return np.asarray(network.hops[network.source, network.target])


def channels_for_value(network: Network) -> Array:
    """By mode: the least that it takes for a gain of 1. In the paper's problem, its hops."""
    return np.asarray(_hops(network) * network.width / network.gain)


# Each gives a rank to a network's demands in their narrowest modes. The lowest goes first.
_RANKS: dict[str, Callable[[Network], Array]] = {
    "random": lambda network: np.zeros(len(network.requests)),
    "shortest": _hops,
    "longest": lambda network: -_hops(network),
    "narrowest": lambda network: network.width,
    "widest": lambda network: -network.width,
    "largest": lambda network: -_hops(network) * network.width,
    "value": lambda network: -network.value,
    "density": channels_for_value,
}
ORDERS = tuple(_RANKS)


def check_order(order: object, known: tuple[str, ...] = ORDERS) -> None:
    if not isinstance(order, str) or order not in known:
        raise InputError(f"unknown order {quoted(order)}{nearest(order, known, len(known))}")


def ranks(network: Network, *orders: str) -> Array:
    """Each demand's place, from 0. Each order breaks the ties of those before it."""
    rank = np.zeros(len(network.requests), np.int64)
    demands = narrowest(network)
    for order in orders:
        if order != "random":
            distinct, own = np.unique(_RANKS[order](demands), return_inverse=True)
            rank = rank * len(distinct) + own
    return rank


def as_given(network: Network) -> Array:
    """The demand of each request, in the order of the instance's `demand_list`."""
    queue = np.repeat(np.arange(len(network.requests)), network.requests)
    return queue[np.argsort(network.numbers, kind="stable")]
