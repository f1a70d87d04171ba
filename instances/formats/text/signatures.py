"""Tells a text file's format by how it starts, or else by its suffix."""

import re
from pathlib import Path

from ...errors import InputError

READABLE = (
    "maxrwa reads lists and matrices as text or workbooks, SNDlib, GML, GraphML, node-link JSON, "
    "GNPy, Net2Plan, DNILS-RWA, .net/.trf and its own JSON"
)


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


def format_of(text: str, path: Path) -> str | None:
    """One of "xml", "json", "sndlib" and "gml", or None for plain text."""
    start = text[:100_000]
    for kind, signature in _SIGNATURES.items():
        if re.search(signature, start):
            return kind
    for name, signature in _OTHER_FORMATS.items():
        if re.search(signature, start):
            raise InputError(f"this looks like {name}, which is not read. {READABLE}", path)
    return _SUFFIXES.get(path.suffix.lower())
