"""The .net/.trf pair of sets W, Y and Z, and NPBenchmark's format, which joins the two."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ... import limits
from ...errors import InputError, quoted
from ...problem.instance import Instance, node_numbers
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..text.decoding import lines_of

LIMITS = {"nodes": limits.MAX_NODES, "arcs": limits.MAX_ARCS, "requests": limits.MAX_REQUESTS}


class _Lines:
    """The lines of a file of whole numbers, without blank lines and comments."""

    def __init__(self, text: str, file: object) -> None:
        self.file = file
        self.number = 0
        self._lines = enumerate(lines_of(text), 1)

    def _next_fields(self) -> list[str]:
        for number, line in self._lines:
            if fields := line.partition("#")[0].split():
                self.number = number
                return fields
        return []

    def error(self, message: str) -> InputError:
        return InputError(message, self.file, self.number)

    def _numbers(self, fields: list[str], names: tuple[str, ...]) -> list[int]:
        if len(fields) != len(names) or not all(f.isdecimal() and len(f) < 19 for f in fields):
            raise self.error(
                f"expected `{' '.join(names)}` as whole numbers from 0, "
                f"found {quoted(' '.join(fields))}"
            )
        return [int(field) for field in fields]

    def header(self, *names: str) -> list[int]:
        counts = self._numbers(self._next_fields(), names)
        for name, count in zip(names, counts, strict=True):
            limits.check_size(count, LIMITS[name], name, self.file, self.number)
        return counts

    def pairs(self, count: int, what: str, nodes: int | None) -> Iterator[tuple[int, int]]:
        for done in range(count):
            fields = self._next_fields()
            if not fields:
                raise self.error(f"the file ends after {done:,} of its {count:,} {what}")
            first, second = self._numbers(fields, ("source", "target"))
            if nodes is not None and max(first, second) >= nodes:
                raise self.error(f"node {max(first, second)} is out of range (0 to {nodes - 1})")
            yield first, second

    def end(self, count: int, what: str) -> None:
        if self._next_fields():
            raise self.error(f"there are more {what} than the {count:,} that the header announces")


def parse_net(text: str, path: Path) -> ParsedNetwork:
    lines = _Lines(text, path)
    nodes, arcs = lines.header("nodes", "arcs")
    parsed = _network(lines, nodes, arcs, path, ".net/.trf")
    lines.end(arcs, "arcs")
    return parsed


def parse_trf(text: str, path: Path, nodes: int | None = None) -> Traffic:
    lines = _Lines(text, path)
    (requests,) = lines.header("requests")
    return _traffic(lines, requests, nodes)


def parse_npbenchmark(text: str, path: Path) -> ParsedNetwork:
    lines = _Lines(text, path)
    nodes, arcs, requests = lines.header("nodes", "arcs", "requests")
    parsed = _network(lines, nodes, arcs, path, "NPBenchmark")
    parsed.traffic = _traffic(lines, requests, nodes)
    return parsed


def _network(lines: _Lines, nodes: int, arcs: int, path: Path, format: str) -> ParsedNetwork:
    parsed = ParsedNetwork(path, path.stem, format, directed=True)
    parsed.nodes = dict.fromkeys(range(nodes))
    parsed.links = list(lines.pairs(arcs, "arcs", nodes))
    return parsed


def _traffic(lines: _Lines, requests: int, nodes: int | None) -> Traffic:
    counts: Counter[tuple[int, int]] = Counter()
    first_line: dict[tuple[int, int], int] = {}
    for pair in lines.pairs(requests, "requests", nodes):
        counts[pair] += 1
        first_line.setdefault(pair, lines.number)
    lines.end(requests, "requests")
    demands = [DemandLine(s, t, count, first_line[s, t]) for (s, t), count in counts.items()]
    return Traffic(lines.file, demands, "a count and then requests, one a row")


def has_net(trf: Path) -> bool:
    try:
        return find_net(trf) != trf
    except InputError:
        return False


def find_net(trf: Path) -> Path:
    """The .net beside a .trf: that of the same name, or of the name less one `.part`.

    NSF.1.trf belongs to NSF.net, and Y.3.20_seed=1.trf to Y.3_seed=1.net.
    """
    shorter = re.sub(r"\.[^._]*(_[^.]*)?$", r"\1", trf.stem)
    names = list(dict.fromkeys([f"{trf.stem}.net", f"{shorter}.net"]))
    for name in names:
        if found := sibling(trf, name):
            return found
    raise InputError(
        f"found no {' or '.join(names)} beside it; give the network as the instance "
        "and this file as --demands",
        trf,
    )


def sibling(path: Path, name: str) -> Path | None:
    """The file `name` beside `path`, in any letter case."""
    if path.with_name(name).is_file():
        return path.with_name(name)
    return next((f for f in sorted(path.parent.iterdir()) if f.name.lower() == name.lower()), None)


def format_net_trf(instance: Instance) -> tuple[str, str]:
    """The two files' text. A node's number is its place in `instance.nodes`."""
    number = node_numbers(instance)
    net = [f"{len(instance.nodes)} {len(instance.arcs)}\n"]
    net += [f"{number[tail]} {number[head]}\n" for tail, head in instance.arcs]
    trf = [f"{sum(instance.demands.values())}\n"]
    trf += [f"{number[s]} {number[t]}\n" * count for (s, t), count in instance.demands.items()]
    return "".join(net), "".join(trf)
