"""Prices in floating point, and what the certificate's formula makes of them."""

import math
from typing import NamedTuple

import numpy as np

from .dijkstra import is_slowed_by_reach, least_slot_costs
from .jit import Array
from .network import Network, by_demand, capacities, gain_by_demand, narrowest, without_reach


class Prices(NamedTuple):
    """For one slot, in the network's gains."""

    of_resource: Array
    of_node: Array  # for passing through it

    def by_resource(self, network: Network) -> Array:
        """With half the price of each end. A route gets its own two ends back as `rebates`."""
        of_ends = np.zeros(network.resources)
        of_ends[network.resource] = self.of_node[network.tail] + self.of_node[network.head]
        return np.asarray(self.of_resource + of_ends / 2)

    def by_arc(self, network: Network) -> Array:
        return np.asarray(self.by_resource(network)[network.resource])

    def rebates(self, network: Network) -> Array:
        """By mode."""
        return np.asarray(self.of_node[network.source] + self.of_node[network.target]) / 2

    def least_costs(self, network: Network, halt: Array) -> Array:
        """By demand: of its cheapest lightpath, or less."""
        network = for_pricing(network)
        by_slot = least_slot_costs(network, self.by_arc(network), halt) - self.rebates(network)
        return by_demand(network, network.width * by_slot)

    def of_all_room(self, network: Network, wavelengths: int) -> float:
        is_priced = self.of_node > 0
        of_nodes = self.of_node[is_priced] @ _passing_room(network, wavelengths)[is_priced]
        return float(self.of_resource @ capacities(network, wavelengths) + of_nodes)

    def bound(self, network: Network, wavelengths: int, halt: Array) -> float:
        surplus = np.maximum(gain_by_demand(network) - self.least_costs(network, halt), 0)
        return self.of_all_room(network, wavelengths) + float(network.requests @ surplus)


def for_pricing(network: Network) -> Network:
    """Where the reach is slow to keep, any route may be taken in the narrowest mode."""
    return without_reach(narrowest(network)) if is_slowed_by_reach(network) else network


def on_resources(network: Network, price: Array) -> Prices:
    return Prices(price, np.zeros(len(network.hops)))


def _passing_room(network: Network, wavelengths: int) -> Array:
    """By node: the slots that can pass through it, where that is fewer than its links allow.

    A bidirectional lightpath takes two links there, so an odd one is left over on each wavelength.
    """
    links = np.diff(network.first_out).astype(np.int64)
    is_bidirectional = network.resources < len(network.tail)
    is_limited = (links % 2 == 1) & (links > 1) & is_bidirectional
    return np.where(is_limited, wavelengths * (links // 2), np.inf)


def all_room(network: Network, wavelengths: int) -> Array:
    """In slots: by resource, and then by node."""
    return np.concatenate([capacities(network, wavelengths), _passing_room(network, wavelengths)])


def best_even_price(network: Network, wavelengths: int) -> float:
    """The best one if all resources cost the same. It is some demand's gain a channel."""
    network = narrowest(network)
    size = network.width * network.hops[network.source, network.target]
    negated, level = np.unique(-network.gain / size, return_inverse=True)
    gains = np.bincount(level, network.requests * network.gain).cumsum()
    taken = np.bincount(level, network.requests * size).cumsum()
    bounds = gains - negated * (capacities(network, wavelengths).sum() - taken)
    return -float(negated[bounds.argmin()]) if len(size) else 1.0


def bound_in_units(network: Network, bound: float) -> int:
    """A bound in whole units of value, from one in gains that rounding may have lowered."""
    return math.floor(bound * network.typical * (1 + 1e-12) + 1e-6)
