"""The demands for which lit channels leave no room, even if nothing else is added."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import compress, pairwise

from ..problem.instance import Instance, demand_table, reach_of
from ..problem.labels import Label, Pair
from .lit_network import LitNetwork

SHUT_OUT = "shut out by lit channels"
_MOST_LABELS = 100_000  # about a second, for finding fewer blocking links than the shortest route's

# The targets of some demands, by (source, slots, reach).
_ByMode = dict[tuple[Label, int, int], dict[int, Label]]


def shut_out(instance: Instance, network: LitNetwork, demands: Iterable[int]) -> set[int]:
    """Those of them that fit in no mode."""
    left = set(demands)
    by_mode = _by_mode(instance, network, left)
    if network.max_hops:  # which only the slower search keeps to
        for (source, slots, reach), targets in by_mode.items():
            found = network.search(source, set(targets.values()), slots, reach, most_blocked=0)
            left -= {demand for demand, target in targets.items() if target in found}
        return left
    for width in sorted({slots for _, slots, _ in by_mode}):
        wanted = {
            demand: ((source, target), reach)
            for (source, slots, reach), targets in by_mode.items()
            for demand, target in targets.items()
            if slots == width and demand in left
        }
        if wanted:
            left -= set(compress(wanted, network.fitting(width, list(wanted.values()))))
    return left


def blocking_links(
    instance: Instance, network: LitNetwork, demands: Collection[int]
) -> dict[int, list[Pair]]:
    """For each, links on which a free block would let it through: the fewest, if time allows."""
    blocking = _on_shortest_routes(instance, network, demands)
    last = network.labels_made + _MOST_LABELS
    for (source, slots, reach), targets in _by_mode(instance, network, demands).items():
        known = [len(blocking[n]) if n in blocking else math.inf for n in targets]
        if max(known) == 1:
            continue
        until = math.inf if math.inf in known else last
        found = network.search(source, set(targets.values()), slots, reach, max(known) - 1, until)
        for (demand, target), count in zip(targets.items(), known, strict=True):
            if target in found and len(found[target]) < count:
                blocking[demand] = found[target]
    return {demand: list(map(network.ends_of, bundles)) for demand, bundles in blocking.items()}


def _on_shortest_routes(
    instance: Instance, network: LitNetwork, demands: Iterable[int]
) -> dict[int, tuple[int, ...]]:
    """In the narrowest mode, which reaches that far. A route of too many hops does not count."""
    import networkx as nx

    graph = nx.DiGraph()
    for (tail, head), metres in reach_of(instance).metres.items():
        graph.add_edge(tail, head, weight=metres + 1 / len(instance.nodes))  # and then by hops
    pairs = demand_table(instance).pair
    by_source = defaultdict(list)
    for demand in demands:
        by_source[pairs[demand][0]].append(demand)
    blocking = {}
    for source, own in by_source.items():
        paths = nx.single_source_dijkstra_path(graph, source)
        for demand in own:
            hops = list(pairwise(paths[pairs[demand][1]]))
            if len(hops) <= (network.max_hops or math.inf):
                slots, _ = reach_of(instance).terms[demand].modes[0]
                blocking[demand] = network.blocked_along(hops, slots)
    return blocking


def _by_mode(instance: Instance, network: LitNetwork, demands: Iterable[int]) -> _ByMode:
    pairs = demand_table(instance).pair
    terms = reach_of(instance).terms
    by_mode: _ByMode = defaultdict(dict)
    for demand in sorted(demands):
        source, target = pairs[demand]
        for slots, reach in terms[demand].modes:
            if slots <= network.wavelengths:
                by_mode[source, slots, reach][demand] = target
    return by_mode
