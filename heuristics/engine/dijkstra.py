"""Cheapest routes under arc costs, and within the reach if there is one."""

import math
from typing import NamedTuple

import numpy as np

from .heap import Heap, make_heap, pop, push
from .hops import UNREACHABLE
from .jit import Array, check, kernel, span, step
from .network import Network, with_modes, without_reach
from .packed import Routes, blank_routes
from .records import record
from .run import Run

NO_LABEL = -1
LEVELS = 6  # up to the mean cost. With so few, many ways tie, and the reach slows a search far less
_SLOW_SEARCH = 0.3  # seconds
_TARGETS_AT_ONCE = 256
_LABELS_AN_ARC = 40  # under a reach. Beyond that, the shortest routes stand in


@record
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
    shorter: Array  # the next settled label of its node, which is dearer
    latest: Array  # by node: its last settled label
    heap: Heap


def make_tree(network: Network, labels_an_arc: int | None = None) -> Tree:
    nodes = len(network.hops)
    labels_an_arc = labels_an_arc or (_LABELS_AN_ARC if network.metres.any() else 1)
    labels = len(network.tail) * labels_an_arc + 3
    cheapest, shortest, offered, latest = np.zeros((4, nodes), np.int64)
    node, parent, via = np.zeros((3, labels), np.uint32)
    cost = np.zeros(labels)
    metres, shorter = np.zeros((2, labels), np.int64)
    heap = make_heap(labels)
    return Tree(cheapest, shortest, offered, node, parent, via, cost, metres, shorter, latest, heap)


def search_seconds(network: Network) -> float:
    """About what it takes a slow core to find each mode's cheapest route."""
    arcs_searched = len(np.unique(network.source)) * len(network.tail)
    return 2e-8 * arcs_searched * _ways_to_a_node(network) + 1e-4


def _ways_to_a_node(network: Network) -> float:
    """A rough fit. Under a reach they grow with the network, unless all its routes are short."""
    if not network.metres.any():
        return 1
    longest = int(network.hops[network.source, network.target].max(initial=0))
    return max(min(math.sqrt(len(network.hops)) / 3, longest**2 / 40), 1)


def is_slowed_by_reach(network: Network) -> bool:
    """On a large network, very many ways to a node are dearer but shorter than another."""
    return bool(network.metres.any()) and search_seconds(network) > _SLOW_SEARCH


