"""An instance: a network, its demands and its rules."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .. import limits
from ..errors import InputError, most_common, quoted
from ..keywords import checks_keywords
from . import graphs, rules
from .demand_frames import DataFrame, as_frame, demands_in
from .demand_table import DemandTable, by_row, distinct
from .demands import (
    Demand,
    Demands,
    checked_counts,
    checked_demands,
    counts_of,
    demands_for,
    numbered,
    read_demands,
)
from .earlier_plans import Channel
from .fibres import checked_dark
from .file_rows import DemandRow, make_up
from .labels import Label, Pair, as_label
from .lit import Lighting, in_both_directions
from .reach import Reach
from .spectrum import Spectrum
from .terms import Terms

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A network of one-way fibres and the lightpaths requested in it. It does not hold W.

    Parameters:
        nodes: Labels: text, numbers, or tuples of them.
        arcs: One (tail, head) for each fibre, so parallel fibres repeat.
        demands: A count for each (source, target), a pair for each request, or `Demand`s, which
            have values and modes. Or a DataFrame: a matrix, or the columns source and target, and
            any of count, value, slots, reach, name and gbps. The attribute always has the counts;
            see `demand_list`.
        name: What results and tables call it.
        positions: (x, y) by node, for plots.
        lengths: The km of each arc, in order; None where it is unknown.
        bidirectional: Whether a lightpath takes its wavelength in both directions. `demands`
            then holds each two nodes once, and a path may start at either.
        opposite_demands: "sum" or "max" of d(s, t) and d(t, s), for bidirectional lightpaths.
            By default "max" if all demands are symmetric, and otherwise "sum". `Demand`s are
            always summed.
        reach: The most km of a route.
        lit: Channels in use: (tail, head, wavelength), lightpaths, or earlier `Result`s. A
            result lights what it took under its own rules; the others follow this instance's.
        origin: How it was loaded. Tables use this to tell apart instances of one name.
        demand_rows: Its demand file's rows, where they had further columns, for a plan.
        flex_grid: Whether W counts slots. It does wherever a mode is wider than 1.
        dark_fibres: The places in `arcs` of parallel fibres on which no lit channel lies, such
            as the one that an upgrade adds.
        spectrum: The modulations and guard that it was loaded with. Its JSON keeps them for new
            demands.
    """

    nodes: tuple[Label, ...]
    arcs: tuple[Pair, ...]
    demands: Mapping[Pair, int]
    name: str
    positions: Mapping[Label, tuple[float, float]]
    lengths: tuple[float | None, ...]
    bidirectional: bool
    opposite_demands: str | None = field(compare=False)
    reach: float | None
    lit: tuple[Channel, ...]
    origin: Mapping[str, str] = field(compare=False)
    demand_rows: tuple[DemandRow, ...] = field(compare=False)
    flex_grid: bool
    dark_fibres: tuple[int, ...]
    spectrum: Spectrum | None = field(compare=False)
    _table: DemandTable

    @checks_keywords
    def __init__(
        self,
        nodes: Iterable[Label],
        arcs: Iterable[Pair],
        demands: Demands | DataFrame,
        *,
        name: str = "instance",
        positions: Mapping[Any, tuple[float, float]] | None = None,
        lengths: Iterable[float | None] = (),
        bidirectional: bool = False,
        opposite_demands: str | None = None,
        reach: float | None = None,
        lit: Any = (),
        origin: Mapping[str, str] | None = None,
        demand_rows: Iterable[DemandRow] = (),
        flex_grid: bool = False,
        dark_fibres: Iterable[int] = (),
        spectrum: Spectrum | None = None,
    ) -> None:
        index = _numbered_nodes(nodes)
        labels = tuple(index)
        fibres = _checked_arcs(arcs, index)
        self._set(
            name=str(name),
            nodes=labels,
            arcs=fibres,
            bidirectional=bool(bidirectional),
            origin=MappingProxyType(dict(origin or {})),
        )
        self._set_demands(demands, index, bool(flex_grid), opposite_demands)
        self._set_lengths(lengths, reach)
        channels = Lighting(labels, fibres, self.bidirectional, self.flex_grid).channels(lit)
        self._set(
            positions=_checked_positions(positions or {}, labels),
            lit=channels,
            dark_fibres=checked_dark(dark_fibres, fibres, channels),
            spectrum=spectrum if self.flex_grid else None,
        )
        self._set_rows(tuple(demand_rows))

    def _set(self, **attributes: object) -> None:
        """Only for `__init__`, as the class is frozen."""
        vars(self).update(attributes)

    def _set_demands(
        self, demands: Any, index: Mapping[Label, int], flex_grid: bool, merge: str | None
    ) -> None:
        frame = as_frame(demands)
        given = read_demands(demands if frame is None else demands_in(frame, index))
        if flex_grid and isinstance(given, Mapping):
            checked_counts(given, index)
            given = demands_for(given)
        if isinstance(given, Mapping):
            self._set_counts(checked_counts(given, index), merge)
            table = DemandTable.of_counts(self.demands)
        else:
            given = checked_demands(given, index)
            if given and self.bidirectional:
                merge = rules.always_summed(merge)
            self._set_counts(counts_of(given, index), merge)
            table = DemandTable.of_demands(given, self.demands)
        is_wide = any(mode.slots > 1 for mode in table.distinct_modes)
        self._set(_table=table, flex_grid=flex_grid or is_wide)

    def _set_counts(self, counts: Mapping[rules.Numbered, int], merge: str | None) -> None:
        if self.bidirectional:
            rules.check_opposites(self.arcs)
            counts, merge = rules.merge_opposites(counts, merge)
        elif merge is not None:
            raise InputError("opposite demands are merged only for bidirectional lightpaths")
        limits.check_size(sum(counts.values()), limits.MAX_REQUESTS, "requests")
        labels = self.nodes
        ordered = sorted(counts)  # so that the order of a file's lines changes no result
        by_labels = {(labels[s], labels[t]): counts[s, t] for s, t in ordered if counts[s, t]}
        self._set(demands=MappingProxyType(by_labels), opposite_demands=merge)

    def _set_lengths(self, lengths: Iterable[float | None], reach: float | None) -> None:
        km = rules.checked_lengths(lengths, self.arcs)
        if reach is not None:
            reach = rules.check_km(limits.check_positive(reach, "the reach"), "the reach")
        if reach is not None or any(mode.reach for mode in self._table.distinct_modes):
            rules.check_reach_applies(self.arcs, km)
            if self.bidirectional:
                rules.warn_of_uneven_links(self.arcs, km)
        self._set(lengths=km, reach=reach)

    def _set_rows(self, rows: tuple[DemandRow, ...]) -> None:
        """Rows that other demands or rules have outdated are dropped."""
        table = self._table
        if table.is_plain:
            are_its_own = bool(rows) and make_up(rows, self.demands, self.opposite_demands)
        else:  # then each demand is a row, and rows are kept only for what they add
            own = ((*table.ends(number), count) for number, count in enumerate(table.count))
            are_its_own = any(row.has_more for row in rows) and [row[:3] for row in rows] == [*own]
        self._set(demand_rows=rows if are_its_own else ())

    @cached_property
    def requests(self) -> tuple[Pair, ...]:
        """One (source, target) for each request."""
        return tuple(pair for pair, count in self.demands.items() for _ in range(count))

    @cached_property
    def demand_list(self) -> tuple[Demand, ...]:
        """The `Demand`s as they were given, or else one for each pair. Lightpaths name them."""
        return tuple(map(self._table.demand, range(len(self._table))))

    @cached_property
    def unroutable(self) -> Mapping[Pair, str]:
        """The requested pairs of which no W can serve any request, each with the reason."""
        reasons = self._reach.unroutable
        pairs = filter(reasons.__contains__, self.demands) if reasons else ()
        return MappingProxyType({pair: reasons[pair] for pair in pairs})

    @cached_property
    def _reach(self) -> Reach:
        return Reach(
            km=self.reach,
            nodes=self.nodes,
            arcs=self.arcs,
            lengths=self.lengths,
            bidirectional=self.bidirectional,
            dark_fibres=self.dark_fibres,
            table=self._table,
        )

    @cached_property
    def _has_values(self) -> bool:
        if self.flex_grid or self._reach.is_set_by_modes:
            return bool(distinct(self._table.value) - {1})
        # `Demand`s always make some rule, so that their results always have the same form.
        return not self._table.is_plain

    @property
    def rules(self) -> dict[str, Any]:
        """The rules in force, as a result file records them. Empty for the paper's problem."""
        every = {
            "bidirectional": self.bidirectional,
            "opposite_demands": self.opposite_demands,
            "reach": self.reach,
            "lit_channels": len(self.lit),
            "values": self._has_values,
            "flex_grid": self.flex_grid,
            "own_reach": self._reach.is_set_by_modes and not self.flex_grid,
        }
        return {rule: value for rule, value in every.items() if value}

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the nodes, arcs, demands and rules. Lengths count only under a reach."""
        parts: list[Any] = [self.nodes, self.arcs, list(self.demands.items())]
        if self.rules:
            km = (self.reach, *self.lengths) if self._reach.applies else ()
            parts += [self.bidirectional, [rules.to_metres(each or 0) for each in km], self.lit]
        if not self._table.is_plain:
            parts += [(d.source, d.target, d.count, d.value, d.modes) for d in self.demand_list]
        if self.dark_fibres:
            parts.append(self.dark_fibres)
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some parameters changed, as in `replace(reach=2500, lit=[result])`."""
        if "demands" in changes or changes.get("bidirectional") is False:
            changes.setdefault("opposite_demands", None)
        if "demands" in changes:
            changes.setdefault("demand_rows", ())
            changes.setdefault("spectrum", None)
        if "arcs" in changes or "lit" in changes:
            changes.setdefault("dark_fibres", ())
        if self.bidirectional and not changes.get("bidirectional", True):
            changes.setdefault("lit", in_both_directions(self.lit))
        return Instance(**self._parameters() | changes)

    @classmethod
    def from_networkx(
        cls,
        graph: "nx.Graph",
        demands: Demands | DataFrame,
        *,
        name: str | None = None,
        **options: Any,
    ) -> "Instance":
        """An undirected edge is a fibre each way; the edges of a multigraph are separate fibres.

        An edge's `km`, `length`, `distance` or `dist` is its length in km, and a node's `pos`
        its position. `options` are the rules: `bidirectional`, `reach`, `lit` and so on.
        """
        name = name or graph.name or "instance"
        return cls(demands=demands, name=name, **graphs.read_graph(graph) | options)

    def to_networkx(self, *, simple: bool = False) -> "nx.Graph":
        """A new multigraph with an edge for each fibre, and its `km` where that is known.

        With `simple`, parallel fibres are one edge with their number as `fibres`, which
        `nx.shortest_simple_paths` needs. For bidirectional lightpaths the graph is undirected.
        """
        lengths = self.lengths or (None,) * len(self.arcs)
        graph = graphs.make_graph(self.nodes, self.arcs, lengths, not self.bidirectional, simple)
        graph.name = self.name
        for node, place in self.positions.items():
            graph.nodes[node]["pos"] = place
        return graph

    def _parameters(self) -> dict[str, Any]:
        """Those that make an equal instance, in a form that can be pickled."""
        parameters = {}
        for name in self.__dataclass_fields__.keys() - {"_table"}:
            value = getattr(self, name)
            parameters[name] = dict(value) if isinstance(value, Mapping) else value
        if not self._table.is_plain and self.demand_list:
            parameters["demands"] = self.demand_list
        return dict(sorted(parameters.items()))

    def __hash__(self) -> int:
        return hash((self.nodes, self.arcs))

    def __reduce__(self) -> tuple[Any, ...]:
        more = self._parameters()
        first = [more.pop(name) for name in ("nodes", "arcs", "demands", "name", "positions")]
        return _unpickle, (*first, more)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} nodes, {len(self.arcs)} arcs"
        facts = [sizes, f"{sum(self.demands.values())} requests", rules.describe_rules(self.rules)]
        return f"<Instance {self.name!r}: {', '.join(filter(None, facts))}>"


