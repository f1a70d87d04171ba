"""What a reader found in a file, and the rules for links that all formats share."""

import math
from collections import Counter
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from ... import limits
from ...errors import InputError, arrow, counted, naming_rows, nearest, quoted, warn
from ...problem.demands import Demands, Mode
from ...problem.file_rows import DemandRow
from ...problem.graphs import both_ways
from ...problem.instance import Instance
from ...problem.labels import Label, LabelFinder, Pair, plain_name
from ...problem.spectrum import Spectrum

Volume = int | Fraction
ONE_LIGHTPATH = Fraction(1, 10**500)  # a volume that rounds up to one request in any unit


class DemandLine(NamedTuple):
    source: Label
    target: Label
    volume: Volume
    line: int | None = None


@dataclass
class Traffic:
    file: object
    demands: list[DemandLine]
    layout: str = ""  # in words, with where the counts came from
    is_rate: bool = False  # the volumes are Gb/s, and so no counts
    seems_volumes: bool = False
    opposite_demands: str | None = None  # how the format merges them, if it says
    names: list[str] = field(default_factory=list)  # by demand, if they have ids
    gbps: list[Volume | None] = field(default_factory=list)  # by demand, if they have rates
    values: list[Volume | None] = field(default_factory=list)  # and so on
    modes: list[tuple[Mode, ...]] = field(default_factory=list)
    has_widths: bool = False  # and not just reaches
    is_list: bool = False  # a table whose columns the options can name
    rows: list[DemandRow] = field(default_factory=list)  # where the file holds them ready made

    def naming_rows(self) -> AbstractContextManager[None]:
        """Within it, a refusal of a row has the row's id."""
        lines = (demand.line for demand in self.demands)
        return naming_rows(self.file, lambda: dict(zip(lines, self.names, strict=False)))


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
    read_as: list[str] = field(default_factory=list)  # for the line on how the file was read
    notes: list[str] = field(default_factory=list)  # further ones, for `info`
    band: int | None = None  # the W that the file gives
    spectrum: Spectrum | None = None  # how its own demands got their widths, if it says
    lengths: list[float | None] = field(default_factory=list)  # km, by link
    length_doubt: str | None = None  # a warning, for if a reach depends on them
    length_fault: InputError | None = None  # and an error
    degrees: dict[Label, tuple[float, float]] = field(default_factory=dict)  # longitude, latitude
    states_direction: bool = True  # if not, the links themselves must show it
    has_node_order: bool = True  # the file lists its nodes, rather than mentioning them in links
    is_unnumbered: bool = False  # numbered from 0 for now, though demands may count from 1
    rules: dict[str, Any] = field(default_factory=dict)  # those that the file holds
    advice: str | None = None  # why its lightpaths are likely to be bidirectional
    files: list[Path] = field(default_factory=list)  # further ones that were read
    _finder: LabelFinder | None = None

    def add_node(self, label: Label, line: int | None = None) -> None:
        if label in self.nodes:
            raise InputError(f"node {quoted(label)} is listed twice", self.file, line)
        self.nodes[label] = None
        limits.check_size(len(self.nodes), limits.MAX_NODES, "nodes", self.file, line)

    def add_link(
        self, tail: Label, head: Label, line: int | None = None, km: float | None = None
    ) -> None:
        self.links.append((self._listed(tail, line), self._listed(head, line)))
        self.lengths.append(km)
        limits.check_size(len(self.links), limits.MAX_ARCS, "links", self.file, line)

    def _listed(self, name: Label, line: int | None) -> Label:
        self._finder = self._finder or LabelFinder(self.nodes)
        if (node := self._finder.find(name)) is None:
            raise unknown_node("link", name, self.nodes, self.file, line)
        return node

    def locate(self, label: Label, longitude: Any, latitude: Any) -> None:
        """As `place`, but these can also give lengths."""
        before = self.positions.get(label)
        self.place(label, longitude, latitude)
        if (position := self.positions.get(label)) and position is not before:
            self.degrees[label] = position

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
        uses = Counter(map(plain_name, names.values()))
        label: dict[Label, Label] = {node: names.get(node, node) for node in self.nodes}
        repeated = [node for node, name in names.items() if uses[plain_name(name)] > 1]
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
        self.relabel(label)
        self.aliases = label

    def relabel(self, label: dict[Label, Label]) -> None:
        self.nodes = dict.fromkeys(label.values())
        self.links = [(label[tail], label[head]) for tail, head in self.links]
        self.positions = {label[node]: place for node, place in self.positions.items()}
        self.degrees = {label[node]: place for node, place in self.degrees.items()}

    def finder(self) -> LabelFinder:
        return LabelFinder(self.nodes, self.aliases)

    def settle_direction(self, given: bool | None) -> None:
        """For a list that does not say: a row is one fibre if the links are listed both ways."""
        uses = Counter(link for link in self.links if link[0] != link[1])
        alone = [(tail, head) for tail, head in uses if (head, tail) not in uses]
        paired = len(uses) - len(alone)
        self.directed = paired > 0 and 5 * len(alone) <= len(uses)
        if given is not None or not paired:
            return
        if not self.directed and 3 * paired > len(uses):
            raise InputError(
                f"{paired} of its {len(uses)} links are listed in both directions, so a row could "
                "be one fibre or a fibre each way; pass --directed or --undirected",
                self.file,
            )
        if not self.directed:
            warn(
                f"{paired} links are listed in both directions, and each row was read as a fibre "
                "each way; pass --undirected to confirm, or --directed if a row is one fibre",
                self.file,
            )
        elif uneven := [link for link, count in uses.items() if count > uses[link[::-1]]]:
            warn(
                f"each row was read as one fibre, as most have an opposite, but "
                f"{arrow(*uneven[0])} has none ({len(uneven)} in all); pass --directed to confirm",
                self.file,
            )
        else:
            self.notes.append("every link is listed in both directions")

    def apply_direction(self, given: bool | None) -> bool:
        """Follow the user's option, or doubt the file. Returns whether the option changed it."""
        if not self.states_direction:
            self.settle_direction(given)
        if given is not None:
            is_turned = given != self.directed
            self.directed = given
            return is_turned
        links = {link for link in self.links if link[0] != link[1]}
        opposites = sum(link[::-1] in links for link in links)
        if links and not self.directed and opposites == len(links):
            warn(
                "every link is listed in both directions, and each was read as a fibre each way, "
                "as the file says; pass --directed if each is one fibre, or else --undirected",
                self.file,
            )
        elif len(links) > 2 and self.directed and not opposites and self.format != "maxrwa JSON":
            warn(
                "each link was read as one fibre, and none has an opposite; pass --undirected for "
                "a fibre each way, or --directed to confirm",
                self.file,
            )
        return False

    def finish(self, demands: Demands, **more: Any) -> Instance:
        lengths = self.lengths or [None] * len(self.links)
        kept = [
            (link, km) for link, km in zip(self.links, lengths, strict=True) if link[0] != link[1]
        ]
        if loops := len(self.links) - len(kept):
            warn(f"dropped {counted(loops, 'self-loop')}", self.file)
        links = [link for link, _ in kept]
        ways = 1 if self.directed else 2
        arcs = links if self.directed else both_ways(links)
        lengths = [km for _, km in kept for _ in range(ways)]
        return Instance(
            self.nodes,
            arcs,
            demands,
            name=self.name,
            positions=self.positions,
            lengths=lengths,
            **more,
        )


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


def unknown_node(
    what: str, node: Label, nodes: Iterable[Label], file: object, line: int | None
) -> InputError:
    message = f"the {what} names the unknown node {quoted(node)}{nearest(node, nodes, 1)}"
    return InputError(message, file, line)
