"""NetworkX's node-link JSON, which is also how topohub stores its networks."""

from typing import Any

from ..errors import InputError, blaming, quoted
from ..labels import Label, LabelFinder, as_label
from .parsed import Demand, ParsedNetwork, Traffic, parse_volume


def parse_node_link(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    directed = document.get("directed", False)
    if not isinstance(directed, bool):
        raise InputError(f"`directed` must be true or false, not {quoted(directed)}", file)
    if "edges" in document and "links" in document:
        raise InputError("it has both `edges` and `links`; remove one", file)
    parsed = ParsedNetwork(file, name, "node-link JSON", directed)
    with blaming(file):
        names: dict[Label, list[Label]] = {}
        for node in _records(document, "nodes", "id"):
            label = as_label(node["id"])
            parsed.add_node(label)
            if isinstance(place := node.get("pos"), list) and len(place) == 2:
                parsed.place(label, *place)
            if isinstance(node.get("name"), str) and node["name"]:
                names.setdefault(as_label(node["name"]), []).append(label)
        parsed.aliases = {text: ids[0] for text, ids in names.items() if len(ids) == 1}
        ids = LabelFinder(parsed.nodes)
        key = "links" if "links" in document else "edges"
        for edge in _records(document, key, "source", "target"):
            ends = [as_label(edge[end]) for end in ("source", "target")]
            tail, head = (end if ids.find(end) is None else ids.find(end) for end in ends)
            parsed.add_link(tail, head)
        graph = document.get("graph")
        if isinstance(graph, dict) and graph.get("demands"):
            parsed.traffic = Traffic(file, _demands(graph["demands"], file))
    return parsed


def _records(document: dict[str, Any], key: str, *fields: str) -> list[dict[str, Any]]:
    records = document.get(key)
    if not isinstance(records, list):
        raise InputError(f"node-link JSON needs a list `{key}`")
    for number, record in enumerate(records):
        if not isinstance(record, dict) or not all(field in record for field in fields):
            raise InputError(f"{key}[{number}] needs {' and '.join(fields)}: {quoted(record)}")
    return records


def _demands(table: Any, file: object) -> list[Demand]:
    if not isinstance(table, dict) or not all(isinstance(row, dict) for row in table.values()):
        raise InputError("graph.demands must look like {source: {target: volume}}")
    return [
        Demand(as_label(source), as_label(target), parse_volume(volume, file))
        for source, row in table.items()
        for target, volume in row.items()
    ]
