"""Tells apart the formats that have a structure of their own, such as those in JSON and XML."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...errors import InputError, blaming, quoted
from ...limits import MAX_ARCS, MAX_NODES, check_size
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..text.json_text import parse_json_values
from ..text.signatures import READABLE
from ..text.tree import parse_xml
from . import gnpy, net2plan
from .gml import parse_gml
from .gnpy_services import ONLY_SERVICES, parse_services
from .graphml import parse_graphml
from .native import KIND, parse_native
from .node_link import parse_dnils, parse_node_link
from .sndlib import parse_sndlib_text, parse_sndlib_xml


def _parse_any_xml(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    root = parse_xml(text, path)
    if root.tag == "graphml":
        return parse_graphml(root, path)
    if net2plan.is_net2plan(root):
        return net2plan.parse_net2plan(root, path, options.sheet)
    parts = {child.tag for child in root.children}
    if root.tag == "network" and parts & {"networkStructure", "demands"}:
        return parse_sndlib_xml(root, path)
    raise InputError(
        f"this XML, whose root is {quoted(root.tag)}, is of no known kind. {READABLE}", path
    )


def json_object(text: str, path: Path) -> dict[str, Any]:
    # Counted in the text, as parsing millions of objects takes seconds.
    objects = max(text.count('"id":'), text.count('"source":'))
    check_size(objects, MAX_NODES + MAX_ARCS, "nodes and links", path)
    values = parse_json_values(text, path)
    if len(values) != 1 or not isinstance(values[0], dict):
        raise InputError(f"this JSON is not one object, and so of no known kind. {READABLE}", path)
    return gnpy.unwrapped(values[0])


def _parse_any_json(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    document = json_object(text, path)
    if "lightpaths" in document:
        raise InputError("this is a result file, not an instance", path)
    if "path-request" in document and "elements" not in document:
        raise InputError(ONLY_SERVICES, path)
    with blaming(path):
        if document.get("kind") == KIND or "arcs" in document:
            return parse_native(document, path, path.stem)
        if "elements" in document and "connections" in document:
            parsed = gnpy.parse_gnpy(document, path, path.stem)
            if "path-request" in document:
                parsed.traffic = parse_services(document, path, parsed)
            return parsed
        if isinstance(document.get("graph"), dict) and "nodeNum" in document["graph"]:
            return parse_dnils(document, path, path.stem)
        if "nodes" in document and ("edges" in document or "links" in document):
            return parse_node_link(document, path, path.stem)
    keys = quoted(list(document)[:6])
    raise InputError(f"this JSON, whose keys are {keys}, is of no known kind. {READABLE}", path)


READERS: dict[str, Callable[[str, Path, ReadOptions], ParsedNetwork]] = {
    "xml": _parse_any_xml,
    "json": _parse_any_json,
    "sndlib": lambda text, path, _: parse_sndlib_text(text, path),
    "gml": lambda text, path, _: parse_gml(text, path),
}
