"""What a reader found in a file, and the rules, common to all formats, that make it an Instance."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, counted, nearest, quoted, warn
from ..instance import Instance, both_ways
from ..labels import Label, LabelFinder, Pair

Volume = int | Fraction


class Demand(NamedTuple):
    source: Label
    target: Label
    volume: Volume
    line: int | None = None


@dataclass
class Traffic:
    file: object
    demands: list[Demand]


@dataclass
class ParsedNetwork:
    file: object
    name: str
    format: str
    directed: bool = False
    nodes: dict[Label, None] = field(default_factory=dict)  # a set that keeps its order
    links: list[Pair] = field(default_factory=list)
    positions: dict[Label, tuple[float, float]] = field(default_factory=dict)
    traffic: Traffic | None = None
    aliases: dict[Label, Label] = field(default_factory=dict)  # a second name for demands to use
    notes: list[str] = field(default_factory=list)

    def add_node(self, label: Label, line: int | None = None) -> None:
        if label in self.nodes:
            raise InputError(f"node {quoted(label)} is listed twice", self.file, line)
        self.nodes[label] = None
        limits.check_size(len(self.nodes), limits.MAX_NODES, "nodes", self.file, line)

    def add_link(self, tail: Label, head: Label, line: int | None = None) -> None:
        for node in (tail, head):
            if node not in self.nodes:
                raise _unknown_node("link", node, self.nodes, self.file, line)
        self.links.append((tail, head))
        limits.check_size(len(self.links), limits.MAX_ARCS, "links", self.file, line)

    def place(self, label: Label, x: Any, y: Any) -> None:
        """Positions only improve plots, so one that is missing or odd is no error."""
        try:
            position = float(x), float(y)
        except (TypeError, ValueError, OverflowError):
            return
        if all(map(math.isfinite, position)):
            self.positions[label] = position

    def use_names(self, names: dict[Label, str]) -> None:
        """Call nodes by their names rather than their ids. A repeated name gets its id added."""
        uses = Counter(names.values())
        label: dict[Label, Label] = {node: names.get(node, node) for node in self.nodes}
        repeated = [node for node, name in names.items() if uses[name] > 1]
        label.update({node: f"{names[node]} #{node}" for node in repeated})
        if len({str(name) for name in label.values()}) < len(label):
            warn("some names equal other nodes' ids, so all nodes go by their ids", self.file)
            return
        if repeated:
            warn(
                f"{len(repeated)} nodes share a name, so their ids were added, "
                f"as in {quoted(label[repeated[0]])}",
                self.file,
            )
        self.nodes = dict.fromkeys(label.values())
        self.links = [(label[tail], label[head]) for tail, head in self.links]
        self.positions = {label[node]: place for node, place in self.positions.items()}
        self.aliases = label

    def finder(self) -> LabelFinder:
        return LabelFinder(self.nodes, self.aliases)

    def arcs(self) -> list[Pair]:
        links = [(tail, head) for tail, head in self.links if tail != head]
        if loops := len(self.links) - len(links):
            warn(f"dropped {counted(loops, 'self-loop')}", self.file)
        arcs = links if self.directed else both_ways(links)
        limits.check_size(len(arcs), limits.MAX_ARCS, "arcs", self.file)
        return arcs

    def finish(self, demands: dict[Pair, int]) -> Instance:
        return Instance(self.nodes, self.arcs(), demands, name=self.name, positions=self.positions)


def parse_volume(value: object, file: object, line: int | None = None) -> Volume:
    """An exact number, since with floats 2.1 / 0.3 would round up to 8 requests."""
    text = str(value).strip()
    if text.isascii() and text.isdigit() and len(text) < 19:
        return int(text)
    try:
        number = Decimal(text if len(text) < 400 and "_" not in text else "")
    except InvalidOperation:
        raise InputError(f"{quoted(value)} is not a number", file, line) from None
    if not number.is_finite() or abs(number.adjusted()) > 400:
        raise InputError(f"{quoted(value)} is not a usable number", file, line)
    if number < 0:
        raise InputError(f"{quoted(value)} is negative", file, line)
    return Fraction(number)


def count_requests(
    traffic: Traffic, parsed: ParsedNetwork, unit: Volume = 1
) -> tuple[dict[Pair, int], int]:
    """ceil(volume / unit) requests for each demand, and how many volumes that rounded up."""
    find = lru_cache(maxsize=None, typed=True)(parsed.finder().find)
    counts: dict[Pair, int] = {}
    total = rounded = loops = 0
    for source, target, volume, line in traffic.demands:
        pair = find(source), find(target)
        if None in pair:
            unknown = source if pair[0] is None else target
            raise _unknown_node("demand", unknown, parsed.nodes, traffic.file, line)
        if pair[0] == pair[1]:
            loops += volume > 0
        elif volume:
            whole, rest = divmod(volume, unit)
            requests = int(whole) + bool(rest)
            counts[pair] = counts.get(pair, 0) + requests
            total += requests
            rounded += bool(rest)
            if total > limits.MAX_REQUESTS:
                raise InputError(
                    f"the demands make more than the limit of {limits.MAX_REQUESTS:,} requests; "
                    "if they are volumes, give the volume of one lightpath with --unit",
                    traffic.file,
                )
    if loops:
        warn(f"dropped {counted(loops, 'demand')} from a node to itself", traffic.file)
    return counts, rounded


def _unknown_node(
    what: str, node: Label, nodes: Iterable[Label], file: object, line: int | None
) -> InputError:
    message = f"the {what} names the unknown node {quoted(node)}{nearest(node, nodes, 1)}"
    return InputError(message, file, line)
