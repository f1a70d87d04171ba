"""The problem as data."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import graphs, limits, rules
from .demand_rows import DemandRow, make_up
from .distances import disconnected, shortest_metres
from .errors import InputError, nearest, quoted
from .labels import Label, Pair, as_label
from .lit import Channel, Lighting, in_both_directions

if TYPE_CHECKING:
    import networkx as nx

Demands = Mapping[Any, int] | Iterable[Pair]
NO_ROUTE, BEYOND_REACH = "no route", "no route within the reach"


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A network of one-way fibres and the lightpaths requested in it. It does not hold W.

    Parameters:
        nodes: Labels: text, numbers, or tuples of them.
        arcs: One (tail, head) for each fibre, so parallel fibres repeat.
        demands: A count for each (source, target), or a pair for each request.
        name: What results and tables call it.
        positions: (x, y) by node, for plots.
        lengths: The km of each arc, in order; None where it is unknown.
        bidirectional: Whether a lightpath takes its wavelength in both directions. `demands`
            then holds each two nodes once, and a path may start at either.
        opposite_demands: "sum" or "max" of d(s, t) and d(t, s), for bidirectional lightpaths.
            By default "max" if all demands are symmetric, and otherwise "sum".
        reach: The most km of a route.
        lit: Channels in use: (tail, head, wavelength), lightpaths, or earlier `Result`s. A
            result lights what it took under its own rules; the others follow this instance's.
        origin: How it was loaded. Tables use this to tell apart instances of one name.
        demand_rows: Its demand file's rows, where they had ids or rates, for a plan's workbook.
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

    def __init__(
        self,
        nodes: Iterable[Label],
        arcs: Iterable[Pair],
        demands: Demands,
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
    ) -> None:
        labels = tuple(as_label(node) for node in nodes)
        limits.check_size(len(labels), limits.MAX_NODES, "nodes")
        index = {label: number for number, label in enumerate(labels)}
        if len(index) < len(labels):
            raise InputError(f"node {quoted(Counter(labels).most_common(1)[0][0])} is listed twice")
        ends = [_numbered(arc, index, "arc") for arc in arcs]
        limits.check_size(len(ends), limits.MAX_ARCS, "arcs")
        fibres = tuple((labels[tail], labels[head]) for tail, head in ends)
        counts = [(_numbered(pair, index, "demand"), n) for pair, n in _counts(demands).items()]
        if bidirectional:
            rules.check_opposites(fibres)
            merged, opposite_demands = rules.merge_opposites(dict(counts), opposite_demands)
            counts = list(merged.items())
        elif opposite_demands is not None:
            raise InputError("opposite demands are merged only for bidirectional lightpaths")
        counts.sort()  # so that the order of a file's demand lines changes no result
        limits.check_size(sum(count for _, count in counts), limits.MAX_REQUESTS, "requests")
        km = rules.checked_lengths(lengths, fibres)
        if reach is not None:
            reach = rules.check_km(limits.check_positive(reach, "the reach"), "the reach")
            rules.check_reach_applies(fibres, km, bool(bidirectional))
        places = positions or {}
        vars(self).update(
            nodes=labels,
            arcs=fibres,
            demands=MappingProxyType({(labels[s], labels[t]): n for (s, t), n in counts if n}),
            name=str(name),
            positions=MappingProxyType(
                {v: (float(places[v][0]), float(places[v][1])) for v in labels if v in places}
            ),
            lengths=km,
            bidirectional=bool(bidirectional),
            opposite_demands=opposite_demands,
            reach=reach,
            lit=Lighting(labels, fibres, bool(bidirectional)).channels(lit),
            origin=MappingProxyType(dict(origin or {})),
        )
        rows = tuple(demand_rows)  # which other demands or rules may have outdated
        vars(self)["demand_rows"] = (
            rows if rows and make_up(rows, self.demands, opposite_demands) else ()
        )

    @cached_property
    def requests(self) -> tuple[Pair, ...]:
        """One (source, target) for each request."""
        return tuple(pair for pair, count in self.demands.items() for _ in range(count))

    @cached_property
    def unroutable(self) -> Mapping[Pair, str]:
        """The requested pairs that no W can serve, each with the reason."""
        reasons = dict.fromkeys(disconnected(self.nodes, self.arcs, self.demands), NO_ROUTE)
        reach, metres = reach_in_metres(self)
        if reach is not None:
            near = shortest_metres(self.nodes, metres, self.demands, reach)
            reasons = {p: reasons.get(p, BEYOND_REACH) for p in self.demands if p not in near}
        return MappingProxyType(reasons)

    @property
    def rules(self) -> dict[str, Any]:
        """The rules in force, as a result file records them. Empty for the paper's problem."""
        every = {
            "bidirectional": self.bidirectional,
            "opposite_demands": self.opposite_demands,
            "reach": self.reach,
            "lit_channels": len(self.lit),
        }
        return {rule: value for rule, value in every.items() if value}

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the nodes, arcs, demands and rules. Lengths count only under a reach."""
        parts: list[Any] = [self.nodes, self.arcs, list(self.demands.items())]
        if self.rules:
            km = () if self.reach is None else (self.reach, *self.lengths)
            parts += [self.bidirectional, [rules.to_metres(each or 0) for each in km], self.lit]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    def replace(self, **changes: Any) -> "Instance":
        """A copy with some parameters changed, as in `replace(reach=2500, lit=[result])`."""
        if "demands" in changes or changes.get("bidirectional") is False:
            changes.setdefault("opposite_demands", None)
        if "demands" in changes:
            changes.setdefault("demand_rows", ())
        if self.bidirectional and not changes.get("bidirectional", True):
            changes.setdefault("lit", in_both_directions(self.lit))
        return Instance(**self._parameters() | changes)

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph", demands: Demands, *, name: str | None = None, **options: Any
    ) -> "Instance":
        """An undirected edge is a fibre each way; the edges of a multigraph are separate fibres.

        An edge's `km`, `length`, `distance` or `dist` is its length in km, and a node's `pos`
        its position. `options` are `bidirectional`, `opposite_demands`, `reach` and `lit`.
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
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return {n: dict(v) if isinstance(v, Mapping) else v for n, v in values.items()}

    def __hash__(self) -> int:
        return hash((self.nodes, self.arcs))

    def __reduce__(self) -> tuple[Any, ...]:
        nodes, arcs, demands, name, positions, *_ = (every := self._parameters()).values()
        return _unpickle, (nodes, arcs, demands, name, positions, dict(list(every.items())[5:]))

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} nodes, {len(self.arcs)} arcs"
        facts = [sizes, f"{sum(self.demands.values())} requests", rules.describe_rules(self.rules)]
        return f"<Instance {self.name!r}: {', '.join(filter(None, facts))}>"


