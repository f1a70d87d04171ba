"""NetworkX graphs in and out."""

from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..errors import counted, warn
from ..limits import MAX_KM
from .labels import Label, Pair

if TYPE_CHECKING:
    import networkx as nx

_LENGTH_KEYS = ("km", "length_km", "lengthinkm", "distance_km", "length", "distance", "dist")


def both_ways(links: Iterable[Pair]) -> list[Pair]:
    return [arc for tail, head in links for arc in ((tail, head), (head, tail))]


def each_twice(lengths: Iterable[float | None]) -> list[float | None]:
    """The lengths that go with `both_ways`."""
    return [km for km in lengths for _ in range(2)]


def length_among(attributes: Mapping[Any, Any]) -> float | None:
    """An edge's km. Only a reach needs it, so one that is missing or odd is no error."""
    named = {str(key).lower(): value for key, value in attributes.items()}
    value = next((named[key] for key in _LENGTH_KEYS if key in named), None)
    try:
        km = float(value) if isinstance(value, Real | str) else -1
    except (ValueError, OverflowError):
        return None
    return km if 0 <= km <= MAX_KM else None


def read_graph(graph: "nx.Graph") -> dict[str, Any]:
    """The parameters of an Instance that a graph gives."""
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    if loops := graph.number_of_edges() - len(edges):
        warn(f"dropped {counted(loops, 'self-loop')}")
    if graph.graph.get("merged_fibres"):
        edges = [edge for edge in edges for _ in range(edge[2].get("fibres", 1))]
    arcs = [(tail, head) for tail, head, _ in edges]
    lengths = [length_among(attributes) for _, _, attributes in edges]
    if not graph.is_directed():
        arcs = both_ways(arcs)
        lengths = each_twice(lengths)
    positions = {node: place for node, place in graph.nodes(data="pos") if _is_a_point(place)}
    return {"nodes": graph.nodes, "arcs": arcs, "lengths": lengths, "positions": positions}


def _is_a_point(place: Any) -> bool:
    return not isinstance(place, str) and hasattr(place, "__len__") and len(place) == 2


def make_graph(
    nodes: Sequence[Label],
    arcs: Sequence[Pair],
    lengths: Sequence[float | None],
    directed: bool,
    simple: bool,
) -> "nx.Graph":
    import networkx as nx

    if simple:
        graph = (nx.DiGraph if directed else nx.Graph)(merged_fibres=True)
    else:
        graph = (nx.MultiDiGraph if directed else nx.MultiGraph)()
    graph.add_nodes_from(nodes)
    number = {node: index for index, node in enumerate(nodes)}
    for (tail, head), km in zip(arcs, lengths, strict=True):
        if not directed and number[tail] > number[head]:
            continue
        attributes: dict[str, Any] = {} if km is None else {"km": km}
        if simple:
            earlier = graph.get_edge_data(tail, head, {})
            attributes = {key: max(km, earlier.get(key, 0)) for key, km in attributes.items()}
            attributes["fibres"] = earlier.get("fibres", 0) + 1
        graph.add_edge(tail, head, **attributes)
    return graph
