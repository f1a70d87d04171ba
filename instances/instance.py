"""The problem as data."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import limits
from .errors import InputError, counted, nearest, quoted, warn
from .labels import Label, Pair, as_label

if TYPE_CHECKING:
    import networkx as nx

Demands = Mapping[Any, int] | Iterable[Pair]


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A network of one-way fibres and the lightpaths requested in it. It does not hold W.

    `arcs` has one (tail, head) for each fibre, so parallel fibres repeat. `demands` is a count
    for each (source, target), or a pair for each request. `positions` serve plots only.
    """

    nodes: tuple[Label, ...]
    arcs: tuple[Pair, ...]
    demands: Mapping[Pair, int]
    name: str
    positions: Mapping[Label, tuple[float, float]]

    def __init__(
        self,
        nodes: Iterable[Label],
        arcs: Iterable[Pair],
        demands: Demands,
        *,
        name: str = "instance",
        positions: Mapping[Any, tuple[float, float]] | None = None,
    ) -> None:
        labels = tuple(as_label(node) for node in nodes)
        limits.check_size(len(labels), limits.MAX_NODES, "nodes")
        index = {label: number for number, label in enumerate(labels)}
        if len(index) < len(labels):
            raise InputError(f"node {quoted(Counter(labels).most_common(1)[0][0])} is listed twice")
        ends = [_numbered(arc, index, "arc") for arc in arcs]
        limits.check_size(len(ends), limits.MAX_ARCS, "arcs")
        # Sorted, so that the order of a file's demand lines changes no result.
        counts = sorted(
            (_numbered(pair, index, "demand"), count) for pair, count in _counts(demands).items()
        )
        limits.check_size(sum(count for _, count in counts), limits.MAX_REQUESTS, "requests")
        places = positions or {}
        vars(self).update(
            nodes=labels,
            arcs=tuple((labels[tail], labels[head]) for tail, head in ends),
            demands=MappingProxyType({(labels[s], labels[t]): n for (s, t), n in counts if n}),
            name=str(name),
            positions=MappingProxyType(
                {v: (float(places[v][0]), float(places[v][1])) for v in labels if v in places}
            ),
        )

    @cached_property
    def requests(self) -> tuple[Pair, ...]:
        """One (source, target) for each request."""
        return tuple(pair for pair, count in self.demands.items() for _ in range(count))

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the nodes, arcs and demands. The name and positions do not count."""
        content = json.dumps([self.nodes, self.arcs, list(self.demands.items())])
        return hashlib.sha256(content.encode()).hexdigest()

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", demands: Demands, *, name: str | None = None
    ) -> "Instance":
        """An undirected edge is a fibre each way; the edges of a multigraph are separate fibres."""
        links = [(tail, head) for tail, head in graph.edges() if tail != head]
        if loops := graph.number_of_edges() - len(links):
            warn(f"dropped {counted(loops, 'self-loop')}")
        arcs = links if graph.is_directed() else both_ways(links)
        positions = {
            node: place
            for node, place in graph.nodes(data="pos")
            if not isinstance(place, str) and hasattr(place, "__len__") and len(place) == 2
        }
        name = name or graph.name or "instance"
        return cls(graph.nodes, arcs, demands, name=name, positions=positions)

    def to_networkx(self) -> "nx.MultiDiGraph":
        """A new graph with an edge for each fibre."""
        import networkx as nx

        graph = nx.MultiDiGraph(name=self.name)
        graph.add_nodes_from(self.nodes)
        graph.add_edges_from(self.arcs)
        nx.set_node_attributes(graph, dict(self.positions), "pos")
        return graph

    def __hash__(self) -> int:
        return hash((self.nodes, self.arcs))

    def __reduce__(self) -> tuple[Any, ...]:
        parts = (self.nodes, self.arcs, dict(self.demands), self.name, dict(self.positions))
        return _unpickle, parts

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.nodes)} nodes, {len(self.arcs)} arcs, "
            f"{sum(self.demands.values())} requests>"
        )


def both_ways(links: Iterable[Pair]) -> list[Pair]:
    return [arc for tail, head in links for arc in ((tail, head), (head, tail))]


def _unpickle(nodes: Any, arcs: Any, demands: Any, name: str, positions: Any) -> Instance:
    return Instance(nodes, arcs, demands, name=name, positions=positions)


def _counts(demands: Demands) -> Mapping[Any, int]:
    if not isinstance(demands, Mapping):
        try:
            return Counter(tuple(pair) for pair in demands)
        except TypeError:
            raise InputError("demands must be (source, target) pairs or a count a pair") from None
    return {
        pair: count
        if type(count) is int and count >= 0
        else limits.check_whole(count, f"the demand {quoted(pair)}", 0)
        for pair, count in demands.items()
    }


def _numbered(pair: Any, index: Mapping[Label, int], what: str) -> tuple[int, int]:
    try:
        first, second = pair
        numbers = index[first], index[second]
    except KeyError as error:
        node = error.args[0]
        raise InputError(
            f"{what} {quoted(pair)} names the unknown node {quoted(node)}{nearest(node, index, 1)}"
        ) from None
    except (TypeError, ValueError):
        raise InputError(f"{what} {quoted(pair)} is not a pair of nodes") from None
    if numbers[0] == numbers[1]:
        raise InputError(f"{what} {quoted(pair)} starts and ends at the same node")
    return numbers
