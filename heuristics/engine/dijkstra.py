"""Cheapest routes under arc costs, and within the reach if there is one."""

import math
from typing import NamedTuple

import numpy as np

from .heap import Heap, make_heap, pop, push
from .jit import Array, check, kernel, span, step
from .network import Network, without_reach
from .packed import Routes

NO_LABEL = -1
_LABELS_AN_ARC = 40  # under a reach. Beyond that, the shortest routes stand in


class Tree(NamedTuple):
    """Dijkstra's search from one node. A label is a way to a node; its parent came before it."""

    cheapest: Array  # by node: its first settled label
    shortest: Array  # by node: the metres of its last settled label
    offered: Array  # by node: its cheapest label so far
    node: Array
    parent: Array
    via: Array
    cost: Array
    metres: Array
    heap: Heap


def make_tree(network: Network, labels_an_arc: int | None = None) -> Tree:
    nodes = len(network.hops)
    labels = (
        len(network.tail) * (labels_an_arc or (_LABELS_AN_ARC if network.metres.any() else 1)) + 3
    )
    cheapest, shortest, offered = np.zeros((3, nodes), np.int64)
    node, parent, via = np.zeros((3, labels), np.uint32)
    cost, metres = np.zeros(labels), np.zeros(labels, np.int64)
    return Tree(cheapest, shortest, offered, node, parent, via, cost, metres, make_heap(labels))


def costs_to_targets(network: Network, cost: Array, halt: Array) -> Array:
    """[target, node]: the cheapest route's cost, whatever its length. Only for pairs' targets."""
    backwards = without_reach(network)._replace(
        first_out=network.first_in, head=network.tail[network.in_arcs]
    )
    costs, targets = np.zeros(network.hops.shape, np.float32), np.unique(network.target)
    _fill_costs(backwards, cost[network.in_arcs], make_tree(backwards), targets, costs, halt)
    check(halt)
    return costs


@kernel
def _fill_costs(
    network: Network, cost: Array, tree: Tree, roots: Array, costs: Array, halt: Array
) -> None:
    for root in roots:
        if halt[0]:
            return
        grow(tree, network, root, cost, math.inf)
        for node in range(len(costs)):
            costs[root, node] = cost_to(tree, node)


def cheapest_routes(
    network: Network, cost: Array, below: Array, halt: Array
) -> tuple[Array, Routes]:
    """Each pair's least cost within the reach, and the routes of those that cost under `below`."""
    pairs, tree = len(network.source), make_tree(network)
    least, room = np.zeros(pairs), 16 * pairs * bool(below.any())
    while True:
        routes = Routes(
            np.zeros(pairs, np.uint32), np.zeros(pairs + 1, np.int64), np.zeros(room, np.uint32)
        )
        found = _fill_routes(network, cost, below, tree, least, routes, halt)
        check(halt)
        if found >= 0:
            return least, Routes(routes.pair[:found], routes.first_arc[: found + 1], routes.arcs)
        room = max(4 * room, 2 * int(network.hops[network.source, network.target].sum()))


@kernel
def _fill_routes(
    network: Network,
    cost: Array,
    below: Array,
    tree: Tree,
    least: Array,
    routes: Routes,
    halt: Array,
) -> int:
    """Returns the number of routes, whose arcs run backwards; or -1 if they need more room."""
    found = end = 0
    for pair in range(len(least)):
        if halt[0]:
            break
        if pair == 0 or network.source[pair] != network.source[pair - 1]:
            grow(tree, network, network.source[pair], cost, math.inf)
        least[pair] = cost_to(tree, network.target[pair])
        if least[pair] < below[pair]:
            label = tree.cheapest[network.target[pair]]
            while label:
                if end == len(routes.arcs):
                    return -1
                routes.arcs[end], end, label = tree.via[label], end + 1, tree.parent[label]
            routes.pair[found], routes.first_arc[found + 1], found = pair, end, found + 1
    return found


@step
def cost_to(tree: Tree, node: int) -> float:
    return math.inf if tree.cheapest[node] == NO_LABEL else float(tree.cost[tree.cheapest[node]])


@step
def grow(tree: Tree, network: Network, root: int, cost: Array, below: float) -> tuple[int, bool]:
    """Settle what costs less than `below`. Returns (labels, whether their routes are cheapest).

    Where the labels run out, each node gets its shortest route instead, so none is missed.
    """
    labels, attempts = 0, 0
    while not labels:
        labels, attempts = _settle(tree, network, root, cost, below, attempts > 0), attempts + 1
    return labels, attempts == 1


@step
def _settle(
    tree: Tree, network: Network, root: int, cost: Array, below: float, by_length: bool
) -> int:
    """The number of labels, or 0 if they ran out.

    A dearer way to a node is kept if it is shorter, which without a reach it never is.
    """
    for node in span(0, len(tree.cheapest)):
        tree.cheapest[node] = tree.offered[node] = NO_LABEL
        tree.shortest[node] = network.reach + 1
    tree.node[0], tree.cost[0], tree.metres[0] = root, 0, 0
    labels, size = 1, push(tree.heap, 0, 0.0, 0)
    while size:
        label, size = tree.heap.entry[1], pop(tree.heap, size)
        node = tree.node[label]
        if tree.metres[label] >= tree.shortest[node]:
            continue
        tree.shortest[node] = tree.metres[label]
        if tree.cheapest[node] == NO_LABEL:
            tree.cheapest[node] = label
        for arc in span(network.first_out[node], network.first_out[node + 1]):
            head, total = network.head[arc], tree.cost[label] + cost[arc]
            metres, rival = tree.metres[label] + network.metres[arc], tree.offered[head]
            if metres >= tree.shortest[head] or total >= below:
                continue
            if rival == NO_LABEL or total < tree.cost[rival]:
                tree.offered[head] = labels
            elif metres >= tree.metres[rival]:
                continue
            if labels + 2 == len(tree.node):
                return 0
            tree.node[labels], tree.parent[labels], tree.via[labels] = head, label, arc
            tree.cost[labels], tree.metres[labels] = total, metres
            labels, size = (
                labels + 1,
                push(tree.heap, size, 1.0 * metres if by_length else total, labels),
            )
    return labels