def _numbered_nodes(nodes: Iterable[Label]) -> dict[Label, int]:
    labels = [as_label(node) for node in nodes]
    limits.check_size(len(labels), limits.MAX_NODES, "nodes")
    index = {label: number for number, label in enumerate(labels)}
    if len(index) < len(labels):
        raise InputError(f"node {quoted(most_common(labels))} is listed twice")
    return index


def _checked_arcs(arcs: Iterable[Pair], index: Mapping[Label, int]) -> tuple[Pair, ...]:
    ends = [numbered(arc, index, "arc") for arc in arcs]
    limits.check_size(len(ends), limits.MAX_ARCS, "arcs")
    labels = list(index)
    return tuple((labels[tail], labels[head]) for tail, head in ends)


def _checked_positions(
    places: Mapping[Any, tuple[float, float]], nodes: Iterable[Label]
) -> Mapping[Label, tuple[float, float]]:
    placed = (node for node in nodes if node in places)
    return MappingProxyType({v: (float(places[v][0]), float(places[v][1])) for v in placed})


# These are functions and not attributes, so that they stay out of the public API.


def demand_table(instance: Instance) -> DemandTable:
    return instance._table


def reach_of(instance: Instance) -> Reach:
    return instance._reach


def is_plain(instance: Instance) -> bool:
    """Whether its demands are only counts. That decides what is written out; see `DemandTable`."""
    return instance._table.is_plain


