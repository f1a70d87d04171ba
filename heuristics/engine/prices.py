"""Arc prices without a solver, by subgradient descent on the certificate's formula."""

import math
from typing import NamedTuple

import numpy as np

from .jit import Array, kernel, span, step
from .network import Network


class Prices(NamedTuple):
    """Prices by arc, in requests."""

    latest: Array  # smooth, and so the better guide for a search
    best: Array  # those that gave the lowest bound
    bound: float


class Tree(NamedTuple):
    """Dijkstra's search from or to one node."""

    cost: Array
    via: Array
    settled: Array
    heap_cost: Array
    heap_node: Array
    flow: Array


def make_tree(network: Network) -> Tree:
    nodes, arcs = len(network.hops), len(network.tail)
    return Tree(
        np.zeros(nodes),
        np.zeros(nodes, np.uint32),
        np.zeros(nodes, np.uint32),
        np.zeros(arcs + 2),
        np.zeros(arcs + 2, np.uint32),
        np.zeros(nodes),
    )


def usual_rounds(network: Network) -> int:
    """400, or fewer where that would take more than about a second."""
    return int(np.clip(10**8 // max(round_work(network), 1), 30, 400))


def round_work(network: Network) -> int:
    return len(np.unique(network.source)) * len(network.tail)


def find_prices(network: Network, wavelengths: float, rounds: int, halt: Array) -> Prices:
    """Each round routes every pair on its cheapest route.

    Arcs loaded beyond W get dearer and the others cheaper, by a factor that shrinks to nothing
    over the rounds.
    """
    tree, load = make_tree(network), np.zeros(len(network.tail))
    best, best_bound = np.zeros_like(load), float(network.demand.sum())
    price, pull = np.full_like(load, 0.2), np.zeros_like(load)
    for done in range(rounds):
        remaining = 1 - done / rounds
        surplus = _route_all(network, price, 0.002 + 0.1 * remaining**3, tree, load, halt)
        if halt[0]:
            break
        if (bound := wavelengths * float(price.sum()) + surplus) < best_bound:
            best, best_bound = price, bound
        pull = 0.7 * pull + 0.3 * np.clip(load / wavelengths - 1, -1, 4)
        price = np.clip(price * np.exp((0.003 + 0.3 * remaining**2) * pull), 1e-7, 1.05)
    return Prices(price, best, best_bound)


def costs_to_targets(network: Network, price: Array, halt: Array) -> Array:
    """[target, node]: the cost of the cheapest route. Incomplete if halted."""
    costs = np.zeros(network.hops.shape, np.float32)
    _fill_costs(network, price, make_tree(network), costs, halt)
    return costs


@kernel
def _fill_costs(network: Network, price: Array, tree: Tree, costs: Array, halt: Array) -> None:
    for target in range(len(costs)):
        if halt[0]:
            return
        _grow(tree, target, network.first_in, network.in_arcs, network.tail, price, math.inf)
        for node in range(len(costs)):
            costs[target, node] = tree.cost[node]


@kernel
def _route_all(
    network: Network, price: Array, softness: float, tree: Tree, load: Array, halt: Array
) -> float:
    """Fill `load`, and return the sum of demand × max(0, 1 − cost) over the pairs.

    A pair whose cost is within `softness` of 1 sends part of its demand, which damps the
    oscillation between sending all and sending none.
    """
    for arc in range(len(load)):
        load[arc] = 0
    surplus, pair = 0.0, 0
    while pair < len(network.source) and not halt[0]:
        source = network.source[pair]
        reached = _grow(tree, source, network.first_out, None, network.head, price, 1 + softness)
        while pair < len(network.source) and network.source[pair] == source:
            margin, demand = 1 - tree.cost[network.target[pair]], network.demand[pair]
            if margin > -softness:
                surplus += demand * max(margin, 0.0)
                tree.flow[network.target[pair]] = demand * min(0.5 + 0.5 * margin / softness, 1.0)
            pair += 1
        for rank in range(reached - 1, 0, -1):
            node = tree.settled[rank]
            load[tree.via[node]] += tree.flow[node]
            tree.flow[network.tail[tree.via[node]]] += tree.flow[node]
            tree.flow[node] = 0
        tree.flow[source] = 0
    return surplus


@step
def _grow(
    tree: Tree, root: int, first: Array, arcs: Array | None, far: Array, price: Array, below: float
) -> int:
    """Settle the nodes that cost less than `below`, and return their number."""
    for node in span(0, len(tree.cost)):
        tree.cost[node] = math.inf
    tree.cost[root] = 0
    settled, size = 0, _push(tree, 0, 0.0, root)
    while size:
        cost, near = tree.heap_cost[1], tree.heap_node[1]
        size = _pop(tree, size)
        if cost > tree.cost[near]:
            continue
        tree.settled[settled] = near
        settled += 1
        for slot in span(first[near], first[near + 1]):
            arc = slot if arcs is None else arcs[slot]
            if cost + price[arc] < min(tree.cost[far[arc]], below):
                tree.cost[far[arc]], tree.via[far[arc]] = cost + price[arc], arc
                size = _push(tree, size, cost + price[arc], far[arc])
    return settled


@step
def _push(tree: Tree, size: int, cost: float, node: int) -> int:
    hole = size + 1
    while hole > 1 and tree.heap_cost[hole >> 1] > cost:
        tree.heap_cost[hole] = tree.heap_cost[hole >> 1]
        tree.heap_node[hole] = tree.heap_node[hole >> 1]
        hole >>= 1
    tree.heap_cost[hole], tree.heap_node[hole] = cost, node
    return size + 1


@step
def _pop(tree: Tree, size: int) -> int:
    cost, hole = tree.heap_cost[size], 1
    while 2 * hole < size:
        child = 2 * hole + (tree.heap_cost[2 * hole + 1] < tree.heap_cost[2 * hole])
        if tree.heap_cost[child] >= cost:
            break
        tree.heap_cost[hole], tree.heap_node[hole] = tree.heap_cost[child], tree.heap_node[child]
        hole = child
    tree.heap_cost[hole], tree.heap_node[hole] = cost, tree.heap_node[size]
    return size - 1
