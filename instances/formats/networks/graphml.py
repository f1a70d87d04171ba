"""GraphML, read by node id as a multigraph."""

from collections.abc import Callable
from pathlib import Path

from ...errors import InputError, quoted
from ...problem.graphs import length_among
from ...problem.labels import Label
from ..parsed.network import ParsedNetwork
from ..text.tree import Element

_DIRECTED = {"directed": True, "true": True, "1": True}
_DIRECTED |= {"undirected": False, "false": False, "0": False}


def parse_graphml(root: Element, path: Path) -> ParsedNetwork:
    graph = _only_graph(root, path)
    is_directed = _is_directed(graph, "edgedefault", False, path)
    parsed = ParsedNetwork(path, path.stem, "GraphML", is_directed)
    data_of = _data_reader(root, path)

    names: dict[Label, str] = {}
    for node in graph.all("node"):
        label = node.required("id", path)
        parsed.add_node(label, node.line)
        data = data_of(node)
        parsed.place(label, data.get("x"), data.get("y"))
        parsed.locate(label, data.get("longitude"), data.get("latitude"))
        if name := data.get("label") or data.get("name") or _yed_label(node):
            names[label] = name

    edges = [(e, _is_directed(e, "directed", is_directed, path)) for e in graph.all("edge")]
    parsed.directed = any(directed for _, directed in edges)
    for edge, directed in edges:
        tail = edge.required("source", path)
        head = edge.required("target", path)
        km = length_among(data_of(edge))
        parsed.add_link(tail, head, edge.line, km)
        if parsed.directed and not directed and tail != head:
            parsed.add_link(head, tail, edge.line, km)
    parsed.use_names(names)
    return parsed


def _only_graph(root: Element, path: Path) -> Element:
    graphs = list(root.all("graph"))
    if len(graphs) != 1:
        raise InputError(f"expected one <graph>, found {len(graphs)}", path)
    if others := [*graphs[0].all("hyperedge"), *graphs[0].all("node", "graph")]:
        raise InputError("hyperedges and nested graphs are not supported", path, others[0].line)
    return graphs[0]


def _data_reader(root: Element, path: Path) -> Callable[[Element], dict[str | None, str]]:
    """It gives the data of a node or an edge, by their names in lower case."""
    keys = {
        key.required("id", path): key.attributes.get("attr.name", "").lower()
        for key in root.all("key")
    }
    defaults = {tag: _defaults(root, tag) for tag in ("node", "edge")}

    def data_of(element: Element) -> dict[str | None, str]:
        own = {keys.get(d.attributes.get("key", "")): d.text.strip() for d in element.all("data")}
        return defaults[element.tag] | own

    return data_of


def _defaults(root: Element, tag: str) -> dict[str | None, str]:
    """By attribute. A name that all nodes would share tells none apart, and is left out."""
    defaults: dict[str | None, str] = {}
    for key in root.all("key"):
        name = key.attributes.get("attr.name", "").lower()
        if key.attributes.get("for", "all") in (tag, "all") and name not in ("label", "name"):
            for default in key.all("default"):
                defaults[name] = default.text.strip()
    return defaults


def _yed_label(node: Element) -> str | None:
    labels = (
        label
        for data in node.all("data")
        for shape in data.children
        for label in shape.all("NodeLabel")
    )
    return next((" ".join(label.text.split()) for label in labels if label.text.strip()), None)


def _is_directed(element: Element, attribute: str, default: bool, path: Path) -> bool:
    value = element.attributes.get(attribute)
    if value is None:
        return default
    if value.lower() not in _DIRECTED:
        raise InputError(f"{attribute} cannot be {quoted(value)}", path, element.line)
    return _DIRECTED[value.lower()]
