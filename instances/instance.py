"""The problem as data."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, repeat
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import graphs, limits, rules
from .demand_rows import DemandRow, make_up
from .demands import Demand, Demands, numbered, read_demands
from .distances import disconnected, shortest_metres
from .errors import InputError, quoted
from .fibres import Kind, checked_dark, kinds_by_hop, longest_by_hop
from .labels import Label, Pair, as_label
from .lit import Lighting, in_both_directions
from .plans import Channel
from .spectrum import Spectrum
from .terms import Terms, listed_terms
from .values import Exact, unit_of

if TYPE_CHECKING:
    import networkx as nx

NO_ROUTE = "no route"
BEYOND_REACH = "no route within the reach"


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """A network of one-way fibres and the lightpaths requested in it. It does not hold W.

    Parameters:
        nodes: Labels: text, numbers, or tuples of them.
        arcs: One (tail, head) for each fibre, so parallel fibres repeat.
        demands: A count for each (source, target), a pair for each request, or `Demand`s, which
            have values and modes. The attribute always has the counts; see `demand_list`.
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
        demand_rows: Its demand file's rows, where they had ids or rates, for a plan's workbook.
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
    _listed: tuple[Demand, ...]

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
        flex_grid: bool = False,
        dark_fibres: Iterable[int] = (),
        spectrum: Spectrum | None = None,
    ) -> None:
        labels = tuple(as_label(node) for node in nodes)
        limits.check_size(len(labels), limits.MAX_NODES, "nodes")
        index = {label: number for number, label in enumerate(labels)}
        if len(index) < len(labels):
            raise InputError(f"node {quoted(Counter(labels).most_common(1)[0][0])} is listed twice")
        ends = [numbered(arc, index, "arc") for arc in arcs]
        limits.check_size(len(ends), limits.MAX_ARCS, "arcs")
        fibres = tuple((labels[tail], labels[head]) for tail, head in ends)
        counts, listed = read_demands(demands, index, bool(flex_grid))
        modes = {mode for demand in listed for mode in demand.modes}
        if bidirectional:
            rules.check_opposites(fibres)
            how = rules.always_summed(opposite_demands) if listed else opposite_demands
            counts, opposite_demands = rules.merge_opposites(counts, how)
        elif opposite_demands is not None:
            raise InputError("opposite demands are merged only for bidirectional lightpaths")
        ordered = sorted(counts.items())  # so that the order of a file's lines changes no result
        limits.check_size(sum(counts.values()), limits.MAX_REQUESTS, "requests")
        km = rules.checked_lengths(lengths, fibres)
        if reach is not None:
            reach = rules.check_km(limits.check_positive(reach, "the reach"), "the reach")
        if reach is not None or any(mode.reach for mode in modes):
            rules.check_reach_applies(fibres, km)
            if bidirectional:
                rules.warn_of_uneven_links(fibres, km)
        places = positions or {}
        is_flex = bool(flex_grid) or any(mode.slots > 1 for mode in modes)
        channels = Lighting(labels, fibres, bool(bidirectional), is_flex).channels(lit)
        vars(self).update(
            nodes=labels,
            arcs=fibres,
            demands=MappingProxyType({(labels[s], labels[t]): n for (s, t), n in ordered if n}),
            name=str(name),
            positions=MappingProxyType(
                {v: (float(places[v][0]), float(places[v][1])) for v in labels if v in places}
            ),
            lengths=km,
            bidirectional=bool(bidirectional),
            opposite_demands=opposite_demands,
            reach=reach,
            lit=channels,
            dark_fibres=checked_dark(dark_fibres, fibres, channels),
            origin=MappingProxyType(dict(origin or {})),
            flex_grid=is_flex,
            spectrum=spectrum if is_flex else None,
            _listed=listed,
        )
        rows = tuple(demand_rows)  # which other demands or rules may have outdated
        vars(self)["demand_rows"] = (
            rows if rows and not listed and make_up(rows, self.demands, opposite_demands) else ()
        )

    @cached_property
    def requests(self) -> tuple[Pair, ...]:
        """One (source, target) for each request."""
        return tuple(pair for pair, count in self.demands.items() for _ in range(count))

    @cached_property
    def demand_list(self) -> tuple[Demand, ...]:
        """The `Demand`s as they were given, or else one for each pair. Lightpaths name them."""
        return self._listed or tuple(Demand(*pair, n) for pair, n in self.demands.items())

    @cached_property
    def unroutable(self) -> Mapping[Pair, str]:
        """The requested pairs of which no W can serve any request, each with the reason."""
        reasons = dict.fromkeys(disconnected(self.nodes, self.arcs, self.demands), NO_ROUTE)
        if self._has_reach:
            listed = zip(self._listed, self._terms, strict=True)
            near: Any = {pair_of(self, d) for d, terms in listed if terms.modes}
            near = near if self._listed else self._shortest
            reasons = {p: reasons.get(p, BEYOND_REACH) for p in self.demands if p not in near}
        return MappingProxyType(reasons)

    @cached_property
    def _has_own_reach(self) -> bool:
        return any(mode.reach for demand in self._listed for mode in demand.modes)

    @property
    def _has_reach(self) -> bool:
        return self.reach is not None or self._has_own_reach

    @cached_property
    def _shortest(self) -> Mapping[Pair, int]:
        """In metres as a reach counts them, for the pairs that have a route within the longest."""
        reach, metres = reach_in_metres(self)
        if reach is None:
            return {pair: 0 for pair in self.demands if pair not in self.unroutable}
        return shortest_metres(self.nodes, metres, self.demands, reach)

    @cached_property
    def _kinds(self) -> Mapping[Pair, tuple[Kind, ...]]:
        if not (self._has_reach or self.dark_fibres):
            return {}
        lengths = self.lengths if self._has_reach else ()
        return kinds_by_hop(self.arcs, lengths, self.bidirectional, set(self.dark_fibres))

    @cached_property
    def _unit(self) -> Exact:
        return unit_of(demand.value for demand in self._listed)

    @cached_property
    def _terms(self) -> tuple[Terms, ...]:
        shortest = [self._shortest.get(pair_of(self, demand)) for demand in self._listed]
        return listed_terms(self._listed, self._unit, reach_in_metres(self)[0] or 0, shortest)

    @cached_property
    def _has_values(self) -> bool:
        """Listed demands make some rule, so that their results always have the same form."""
        has_modes = self.flex_grid or self._has_own_reach
        return any(demand.value != 1 or not has_modes for demand in self._listed)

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
            "own_reach": self._has_own_reach and not self.flex_grid,
        }
        return {rule: value for rule, value in every.items() if value}

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the nodes, arcs, demands and rules. Lengths count only under a reach."""
        parts: list[Any] = [self.nodes, self.arcs, list(self.demands.items())]
        if self.rules:
            km = (self.reach, *self.lengths) if self._has_reach else ()
            parts += [self.bidirectional, [rules.to_metres(each or 0) for each in km], self.lit]
        parts += [(d.source, d.target, d.count, d.value, d.modes) for d in self._listed]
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
        cls, graph: "nx.Graph", demands: Demands, *, name: str | None = None, **options: Any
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
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        values["demands"] = values.pop("_listed") or self.demands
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


def is_listed(instance: Instance) -> bool:
    """Whether its demands have values or modes. A lightpath then names the one that it serves."""
    return bool(instance._listed) or instance.flex_grid


def pair_of(instance: Instance, demand: Demand) -> Pair:
    """Its key in `instance.demands`."""
    ends = demand.source, demand.target
    return ends if ends in instance.demands else ends[::-1]


def routable_demands(instance: Instance) -> Iterator[tuple[int, Pair, int, Terms]]:
    """(number, pair, count, terms) for each of `demand_list` that some W can serve."""
    if instance._listed:
        listed = enumerate(zip(instance._listed, instance._terms, strict=True))
        return (
            (n, pair_of(instance, d), d.count, terms) for n, (d, terms) in listed if terms.modes
        )
    terms = Terms(1, ((1, rules.to_metres(instance.reach or 0)),))
    every = zip(count(), instance.demands, instance.demands.values(), repeat(terms))
    unroutable = instance.unroutable
    return (entry for entry in every if entry[1] not in unroutable) if unroutable else every


def value_unit(instance: Instance) -> Exact:
    """The greatest common divisor of the values. Methods count in it."""
    return instance._unit


def reach_in_metres(instance: Instance) -> tuple[int | None, dict[Pair, int]]:
    """The longest reach of any mode, and each hop's shortest fibre: with no reach, 0."""
    if not instance._has_reach:
        return None, dict.fromkeys(instance.arcs, 0)
    longest = longest_by_hop(instance.arcs, instance.lengths, instance.bidirectional)
    own = (mode.reach or math.inf for demand in instance._listed for mode in demand.modes)
    km = min(instance.reach or math.inf, max(own, default=math.inf))
    reach = rules.to_metres(km) if km < math.inf else sum(longest.values())
    shortest = {hop: min(kind.metres for kind in kinds) for hop, kinds in instance._kinds.items()}
    return reach, longest | shortest


def fibre_kinds(instance: Instance) -> Mapping[Pair, tuple[Kind, ...]]:
    """For the hops whose parallel fibres differ: in length under a reach, or in being dark."""
    return instance._kinds


def unplaced_lit(instance: Instance) -> list[Channel]:
    """The lit channels that could lie on fibres of different lengths.

    Solutions take them to be on the shortest. So what HiGHS proves then is no bound for the user.
    """
    unplaced = []
    for (tail, head, wavelength), lit in Counter(instance.lit if instance._kinds else ()).items():
        kinds = [kind for kind in instance._kinds.get((tail, head), ()) if not kind.is_dark]
        if len(kinds) > 1 and lit < sum(kind.fibres for kind in kinds):
            unplaced.append((tail, head, wavelength))
    return unplaced


def _unpickle(
    nodes: Any, arcs: Any, demands: Any, name: str, positions: Any, more: Any = None
) -> Instance:
    """Users' pickles name this function, and older ones have no `more`."""
    return Instance(nodes, arcs, demands, name=name, positions=positions, **more or {})
