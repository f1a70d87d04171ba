"""Tells a file's format from its content and extension, and calls its reader."""

import io
import re
from itertools import islice
from pathlib import Path

from ..errors import InputError, quoted
from ..limits import MAX_ARCS, MAX_NODES, MAX_REQUESTS, check_size
from . import net_trf
from .gml import parse_gml
from .graphml import parse_graphml
from .json_text import parse_json_object
from .native import KIND, parse_native
from .node_link import parse_node_link
from .parsed import ParsedNetwork, Traffic
from .sndlib import parse_sndlib_text, parse_sndlib_xml
from .tables import workbook
from .tables.cells import parse_delimited
from .tables.demand_table import parse_demand_table
from .tables.link_table import parse_link_table
from .text import ReadOptions, decode, read_bytes, read_text
from .tree import parse_xml


def _parse_any_xml(text: str, path: Path) -> ParsedNetwork:
    root = parse_xml(text, path)
    if root.tag not in ("graphml", "network"):
        raise InputError(f"the XML root {quoted(root.tag)} is neither GraphML nor SNDlib", path)
    return (parse_graphml if root.tag == "graphml" else parse_sndlib_xml)(root, path)


def _parse_any_json(text: str, path: Path) -> ParsedNetwork:
    # Counted in the text, as parsing millions of objects takes seconds.
    objects = max(text.count('"id":'), text.count('"source":'))
    check_size(objects, MAX_NODES + MAX_ARCS, "nodes and links", path)
    document = parse_json_object(text, path)
    if "lightpaths" in document:
        raise InputError("this is a result file, not an instance", path)
    is_ours = document.get("kind") == KIND or "arcs" in document
    return (parse_native if is_ours else parse_node_link)(document, path, path.stem)


_READERS = {
    "xml": _parse_any_xml,
    "json": _parse_any_json,
    "sndlib": parse_sndlib_text,
    "gml": parse_gml,
    "npbenchmark": net_trf.parse_npbenchmark,
    "net": net_trf.parse_net,
}
_SIGNATURES = {
    "xml": re.compile(r"\A\s*<(\?xml|!|(\w+:)?(graphml|network)\b)"),
    "json": re.compile(r'\A\s*(\{\s*["}]|\[\s*[\[{])'),
    "sndlib": re.compile(r"(?im)\A\s*\?SNDlib|^[ \t]*NODES[ \t]*\([ \t]*$"),
    "gml": re.compile(r"(?im)^[ \t]*graph\s*\["),
}
_SUFFIXES = {".xml": "xml", ".graphml": "xml", ".json": "json", ".gml": "gml"}


def read_network(path: Path, options: ReadOptions, *, with_traffic: bool = True) -> ParsedNetwork:
    content = read_bytes(path)
    if _is_workbook(content, path):
        sheets = workbook.read_sheets(content, path)
        links = workbook.choose_sheet(sheets, workbook.LINK_SHEETS, options.sheet, path)
        parsed = parse_link_table(links, path.stem, options)
        has_demands = options.demands_sheet or workbook.sheet_named(sheets, workbook.DEMAND_SHEETS)
        if with_traffic and has_demands and len(sheets) > 1:
            table = workbook.choose_sheet(
                sheets, workbook.DEMAND_SHEETS, options.demands_sheet, path
            )
            parsed.traffic = parse_demand_table(table, parsed, options)
        return parsed
    text = decode(content, path, options.encoding)
    kind = _format_of(text, path, options)
    if kind == "table":
        return parse_link_table(parse_delimited(text, path, MAX_ARCS), path.stem, options)
    if kind == "trf":
        net = net_trf.find_net(path)
        parsed = net_trf.parse_net(read_text(net, options.encoding), net)
        parsed.name, parsed.traffic = path.stem, net_trf.parse_trf(text, path, len(parsed.nodes))
        return parsed
    parsed = _READERS[kind](text, path)
    if kind == "net" and with_traffic and (trf := net_trf.sibling(path, f"{path.stem}.trf")):
        parsed.traffic = net_trf.parse_trf(read_text(trf, options.encoding), trf, len(parsed.nodes))
    return parsed


def read_traffic(path: Path, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    content = read_bytes(path)
    if _is_workbook(content, path):
        sheets = workbook.read_sheets(content, path)
        table = workbook.choose_sheet(sheets, workbook.DEMAND_SHEETS, options.demands_sheet, path)
        return parse_demand_table(table, network, options)
    text = decode(content, path, options.encoding)
    kind = _format_of(text, path, options)
    if kind == "table" or (kind == "net" and path.suffix.lower() != ".net"):
        return parse_demand_table(parse_delimited(text, path, MAX_REQUESTS), network, options)
    traffic = net_trf.parse_trf(text, path) if kind == "trf" else _READERS[kind](text, path).traffic
    if traffic is None:
        raise InputError("this file holds no demands", path)
    return traffic


def _is_workbook(content: bytes, path: Path) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("old or encrypted Excel files are not read; save it as .xlsx", path)
    if content.startswith(b"\x1f\x8b"):
        raise InputError("this file is compressed; unpack it first", path)
    return content.startswith(b"PK\x03\x04")


def _format_of(text: str, path: Path, options: ReadOptions) -> str:
    suffix = path.suffix.lower()
    for kind, signature in _SIGNATURES.items():
        if signature.search(text[:100_000]):
            return kind
    if suffix in (".net", ".trf"):
        return "npbenchmark" if _numbered_format(text) == "npbenchmark" else suffix[1:]
    numbered = _numbered_format(text)
    # A list of links between numbered nodes can look just like a .net file.
    if numbered and not (numbered == "net" and (suffix == ".tsv" or options.header is False)):
        return numbered
    return _SUFFIXES.get(suffix, "table")


def _numbered_format(text: str) -> str | None:
    """Which of the formats that start with counts, followed by pairs of numbers, this is."""
    filled = (fields for line in io.StringIO(text) if (fields := line.partition("#")[0].split()))
    rows = list(islice(filled, 1000))
    if not rows or not all(f.isdecimal() and len(f) < 19 for row in rows[:2] for f in row):
        return None
    header, pairs = [int(field) for field in rows[0]], rows[1:]
    if pairs and len(pairs[0]) != 2:
        return None
    if len(header) != 2:
        return {1: "trf", 3: "npbenchmark"}.get(len(header))
    numbers = [int(f) for row in pairs for f in row if f.isdecimal() and len(f) < 19]
    in_range = sum(number < header[0] for number in numbers)
    # A damaged .net file must get its error, not pass for a list of links.
    nearly = header[1] == len(pairs) and in_range >= len(numbers) - 1 > 1
    return "net" if in_range == len(numbers) or nearly else None