def routable_requests(instance: Instance) -> int:
    return sum(instance.demands.values()) - sum(instance.demands[p] for p in instance.unroutable)


def result_fields(instance: Instance) -> dict[str, Any]:
    """The fields in which a `Result` names its instance."""
    return {
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "requests": sum(instance.demands.values()),
        "rules": instance.rules,
        "lit_from": instance.origin.get("lit", "").removeprefix("lit ") or None,
    }


def reach_in_metres(instance: Instance) -> tuple[int | None, dict[Pair, int]]:
    """The reach, and what each hop counts towards it. With no reach, a hop counts 0."""
    if instance.reach is None:
        return None, dict.fromkeys(instance.arcs, 0)
    metres = rules.hop_metres(instance.arcs, instance.lengths, instance.bidirectional)
    return rules.to_metres(instance.reach), metres


def _unpickle(
    nodes: Any, arcs: Any, demands: Any, name: str, positions: Any, more: Any = None
) -> Instance:
    """Users' pickles name this function, and older ones have no `more`."""
    return Instance(nodes, arcs, demands, name=name, positions=positions, **more or {})


def _counts(demands: Demands) -> Mapping[Any, int]:
    if not isinstance(demands, Mapping):
        try:
            return Counter(tuple(pair) for pair in demands)
        except TypeError:
            raise InputError("demands must be (source, target) pairs or a count a pair") from None
    return {
        pair: count
        if type(count) is int and count >= 0
        else limits.check_whole(count, f"the demand {quoted(pair)}", 0)
        for pair, count in demands.items()
    }


def _numbered(pair: Any, index: Mapping[Label, int], what: str) -> tuple[int, int]:
    try:
        first, second = pair
        numbers = index[first], index[second]
    except KeyError as error:
        node = error.args[0]
        raise InputError(
            f"{what} {quoted(pair)} names the unknown node {quoted(node)}{nearest(node, index, 1)}"
        ) from None
    except (TypeError, ValueError):
        raise InputError(f"{what} {quoted(pair)} is not a pair of nodes") from None
    if numbers[0] == numbers[1]:
        raise InputError(f"{what} {quoted(pair)} starts and ends at the same node")
    return numbers
