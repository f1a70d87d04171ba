"""Least costs in whole numbers, for the checker and for finding which demands have a route."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence

from .goal_search import Arc, Goal, GoalSearch
from .labels import Label, Pair

Wanted = Mapping[int, Collection[Goal]]  # by source
FoundCosts = Iterator[tuple[int, dict[Goal, int]]]

_MOST_PYTHON_WORK = 100_000  # sources × arcs: beyond this, importing SciPy or Numba is quicker
_EXACT_IN_A_FLOAT = 2**53  # and far from the end of 63 bits


def least_costs(
    arcs: Collection[Arc],
    wanted: Wanted,
    below: int,
    checkpoint: Callable[[], None] = lambda: None,
) -> FoundCosts:
    """(source, {goal: cost}) for the goals that some route meets for less than `below`.

    `checkpoint` is called often, and may raise.
    """
    ends = [node for tail, head, _, _ in arcs for node in (tail, head)]
    nodes = 1 + max([0, *ends, *wanted, *(max(goals)[0] for goals in wanted.values())])
    longest = max((metres for *_, metres in arcs), default=0)
    farthest = max((reach for goals in wanted.values() for _, reach in goals), default=0)
    is_large = len(wanted) * len(arcs) > _MOST_PYTHON_WORK
    is_compiled = is_large and 2 * max(below, longest, farthest) < _EXACT_IN_A_FLOAT
    if is_compiled and not longest:
        yield from _by_scipy(arcs, nodes, wanted, below, checkpoint)
        return
    search = GoalSearch(arcs, nodes, below, is_compiled)
    for source, goals in wanted.items():
        yield source, search.least_costs(source, goals, checkpoint)


def prepare_search(sources: int, arcs: int) -> None:
    """Compile or load what a search of this size needs under a reach, before a clock starts."""
    if sources * arcs > _MOST_PYTHON_WORK:
        GoalSearch([], 1, 1, is_compiled=True).least_costs(0, [], lambda: None)


def _by_scipy(
    arcs: Collection[Arc], nodes: int, wanted: Wanted, below: int, checkpoint: Callable[[], None]
) -> FoundCosts:
    """Where no arc has a length. Every sum is a whole number under 2^53, so none is rounded."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    least: dict[tuple[int, int], int] = {}  # SciPy would add up parallel arcs
    for tail, head, cost, _ in arcs:
        least[tail, head] = min(cost, least.get((tail, head), below))
    costs = list(map(float, least.values()))
    tails, heads = zip(*least, strict=True)
    graph = csr_array((costs, (tails, heads)), shape=(nodes, nodes))  # a stored 0 is an arc
    sources = list(wanted)
    batch = max(1, 200_000 // len(arcs))
    for first in range(0, len(sources), batch):
        checkpoint()
        some = sources[first : first + batch]
        for source, row in zip(some, dijkstra(graph, indices=some, limit=below), strict=True):
            goals = wanted[source]
            reached = zip(goals, row[[target for target, _ in goals]].tolist(), strict=True)
            yield source, {goal: int(cost) for goal, cost in reached if cost < below}


def by_source(pairs: Iterable[Pair], number: Mapping[Label, int]) -> dict[int, list[Goal]]:
    """As goals, for a search over arcs that have no length."""
    wanted: dict[int, list[Goal]] = defaultdict(list)
    for source, target in pairs:
        wanted[number[source]].append((number[target], 0))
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
        for (target, _), length in found.items()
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
    everyone = {0: [(node, 0) for node in range(len(nodes))]}
    return all(len(dict(least_costs(way, everyone, 1))[0]) == len(nodes) for way in (ahead, back))
