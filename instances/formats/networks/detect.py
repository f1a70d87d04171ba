"""Tells a file's format from its content and extension, and calls its reader."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from ...errors import InputError, blaming, quoted
from ...limits import MAX_ARCS, MAX_NODES, MAX_REQUESTS, check_size
from ..layouts.demand_layouts import parse_demand_table
from ..layouts.network_layouts import parse_network_table
from ..layouts.sites import SITE_SHEETS, place_from_sheets, place_sites
from ..parsed.network import ParsedNetwork, Traffic
from ..tables import edge_list, workbook
from ..tables.cells import Table, parse_delimited
from ..text.decoding import (
    READABLE,
    ReadOptions,
    decode,
    line_range,
    lines_of,
    only_lines,
    read_bytes,
    read_text,
)
from ..text.json_text import parse_json_values
from ..text.tree import parse_xml
from . import gnpy, net2plan, net_trf
from .gml import parse_gml
from .graphml import parse_graphml
from .native import KIND, parse_native
from .node_link import parse_dnils, parse_node_link
from .sndlib import parse_sndlib_text, parse_sndlib_xml

_SIGNATURES = {
    "xml": r"\A\s*<(\?xml|!|[\w:]+(\s+[\w:]+\s*=|\s*/?>\s*(<|$)))",
    "json": r'\A\s*(\{\s*["}]|\[\s*[\[{])',
    "sndlib": r"(?im)\A\s*\?SNDlib|^[ \t]*NODES[ \t]*\([ \t]*$",
    "gml": r"(?im)^[ \t]*graph\s*\[",
}
_SUFFIXES = {".xml": "xml", ".graphml": "xml", ".n2p": "xml", ".json": "json", ".gml": "gml"}
_OTHER_FORMATS = {
    "AMPL or MathProg data": r"(?m)^[ \t]*(set|param)\b[^\n]*:=",
    "OPL data or program code": r"(?m)^[ \t]*\w+[ \t]*=[ \t]*([\[{<]|[\d.]+[ \t]*;[ \t]*$)",
    "a Graphviz graph": r"(?m)^[ \t]*(strict )?(di)?graph\b[^\n]*\{",
    "a Pajek network": r"(?im)^\*vertices\b",
    "a DIMACS graph": r"(?m)^p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "a TSPLIB instance": r"(?m)^(NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
    "YAML": r"(?m)^\w+:[ \t]*\n[ \t]*- ",
    "a Matrix Market file": r"\A%%MatrixMarket",
}


def read_network(path: Path, options: ReadOptions, *, with_traffic: bool = True) -> ParsedNetwork:
    content = read_bytes(path)
    if workbook.is_workbook(content, path):
        return _workbook_network(workbook.read_sheets(content, path), path, options, with_traffic)
    text = only_lines(decode(content, path, options.encoding), options.lines, path)
    del content
    if not (options.ends or options.lines):  # either says that it is a table
        if kind := _format_of(text, path):
            return _READERS[kind](text, path, options)
        if not options.layout and (parsed := _numbered_text(text, path, options, with_traffic)):
            return parsed
    # The requests may follow the links.
    most_rows = MAX_ARCS + MAX_REQUESTS * bool(_header_numbers(text))
    return parse_network_table(_table(text, path, most_rows), path.stem, options)


def read_traffic(path: Path, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    content = read_bytes(path)
    if workbook.is_workbook(content, path):
        sheets = workbook.read_sheets(content, path)
        is_table = options.demands_sheet or options.demands_ends or options.demands_lines
        if not is_table and (services := gnpy.workbook_services(sheets, options)):
            return services
        return _sheet_demands(sheets, path, network, options)
    text = only_lines(decode(content, path, options.encoding), options.demands_lines, path)
    del content
    if options.demands_ends or options.demands_lines:
        return parse_demand_table(_table(text, path, MAX_REQUESTS), network, options)
    kind = _format_of(text, path)
    if kind == "json" and "path-request" in (document := _json_object(text, path)):
        with blaming(path):
            return gnpy.parse_services(document, path, network)
    if kind is None:
        return _numbered_traffic(text, path, options) or parse_demand_table(
            _table(text, path, MAX_REQUESTS), network, options
        )
    own = _READERS[kind](text, path, options)
    traffic = net2plan.traffic_for(own, network) if own.format == "Net2Plan" else own.traffic
    if traffic is None:
        raise InputError("this file holds no demands", path)
    traffic.layout = traffic.layout or f"{own.format} demands"
    return traffic


def read_flex_instance(path: Path, options: ReadOptions) -> ParsedNetwork | None:
    """None unless it is a stored instance with demands on a flex grid."""
    if path.suffix.lower() != ".json":
        return None
    text = read_text(path, options.encoding)
    if '"demand_list"' not in text:
        return None
    stored = _parse_any_json(text, path, options)
    if not (stored.traffic and stored.rules.get("flex_grid")):
        return None
    stored.traffic.layout = f"{stored.format} demands"
    return stored


def read_sites(path: Path, network: ParsedNetwork, encoding: str | None) -> None:
    if (table := read_table(path, encoding, SITE_SHEETS)) is None:
        raise InputError("sites must be a table", path)
    place_sites(table, network)
    network.files.append(path)


def read_table(
    path: Path, encoding: str | None, usual_sheets: tuple[str, ...] = ()
) -> Table | None:
    """A file's one table, or None if it is JSON."""
    content = read_bytes(path)
    if workbook.is_workbook(content, path):
        return _sheet(workbook.read_sheets(content, path), usual_sheets, None, None, path)
    text = decode(content, path, encoding)
    return None if _format_of(text, path) else _table(text, path, MAX_REQUESTS)