def costs_to_targets(network: Network, cost: Array, halt: Array) -> Array:
    """[target, node]: the cheapest route's cost, whatever its length. Only for modes' targets."""
    costs = np.zeros(network.hops.shape, np.float32)
    targets = np.unique(network.target)
    if len(np.unique(cost)) == 1:  # then the hops say it all
        for some in np.array_split(targets, 1 + len(targets) // _TARGETS_AT_ONCE):
            hops = network.hops[:, some].T
            costs[some] = np.where(hops < UNREACHABLE, hops * cost[0], np.inf)
            check(halt)
        return costs
    backwards = without_reach(network)._replace(first_out=network.first_in, head=network.in_tails)
    _fill_costs(backwards, cost[network.in_arcs], make_tree(backwards), targets, costs, halt)
    check(halt)
    return costs


def seek_costs_once(run: Run) -> None:
    """For a rehearsal."""
    costs_to_targets(run.network, np.arange(1.0, 1 + len(run.network.tail)), run.halt)


@kernel
def _fill_costs(
    network: Network, cost: Array, tree: Tree, roots: Array, costs: Array, halt: Array
) -> None:
    for root in roots:
        if halt[0]:
            return
        grow(tree, network, root, cost)
        for node in range(len(costs)):
            costs[root, node] = cost_of(tree, tree.cheapest[node])


def cheapest_routes(
    network: Network, cost: Array, below: Array, halt: Array, tree: Tree | None = None
) -> tuple[Array, Routes]:
    """Each mode's least cost a slot, and the routes, backwards, of those under `below`."""
    modes = len(network.source)
    tree = tree or make_tree(network)
    cost = np.ascontiguousarray(cost)  # or the kernel is compiled once more
    least = np.zeros(modes)
    room = 16 * modes if below.any() else 0
    while True:
        routes = blank_routes(modes, room)
        found = _fill_routes(network, cost, below, tree, least, routes, halt)
        check(halt)
        if found >= 0:
            return least, Routes(routes.mode[:found], routes.first_arc[: found + 1], routes.arcs)
        room = max(4 * room, 2 * int(network.hops[network.source, network.target].sum()))


def least_slot_costs(network: Network, cost: Array, halt: Array) -> Array:
    """By mode: what one slot costs on its cheapest route."""
    return cheapest_routes(network, cost, np.zeros(len(network.source)), halt)[0]


def routes_of(
    network: Network, modes: Array, cost: Array, halt: Array, tree: Tree | None = None
) -> Routes:
    """The cheapest of each of these modes that has one, from source to target."""
    no_limit = np.full(len(modes), np.inf)
    routes = cheapest_routes(with_modes(network, modes), cost, no_limit, halt, tree)[1]
    return routes._replace(mode=modes[routes.mode].astype(np.uint32)).turned()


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
    found = 0
    end = 0
    for mode in range(len(least)):
        if halt[0]:
            break
        if mode == 0 or network.source[mode] != network.source[mode - 1]:
            grow(tree, network, network.source[mode], cost)
        label = label_for(tree, network, mode)
        least[mode] = cost_of(tree, label)
        if least[mode] < below[mode]:
            while label:
                if end == len(routes.arcs):
                    return -1
                routes.arcs[end] = tree.via[label]
                end += 1
                label = tree.parent[label]
            routes.mode[found] = mode
            routes.first_arc[found + 1] = end
            found += 1
    return found


@step
def label_for(tree: Tree, network: Network, mode: int) -> int:
    """The cheapest way to its target within its reach, if there is one."""
    label: int = tree.cheapest[network.target[mode]]
    while label != NO_LABEL and tree.metres[label] > network.reach[mode]:
        label = tree.shorter[label]
    return label


@step
def cost_of(tree: Tree, label: int) -> float:
    return math.inf if label == NO_LABEL else float(tree.cost[label])


@step
def grow(tree: Tree, network: Network, root: int, cost: Array) -> None:
    """Where the labels run out, each node gets its shortest route instead, so none is missed."""
    by_length = False
    while not _settle(tree, network, root, cost, by_length):
        by_length = True


@step
def _settle(tree: Tree, network: Network, root: int, cost: Array, by_length: bool) -> bool:
    """Returns whether the labels were enough.

    A dearer way to a node is kept if it is shorter, which without a reach it never is.
    """
    for node in span(0, len(tree.cheapest)):
        tree.cheapest[node] = NO_LABEL
        tree.offered[node] = NO_LABEL
        tree.shortest[node] = network.longest_reach + 1
    tree.node[0] = root
    tree.cost[0] = 0
    tree.metres[0] = 0
    labels = 1
    size = push(tree.heap, 0, 0.0, 0)
    while size:
        label = tree.heap.entry[1]
        size = pop(tree.heap, size)
        node = tree.node[label]
        if tree.metres[label] >= tree.shortest[node]:
            continue
        tree.shortest[node] = tree.metres[label]
        if tree.cheapest[node] == NO_LABEL:
            tree.cheapest[node] = label
        else:
            tree.shorter[tree.latest[node]] = label
        tree.latest[node] = label
        tree.shorter[label] = NO_LABEL
        for arc in span(network.first_out[node], network.first_out[node + 1]):
            head = network.head[arc]
            total = tree.cost[label] + cost[arc]
            metres = tree.metres[label] + network.metres[arc]
            rival = tree.offered[head]
            if metres >= tree.shortest[head] or total == math.inf:
                continue
            if rival == NO_LABEL or total < tree.cost[rival]:
                tree.offered[head] = labels
            elif metres >= tree.metres[rival]:
                continue
            if labels + 2 == len(tree.node):
                return False
            tree.node[labels] = head
            tree.parent[labels] = label
            tree.via[labels] = arc
            tree.cost[labels] = total
            tree.metres[labels] = metres
            size = push(tree.heap, size, 1.0 * metres if by_length else total, labels)
            labels += 1
    return True
