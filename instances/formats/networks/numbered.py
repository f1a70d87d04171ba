"""Tells apart the files of bare numbers: .net, .trf and NPBenchmark."""

import re
from contextlib import suppress
from pathlib import Path

from ...errors import InputError
from ...limits import check_size
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import Traffic
from ..text.decoding import lines_of, read_text
from . import net_trf


def header_numbers(text: str) -> list[int]:
    """The first line, if it holds only numbers and the next one is a pair."""
    lines = (line.partition("#")[0].split(None, 4) for line in lines_of(text))
    filled = filter(None, lines)
    first = next(filled, [])
    second = next(filled, None)
    are_numbers = all(word.isdecimal() and len(word) < 19 for word in first)
    return list(map(int, first)) if are_numbers and (second is None or len(second) == 2) else []


def numbered_network(text: str, path: Path, options: ReadOptions) -> ParsedNetwork | None:
    """None if it is none of the three. Each says of itself that a row is one fibre."""
    header = header_numbers(text)
    suffix = path.suffix.lower()
    if len(header) == 3:
        return _from_npbenchmark(text, path, header)
    if suffix == ".trf" or (len(header) == 1 and net_trf.has_net(path)):
        return _from_trf(text, path, options)
    if len(header) == 2 and (suffix == ".net" or net_trf.sibling(path, f"{path.stem}.trf")):
        counts_from_1 = str(header[0]) in text.split()[2:] and not re.search(r"\b0\b", text)
        return None if counts_from_1 else _from_net(text, path, options)
    return None


def _from_npbenchmark(text: str, path: Path, header: list[int]) -> ParsedNetwork | None:
    for count, (what, limit) in zip(header, net_trf.LIMITS.items(), strict=True):
        check_size(count, limit, what, path, 1)
    try:
        return net_trf.parse_npbenchmark(text, path)
    except InputError:
        return None


def _from_trf(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    net = net_trf.find_net(path)
    parsed = net_trf.parse_net(read_text(net, options.encoding), net)
    parsed.name = path.stem
    parsed.traffic = net_trf.parse_trf(text, path, len(parsed.nodes))
    parsed.files.append(path)
    return parsed


def _from_net(text: str, path: Path, options: ReadOptions) -> ParsedNetwork:
    parsed = net_trf.parse_net(text, path)
    if not options.has_other_traffic and (trf := net_trf.sibling(path, f"{path.stem}.trf")):
        parsed.traffic = net_trf.parse_trf(read_text(trf, options.encoding), trf, len(parsed.nodes))
    return parsed


def numbered_traffic(text: str, path: Path) -> Traffic | None:
    header = header_numbers(text)
    if len(header) == 1 and path.suffix.lower() == ".trf":
        return net_trf.parse_trf(text, path)
    with suppress(InputError):
        if len(header) == 1:
            return net_trf.parse_trf(text, path)
        if len(header) == 3:
            return net_trf.parse_npbenchmark(text, path).traffic
    return None
