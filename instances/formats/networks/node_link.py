"""NetworkX's node-link JSON, as topohub and Flex Net Sim write it too, and DNILS-RWA's JSON."""

from collections import defaultdict
from typing import Any

from ...errors import InputError, blaming, counted, quoted, warn
from ...limits import MAX_NODES, check_whole
from ...problem.graphs import length_among
from ...problem.labels import Label, as_label
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..tables.headers import end_columns
from ..text.json_text import records_of
from ..text.volumes import parse_volume

_ENDS = (("source", "target"), ("src", "dst"), ("from", "to"), ("source", "destination"))
_FIBRES = ("fibres", "fibers", "num_fibers", "num_fibres")


def parse_node_link(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    directed = document.get("directed", False)
    if not isinstance(directed, bool):
        raise InputError(f"`directed` must be true or false, not {quoted(directed)}", file)
    if "edges" in document and "links" in document:
        raise InputError("it has both `edges` and `links`; remove one", file)
    parsed = ParsedNetwork(file, name, "node-link JSON", directed)
    parsed.states_direction = "directed" in document
    with blaming(file):
        _add_nodes(document, parsed)
        _add_links(document, parsed)
        graph = document.get("graph")
        if isinstance(graph, dict) and graph.get("demands"):
            parsed.traffic = Traffic(file, _demands(graph["demands"], file))
    return parsed


def _add_nodes(document: dict[str, Any], parsed: ParsedNetwork) -> None:
    has_ids = any("id" in node or "name" not in node for node in records_of(document, "nodes"))
    key = "id" if has_ids else "name"
    named: dict[Label, list[Label]] = defaultdict(list)
    for node in records_of(document, "nodes", key):
        label = as_label(node[key])
        parsed.add_node(label)
        longitude = node.get("longitude", node.get("lon"))
        parsed.locate(label, longitude, node.get("latitude", node.get("lat")))
        if isinstance(place := node.get("pos"), list) and len(place) == 2:
            parsed.place(label, *place)
        if isinstance(node.get("name"), str) and node["name"]:
            named[as_label(node["name"])].append(label)
    parsed.aliases = {name: labels[0] for name, labels in named.items() if len(labels) == 1}


def _add_links(document: dict[str, Any], parsed: ParsedNetwork) -> None:
    key = "links" if "links" in document else "edges"
    first_edge = next(iter(records_of(document, key)), {})
    tail, head = _end_keys(list(first_edge))
    edges = records_of(document, key, tail, head)
    for edge in edges:
        parsed.add_link(as_label(edge[tail]), as_label(edge[head]), km=length_among(edge))
    if any(edge.get(count, 1) != 1 for edge in edges for count in _FIBRES):
        warn("ignored the edges' counts of fibres; repeat an edge for each fibre", parsed.file)
    if document.get("multigraph") is False:
        _drop_repeats(parsed)


def _end_keys(keys: list[str]) -> tuple[str, str]:
    for usual in _ENDS:
        if set(usual) <= set(keys):
            return usual
    named = end_columns(keys)
    if named and len(named[0]) == len(named[1]) == 1:
        return keys[named[0][0]], keys[named[1][0]]
    return _ENDS[0]


def _drop_repeats(parsed: ParsedNetwork) -> None:
    """As NetworkX does in a graph that says it has no parallel edges."""
    kept: dict[object, int] = {}
    for index, link in enumerate(parsed.links):
        kept.setdefault(link if parsed.directed else frozenset(link), index)
    if repeats := len(parsed.links) - len(kept):
        warn(
            f'dropped {counted(repeats, "repeated edge")}, as the file says "multigraph": false',
            parsed.file,
        )
        parsed.links = [parsed.links[index] for index in kept.values()]
        parsed.lengths = [parsed.lengths[index] for index in kept.values()]


def _demands(table: Any, file: object) -> list[DemandLine]:
    if not isinstance(table, dict) or not all(isinstance(row, dict) for row in table.values()):
        raise InputError("graph.demands must look like {source: {target: volume}}")
    return [
        DemandLine(as_label(source), as_label(target), parse_volume(volume, file))
        for source, row in table.items()
        for target, volume in row.items()
    ]


def parse_dnils(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    """Protocol Buffers wrote these files, and may leave out a field that is 0."""
    graph = document["graph"]
    parsed = ParsedNetwork(file, name, "DNILS-RWA JSON", states_direction=False)
    parsed.nodes = dict.fromkeys(range(check_whole(graph["nodeNum"], "nodeNum", 1, MAX_NODES)))

    def ends(records: list[dict[str, Any]], *keys: str) -> list[list[Label]]:
        for record in records:
            if record.keys().isdisjoint(keys):
                raise InputError(f"{quoted(record)} needs {' and '.join(keys)}")
        return [[as_label(record.get(key, 0)) for key in keys] for record in records]

    for tail, head in ends(records_of(graph, "edges"), "source", "target"):
        parsed.add_link(tail, head)
    if "traffics" in document:
        requests = ends(records_of(document, "traffics"), "src", "dst")
        parsed.traffic = Traffic(
            file, [DemandLine(source, target, 1) for source, target in requests]
        )
    return parsed
