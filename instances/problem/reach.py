"""What the reach makes of an instance: how long each hop counts, and which demands have a route."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

from .demand_table import DemandTable, Same, distinct
from .distances import disconnected, shortest_metres
from .fibres import Kind, kinds_by_hop, longest_by_hop
from .labels import Label, Pair
from .rules import to_metres
from .terms import Terms, terms_of

NO_ROUTE = "no route"
BEYOND_REACH = "no route within the reach"
NO_TRANSCEIVER = "no transceiver carries its rate"


@dataclass(frozen=True)
class Reach:
    """Each part is worked out when it is first asked for. With no reach, every length is 0."""

    km: float | None  # the instance's own, which caps those of the modes
    nodes: tuple[Label, ...]
    arcs: tuple[Pair, ...]
    lengths: tuple[float | None, ...]
    bidirectional: bool
    dark_fibres: tuple[int, ...]
    table: DemandTable

    @cached_property
    def is_set_by_modes(self) -> bool:
        return any(mode.reach for mode in self.table.distinct_modes)

    @property
    def applies(self) -> bool:
        return self.km is not None or self.is_set_by_modes

    @cached_property
    def longest(self) -> int | None:
        """The metres that the farthest mode reaches, or None if no reach applies."""
        if not self.applies:
            return None
        of_modes = [mode.reach or math.inf for mode in self.table.distinct_modes]
        km = min(self.km or math.inf, max(of_modes, default=math.inf))
        if km < math.inf:
            return to_metres(km)
        return sum(longest_by_hop(self.arcs, self.lengths, self.bidirectional).values())

    @cached_property
    def kinds(self) -> Mapping[Pair, tuple[Kind, ...]]:
        """For the hops whose parallel fibres differ: in length under a reach, or in being dark."""
        if not (self.applies or self.dark_fibres):
            return {}
        lengths = self.lengths if self.applies else ()
        return kinds_by_hop(self.arcs, lengths, self.bidirectional, set(self.dark_fibres))

    @cached_property
    def metres(self) -> Mapping[Pair, int]:
        """The length of each hop's shortest fibre."""
        if not self.applies:
            return dict.fromkeys(self.arcs, 0)
        metres = longest_by_hop(self.arcs, self.lengths, self.bidirectional)
        for hop, kinds in self.kinds.items():
            metres[hop] = min(kind.metres for kind in kinds)
        return metres

    @cached_property
    def terms(self) -> Sequence[Terms]:
        """By demand."""
        return terms_of(self.table, self.longest or 0, self._shortest_routes())

    @cached_property
    def unroutable(self) -> dict[Pair, str]:
        """The pairs of which no demand has a route, each with the reason."""
        reasons = dict.fromkeys(self._disconnected, NO_ROUTE)
        if self.applies or () in distinct(self.table.modes):
            near = {p for p, terms in zip(self.table.pair, self.terms, strict=True) if terms.modes}
            carried = set(compress(self.table.pair, self.table.modes))
            for pair in self.table.pair:
                if pair not in near:
                    reasons.setdefault(pair, BEYOND_REACH if pair in carried else NO_TRANSCEIVER)
        return reasons

    @cached_property
    def _disconnected(self) -> set[Pair]:
        return set(disconnected(self.nodes, self.arcs, self.table.pair))

    def _shortest_routes(self) -> Sequence[int | None]:
        """By demand: their metres, or None where there is none within the longest reach."""
        pairs = self.table.pair
        if self.longest is not None:
            metres = shortest_metres(self.nodes, self.metres, dict.fromkeys(pairs), self.longest)
            return list(map(metres.get, pairs))
        if self._disconnected:
            return [None if pair in self._disconnected else 0 for pair in pairs]
        return Same(0, len(pairs))