def _format_of(text: str, path: Path) -> str | None:
    """None for plain text."""
    start = text[:100_000]
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, start):
            return kind
    for name, signature in _OTHER_FORMATS.items():
        if re.search(signature, start):
            raise InputError(f"this looks like {name}, which is not read. {READABLE}", path)
    return _SUFFIXES.get(path.suffix.lower())


def _table(text: str, path: Path, most_rows: int) -> Table:
    if edge_list.SIGNATURE.search(text[:10_000]):
        return edge_list.parse_edge_list(text, path)
    return parse_delimited(text, path, most_rows)


def _workbook_network(
    sheets: dict[str, Table], path: Path, options: ReadOptions, with_traffic: bool
) -> ParsedNetwork:
    is_table = options.sheet or options.ends or options.lines
    parsed = None if is_table else gnpy.parse_gnpy_workbook(sheets, path, path.stem, options)
    if parsed and with_traffic:
        parsed.traffic = gnpy.workbook_services(sheets, options)
    if not parsed:
        links = _sheet(sheets, workbook.LINK_SHEETS, options.sheet, options.lines, path)
        parsed = parse_network_table(links, path.stem, options)
        if not options.sites:
            place_from_sheets(sheets, parsed)
    has_demands = options.demands_sheet or workbook.sheet_named(sheets, workbook.DEMAND_SHEETS)
    if with_traffic and has_demands and len(sheets) > 1:
        parsed.traffic = _sheet_demands(sheets, path, parsed, options)
    return parsed


def _sheet_demands(
    sheets: dict[str, Table], path: Path, network: ParsedNetwork, options: ReadOptions
) -> Traffic:
    wanted = options.demands_sheet
    lines = options.demands_lines
    table = _sheet(sheets, workbook.DEMAND_SHEETS, wanted, lines, path)
    return parse_demand_table(table, network, options)


def _sheet(
    sheets: dict[str, Table],
    usual_names: tuple[str, ...],
    wanted: str | None,
    lines: str | None,
    path: Path,
) -> Table:
    table = workbook.choose_sheet(sheets, usual_names, wanted, path)
    if lines:
        span = line_range(lines)
        table = table.part([row for row in table.rows if row.line in span])
    return workbook.computed(table)


def _header_numbers(text: str) -> list[int]:
    """The first line, if it holds only numbers and the next one is a pair."""
    filled = (words for line in lines_of(text) if (words := line.partition("#")[0].split(None, 4)))
    first, *second = list(islice(filled, 2)) or [[]]
    are_numbers = all(word.isdecimal() and len(word) < 19 for word in first)
    return list(map(int, first)) if are_numbers and all(len(row) == 2 for row in second) else []


