"""Least costs in whole numbers, for the checker and for finding which demands have a route."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from .labels import Label, Pair

Arc = tuple[int, int, int, int]  # tail, head, cost, metres
Wanted = Mapping[int, Collection[int]]  # targets by source
FoundCosts = Iterator[tuple[int, dict[int, int]]]

_MOST_PYTHON_WORK = 300_000  # sources × arcs: beyond this, importing SciPy is quicker
_EXACT_IN_A_FLOAT = 2**53


def least_costs(
    arcs: Collection[Arc],
    wanted: Wanted,
    below: int,
    reach: int | None = None,
    checkpoint: Callable[[], None] = lambda: None,
) -> FoundCosts:
    """(source, {target: cost}) for the targets that a route within `reach` gets to for `below`.

    Costs of `below` or more are left out. `checkpoint` is called often, and may raise.
    """
    is_large = len(wanted) * len(arcs) > _MOST_PYTHON_WORK
    if is_large and reach is None and 2 * below < _EXACT_IN_A_FLOAT:
        yield from _by_scipy(arcs, wanted, below, checkpoint)
        return
    out: dict[int, list[Arc]] = defaultdict(list)
    for tail, head, cost, metres in arcs:
        out[tail].append((tail, head, cost, 0 if reach is None else metres))
    for source, targets in wanted.items():
        checkpoint()
        yield source, _from_source(out, source, set(targets), below, reach or 0, checkpoint)


def _from_source(
    out: Mapping[int, list[Arc]],
    source: int,
    targets: set[int],
    below: int,
    reach: int,
    checkpoint: Callable[[], None],
) -> dict[int, int]:
    """Dijkstra's search. A dearer way to a node is followed too if it is shorter."""
    found: dict[int, int] = {}
    shortest: dict[int, int] = {}
    heap = [(0, 0, source)]
    settled = 0
    while heap and len(found) < len(targets):
        cost, metres, node = heapq.heappop(heap)
        if metres >= shortest.get(node, reach + 1):
            continue
        shortest[node] = metres
        settled += 1
        if settled % 50_000 == 0:  # a node can have very many such ways
            checkpoint()
        if node in targets:
            found.setdefault(node, cost)
        for _, head, price, length in out[node]:
            if cost + price < below and metres + length < shortest.get(head, reach + 1):
                heapq.heappush(heap, (cost + price, metres + length, head))
    return found


def _by_scipy(
    arcs: Collection[Arc], wanted: Wanted, below: int, checkpoint: Callable[[], None]
) -> FoundCosts:
    """The same search, compiled. Every sum is a whole number under 2^53, so none is rounded."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    least: dict[tuple[int, int], int] = {}  # SciPy would add up parallel arcs
    for tail, head, cost, _ in arcs:
        least[tail, head] = min(cost, least.get((tail, head), below))
    costs = list(map(float, least.values()))
    tails, heads = zip(*least, strict=True)
    size = 1 + max(*tails, *heads, *wanted, *map(max, wanted.values()))
    graph = csr_array((costs, (tails, heads)), shape=(size, size))  # a stored 0 is an arc
    sources = list(wanted)
    batch = max(1, 200_000 // len(arcs))
    for first in range(0, len(sources), batch):
        checkpoint()
        some = sources[first : first + batch]
        for source, row in zip(some, dijkstra(graph, indices=some, limit=below), strict=True):
            targets = list(wanted[source])
            reached = zip(targets, row[targets].tolist(), strict=True)
            yield source, {target: int(cost) for target, cost in reached if cost < below}


def by_source(pairs: Iterable[Pair], number: Mapping[Label, int]) -> dict[int, list[int]]:
    wanted: dict[int, list[int]] = defaultdict(list)
    for source, target in pairs:
        wanted[number[source]].append(number[target])
    return wanted


def shortest_metres(
    nodes: tuple[Label, ...], metres: Mapping[Pair, int], pairs: Iterable[Pair], most: float
) -> dict[Pair, int]:
    """The length of each pair's shortest route, where that is at most `most`."""
    number = {node: index for index, node in enumerate(nodes)}
    arcs = [(number[u], number[v], length, 0) for (u, v), length in metres.items()]
    below = 1 + (sum(metres.values()) if math.isinf(most) else int(most))
    return {
        (nodes[source], nodes[target]): length
        for source, found in least_costs(arcs, by_source(pairs, number), below)
        for target, length in found.items()
    }


def disconnected(
    nodes: Sequence[Label], arcs: Collection[Pair], pairs: Iterable[Pair]
) -> list[Pair]:
    """The pairs that have no route of any length."""
    if _all_reach_all(nodes, arcs):  # as is usual, which spares a slow import
        return []
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(arcs)
    parts = list(nx.strongly_connected_components(graph))
    components = nx.condensation(graph, parts)
    reaches = {component: 1 << component for component in components}  # as bit sets
    for component in reversed(list(nx.topological_sort(components))):
        for successor in components.successors(component):
            reaches[component] |= reaches[successor]
    of = components.graph["mapping"]
    return [(s, t) for s, t in pairs if not reaches[of[s]] >> of[t] & 1]


def _all_reach_all(nodes: Sequence[Label], arcs: Collection[Pair]) -> bool:
    """They do if the first node reaches all, and all reach it."""
    number = {node: index for index, node in enumerate(nodes)}
    ahead = [(number[tail], number[head], 0, 0) for tail, head in arcs]
    back = [(number[head], number[tail], 0, 0) for tail, head in arcs]
    everyone = {0: range(len(nodes))}
    return all(len(dict(least_costs(way, everyone, 1))[0]) == len(nodes) for way in (ahead, back))
