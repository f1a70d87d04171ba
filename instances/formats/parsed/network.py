"""The network that a reader found in a file."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ... import limits
from ...errors import InputError, counted, nearest, quoted, warn
from ...problem.demands import Demands
from ...problem.graphs import both_ways, each_twice
from ...problem.instance import Instance
from ...problem.labels import Label, LabelFinder, Pair, plain_name
from ...problem.spectrum import Spectrum
from .traffic import Traffic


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
    demand_sheets: list[str] = field(default_factory=list)  # between which the user must choose
    _finder: LabelFinder | None = None

    def add_node(self, label: Label, line: int | None = None) -> None:
        if label in self.nodes:
            raise InputError(f"node {quoted(label)} is listed twice", self.file, line)
        self.nodes[label] = None
        limits.check_size(len(self.nodes), limits.MAX_NODES, "nodes", self.file, line)

    def add_link(
        self, tail: Label, head: Label, line: int | None = None, km: float | None = None
    ) -> None:
        self.links.append((self._known_node(tail, line), self._known_node(head, line)))
        self.lengths.append(km)
        limits.check_size(len(self.links), limits.MAX_ARCS, "links", self.file, line)

    def _known_node(self, name: Label, line: int | None) -> Label:
        self._finder = self._finder or LabelFinder(self.nodes)
        if (node := self._finder.find(name)) is None:
            raise unknown_node("link", name, self.nodes, self.file, line)
        return node

    def locate(self, label: Label, longitude: Any, latitude: Any) -> None:
        """Place a node by degrees, which can also give the links' lengths."""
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

    def arcs(self) -> list[Pair]:
        return self.links if self.directed else both_ways(self.links)

    def without_loops(self) -> "ParsedNetwork":
        lengths = self.lengths or [None] * len(self.links)
        kept = [place for place, (tail, head) in enumerate(self.links) if tail != head]
        if loops := len(self.links) - len(kept):
            warn(f"dropped {counted(loops, 'self-loop')}", self.file)
        links = [self.links[place] for place in kept]
        return replace(self, links=links, lengths=[lengths[place] for place in kept])

    def finish(self, demands: Demands, **more: Any) -> Instance:
        """`more` are further parameters of the instance."""
        network = self.without_loops()
        return Instance(
            self.nodes,
            network.arcs(),
            demands,
            name=self.name,
            positions=self.positions,
            lengths=network.lengths if self.directed else each_twice(network.lengths),
            **more,
        )


def unknown_node(
    what: str, node: Label, nodes: Iterable[Label], file: object, line: int | None
) -> InputError:
    message = f"the {what} names the unknown node {quoted(node)}{nearest(node, nodes, 1)}"
    return InputError(message, file, line)
