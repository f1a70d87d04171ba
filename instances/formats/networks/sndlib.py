"""SNDlib network files, as native text and as XML."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ...errors import InputError, counted, quoted
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..text.decoding import lines_of
from ..text.tree import Element
from ..text.volumes import parse_volume

_SECTION = re.compile(r"([A-Za-z_]+)\s*\(\s*(\))?")
_NODE = re.compile(r"([^\s()]+)(?:\s*\(\s*([^\s()]*)\s*([^\s()]*)\s*\))?(?:\s*\([^()]*\))*")
_ENDS = re.compile(r"[^\s()]+\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\)(.*)")
_SHAPES = {
    "NODES": "name ( longitude latitude )",
    "LINKS": "id ( source target ) ...",
    "DEMANDS": "id ( source target ) routing_unit value max_path_length",
}


def parse_sndlib_text(text: str, path: Path) -> ParsedNetwork:
    parsed = ParsedNetwork(path, path.stem, "SNDlib native")
    demands = []
    hop_limits = 0
    for section, number, line in _entries(text, path):
        entry = (_NODE if section == "NODES" else _ENDS).fullmatch(line)
        if not entry or (section == "DEMANDS" and len(entry[3].split()) not in (2, 3)):
            raise InputError(f"expected `{_SHAPES[section]}`, found {quoted(line)}", path, number)
        if section == "NODES":
            parsed.add_node(entry[1], number)
            parsed.locate(entry[1], entry[2], entry[3])
        elif section == "LINKS":
            parsed.add_link(entry[1], entry[2], number)
        else:
            volume = parse_volume(entry[3].split()[1], path, number)
            demands.append(DemandLine(entry[1], entry[2], volume, number))
            hop_limits += entry[3].split()[2:] not in ([], ["UNLIMITED"])
    return _completed(parsed, demands, hop_limits)


def _entries(text: str, path: Path) -> Iterator[tuple[str, int, str]]:
    """(section, line number, line) for each entry of the sections that we use."""
    section = ""
    depth = 0
    number = 0
    for number, raw in enumerate(lines_of(text), 1):
        line = raw.partition("#")[0].strip()
        if not line or line.startswith("?"):
            continue
        if depth == 0:
            opening = _SECTION.fullmatch(line)
            section = opening[1].upper() if opening else ""
            if not opening or section not in (*_SHAPES, "META", "ADMISSIBLE_PATHS"):
                message = f"expected a section such as `LINKS (`, found {quoted(line)}"
                raise InputError(message, path, number)
            depth = 0 if opening[2] else 1
        elif section not in _SHAPES:
            depth = max(0, depth + line.count("(") - line.count(")"))
        elif line == ")":
            depth = 0
        else:
            yield section, number, line
    if depth:
        raise InputError(f"the file ends inside its {section} section", path, number)


def parse_sndlib_xml(root: Element, path: Path) -> ParsedNetwork:
    parsed = ParsedNetwork(path, path.stem, "SNDlib XML")
    kinds = {
        nodes.attributes.get("coordinatesType") for nodes in root.all("networkStructure", "nodes")
    }
    put = parsed.place if "pixel" in kinds else parsed.locate
    for node in root.all("networkStructure", "nodes", "node"):
        label = node.required("id", path)
        parsed.add_node(label, node.line)
        put(label, node.value("coordinates", "x"), node.value("coordinates", "y"))
    for link in root.all("networkStructure", "links", "link"):
        parsed.add_link(link.required("source", path), link.required("target", path), link.line)
    demands = [
        DemandLine(
            demand.required("source", path),
            demand.required("target", path),
            parse_volume(demand.required("demandValue", path), path, demand.line),
            demand.line,
        )
        for demand in root.all("demands", "demand")
    ]
    return _completed(parsed, demands, len(list(root.all("demands", "demand", "maxPathLength"))))


def _completed(parsed: ParsedNetwork, demands: list[DemandLine], hop_limits: int) -> ParsedNetwork:
    # The file does not say whether its links are directed.
    parsed.directed = Counter(parsed.links) == Counter((head, tail) for tail, head in parsed.links)
    if parsed.directed and parsed.links:
        parsed.notes.append("every link has an opposite twin")
    if hop_limits:
        parsed.notes.append(f"ignored the hop limits of {counted(hop_limits, 'demand')}")
    parsed.traffic = Traffic(parsed.file, demands) if demands else None
    return parsed