def _numbered_text(
    text: str, path: Path, options: ReadOptions, with_traffic: bool
) -> ParsedNetwork | None:
    """A .net, a .trf or an NPBenchmark file. Each says of itself that a row is one fibre."""
    header = _header_numbers(text)
    suffix = path.suffix.lower()
    if len(header) == 3:
        for count, limit, what in zip(header, net_trf.LIMITS.values(), net_trf.LIMITS, strict=True):
            check_size(count, limit, what, path, 1)
        with suppress(InputError):
            return net_trf.parse_npbenchmark(text, path)
    elif suffix == ".trf" or (len(header) == 1 and net_trf.has_net(path)):
        net = net_trf.find_net(path)
        parsed = net_trf.parse_net(read_text(net, options.encoding), net)
        parsed.name = path.stem
        parsed.traffic = net_trf.parse_trf(text, path, len(parsed.nodes))
        parsed.files.append(path)
        return parsed
    elif len(header) == 2 and (suffix == ".net" or net_trf.sibling(path, f"{path.stem}.trf")):
        if str(header[0]) in text.split()[2:] and not re.search(r"\b0\b", text):
            return None  # its nodes count from 1, so it is no .net, whatever its name
        parsed = net_trf.parse_net(text, path)
        if with_traffic and (trf := net_trf.sibling(path, f"{path.stem}.trf")):
            parsed.traffic = net_trf.parse_trf(
                read_text(trf, options.encoding), trf, len(parsed.nodes)
            )
        return parsed
    return None


def _numbered_traffic(text: str, path: Path, options: ReadOptions) -> Traffic | None:
    header = [] if options.demands_layout else _header_numbers(text)
    if len(header) == 1 and path.suffix.lower() == ".trf":
        return net_trf.parse_trf(text, path)
    with suppress(InputError):
        if len(header) == 1:
            return net_trf.parse_trf(text, path)
        if len(header) == 3:
            return net_trf.parse_npbenchmark(text, path).traffic
    return None


def _parse_any_xml(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    root = parse_xml(text, path)
    if root.tag == "graphml":
        return parse_graphml(root, path)
    if net2plan.is_net2plan(root):
        return net2plan.parse_net2plan(root, path, options.sheet)
    if root.tag == "network" and any(
        c.tag in ("networkStructure", "demands") for c in root.children
    ):
        return parse_sndlib_xml(root, path)
    raise InputError(
        f"this XML, whose root is {quoted(root.tag)}, is of no known kind. {READABLE}", path
    )


def _json_object(text: str, path: Path) -> dict[str, Any]:
    # Counted in the text, as parsing millions of objects takes seconds.
    objects = max(text.count('"id":'), text.count('"source":'))
    check_size(objects, MAX_NODES + MAX_ARCS, "nodes and links", path)
    values = parse_json_values(text, path)
    if len(values) != 1 or not isinstance(values[0], dict):
        raise InputError(f"this JSON is not one object, and so of no known kind. {READABLE}", path)
    return gnpy.unwrapped(values[0])


def _parse_any_json(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    document = _json_object(text, path)
    if "lightpaths" in document:
        raise InputError("this is a result file, not an instance", path)
    if "path-request" in document and "elements" not in document:
        raise InputError(gnpy.ONLY_SERVICES, path)
    with blaming(path):
        if document.get("kind") == KIND or "arcs" in document:
            return parse_native(document, path, path.stem)
        if "elements" in document and "connections" in document:
            parsed = gnpy.parse_gnpy(document, path, path.stem)
            if "path-request" in document:
                parsed.traffic = gnpy.parse_services(document, path, parsed)
            return parsed
        if isinstance(document.get("graph"), dict) and "nodeNum" in document["graph"]:
            return parse_dnils(document, path, path.stem)
        if "nodes" in document and ("edges" in document or "links" in document):
            return parse_node_link(document, path, path.stem)
    keys = quoted(list(document)[:6])
    raise InputError(f"this JSON, whose keys are {keys}, is of no known kind. {READABLE}", path)


_READERS: dict[str, Callable[[str, Path, ReadOptions], ParsedNetwork]] = {
    "xml": _parse_any_xml,
    "json": _parse_any_json,
    "sndlib": lambda text, path, _: parse_sndlib_text(text, path),
    "gml": lambda text, path, _: parse_gml(text, path),
}