def node_numbers(instance: Instance) -> dict[Label, int]:
    return {node: number for number, node in enumerate(instance.nodes)}


def routable_demands(instance: Instance) -> Iterator[tuple[int, Pair, int, Terms]]:
    """(number, pair, count, terms) for each demand that some W can serve."""
    table = instance._table
    terms = instance._reach.terms
    rows = zip(range(len(table)), table.pair, table.count, terms, strict=True)
    return compress(rows, by_row(lambda own: bool(own.modes), terms))


def unplaced_lit(instance: Instance) -> list[Channel]:
    """The lit channels that could lie on fibres of different lengths.

    Solutions take them to be on the shortest. So what HiGHS proves then is no bound for the user.
    """
    kinds_of = instance._reach.kinds
    if not kinds_of:
        return []
    unplaced = []
    for (tail, head, wavelength), lit in Counter(instance.lit).items():
        kinds = [kind for kind in kinds_of.get((tail, head), ()) if not kind.is_dark]
        if len(kinds) > 1 and lit < sum(kind.fibres for kind in kinds):
            unplaced.append((tail, head, wavelength))
    return unplaced


def _unpickle(
    nodes: Any, arcs: Any, demands: Any, name: str, positions: Any, more: Any = None
) -> Instance:
    """Users' pickles name this function, and older ones have no `more`."""
    return Instance(nodes, arcs, demands, name=name, positions=positions, **more or {})
