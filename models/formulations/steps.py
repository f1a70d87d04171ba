"""Which variables the arc-flow ILP has: its commodities, and each one's steps (u, v, h).

h says how far a route has come before the arc u → v, and each arc advances it. With no limit on
routes it stays 0. With one it starts at 1 and counts hops, metres, or both in one number.

Where parallel fibres differ, each kind is an arc of its own. Then v is the head's number plus the
kind's times the number of nodes, and the code calls it a `door`.
"""

import math
import time
from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from ...instances import Instance
from ...instances.problem.instance import is_plain, node_numbers, reach_of, routable_demands

Step = tuple[int, int, int]


class Commodity(NamedTuple):
    """Lightpaths that the flows need not tell apart."""

    source: int
    slots: int
    reach: int | None  # None if no route is that long


class Sink(NamedTuple):
    """Where a commodity serves a demand."""

    target: int
    demand: int  # its place in `instance.demand_list`
    requests: int
    value: int  # in the instance's unit


class Steps:
    """Nodes are numbered by their place in `instance.nodes`.

    `sinks` is by (commodity, demand). For plain demands those two go by the source and the target
    instead, as users index the model's variables so.
    """

    def __init__(
        self, instance: Instance, max_hops: int | None, deadline: float = math.inf
    ) -> None:
        """Counting past the `deadline`, by `time.monotonic`, raises a TimeoutError."""
        self._deadline = deadline
        self.names_demands = not is_plain(instance)
        self.nodes = instance.nodes
        number = node_numbers(instance)
        self.number = number
        metres = reach_of(instance).metres
        self.fibres = Counter((number[u], number[v]) for u, v in instance.arcs)
        self._metres = {(number[u], number[v]): m for (u, v), m in metres.items()}
        self._kinds = {(number[u], number[v]): k for (u, v), k in reach_of(instance).kinds.items()}
        for (u, v), kinds in self._kinds.items():
            for place, kind in enumerate(kinds):
                self.fibres[u, self.door(v, place)] = kind.fibres
                self._metres[u, self.door(v, place)] = kind.metres
        self._longest = sum(sorted(self._metres.values(), reverse=True)[: len(number) - 1])
        self.max_hops = max_hops if max_hops and max_hops < len(number) - 1 else 0
        self.commodities: dict[int, Commodity] = {}
        self.sinks: dict[tuple[int, int], Sink] = {}
        if self.names_demands:
            self._number_by_mode(instance)
        else:
            self._number_by_node(instance)

    def _number_by_node(self, instance: Instance) -> None:
        number = self.number
        for demand, ((source, target), count) in enumerate(instance.demands.items()):
            self.sinks[number[source], number[target]] = Sink(number[target], demand, count, 1)
        reach = reach_of(instance).longest
        sources = sorted({source for source, _ in self.sinks})
        self.commodities = {source: self._commodity(source, 1, reach) for source in sources}

    def _commodity(self, source: int, slots: int, reach: int | None) -> Commodity:
        return Commodity(source, slots, None if reach is None or reach >= self._longest else reach)

    def _number_by_mode(self, instance: Instance) -> None:
        numbers: dict[Commodity, int] = {}
        for demand, (source, target), count, terms in routable_demands(instance):
            for mode in terms.modes:
                c = numbers.setdefault(self._commodity(self.number[source], *mode), len(numbers))
                self.sinks[c, demand] = Sink(self.number[target], demand, count, terms.units)
        self.commodities = dict(enumerate(numbers))

    def door(self, head: int, kind: int) -> int:
        return head + kind * len(self.nodes)

    def head(self, door: int) -> int:
        return door % len(self.nodes)

    def kind(self, door: int) -> int:
        return door // len(self.nodes)

    def opposite(self, u: int, door: int) -> tuple[int, int]:
        return self.head(door), self.door(u, self.kind(door))

    def room(self, u: int, door: int, lit: int) -> int:
        """The arc's fibres that are free on a wavelength which is lit so often on its hop."""
        if kinds := self._kinds.get((u, self.head(door))):
            return kinds[self.kind(door)].room(lit)
        return self.fibres[u, door] - lit

    def fibres_along(self, source: int, doors: list[int]) -> tuple[int, ...] | None:
        """What a lightpath through these doors names as its fibres."""
        hops = pairwise([source, *map(self.head, doors)])
        return tuple(map(self.kind, doors)) if any(hop in self._kinds for hop in hops) else None

    def start(self, c: int) -> int:
        """h at the source."""
        return int(bool(self.max_hops) or self.commodities[c].reach is not None)

    def advance(self, c: int, u: int, v: int) -> int:
        metres = 0 if self.commodities[c].reach is None else self._metres[u, v]
        return metres * (self.max_hops + 1) + bool(self.max_hops)

    def variables(self, most: int) -> int:
        """How many one wavelength has, or a few more. With a reach, counting stops above `most`."""
        if (found := self._within_reach(most)) is None:
            return most + 1 + len(self.sinks)
        unlimited = (len(self.commodities) - len(found)) * len(self.fibres) * max(self.max_hops, 1)
        return sum(map(len, found.values())) + unlimited + len(self.sinks)

    def by_commodity(self, most: int) -> dict[int, list[Step]]:
        """No route returns to its source, and the first step is the one that leaves it."""
        places = range(1, self.max_hops + 1) if self.max_hops else range(1)
        return (self._within_reach(most) or {}) | {
            c: [
                (u, v, h)
                for u, v in self.fibres
                for h in places
                if self.head(v) != s and (not h or (h == 1) == (u == s))
            ]
            for c, (s, _, reach) in self.commodities.items()
            if reach is None
        }

    def _within_reach(self, most: int) -> dict[int, list[Step]] | None:
        # Simple routes are the fewer where lengths differ, and distinct walks where they repeat.
        return self._explore(most, simple=True) or self._explore(most, simple=False)

    def _explore(self, most: int, simple: bool) -> dict[int, list[Step]] | None:
        out = defaultdict(list)
        found = {}
        for u, door in self.fibres:
            out[u].append((door, self.head(door)))
        for c, (source, _, reach) in self.commodities.items():
            if reach is None:
                continue
            steps: dict[Step, None] = {}
            stack: list[tuple[tuple[int, ...], int, int, int]] = [((source,), 0, 0, 1)]
            seen = set()
            while stack:
                path, hops, metres, h = stack.pop()
                if time.monotonic() > self._deadline:
                    raise TimeoutError
                u = path[-1]
                for door, v in out[u]:
                    if v in path or (further := metres + self._metres[u, door]) > reach:
                        continue
                    steps[u, door, h] = None
                    after = h + self.advance(c, u, door)
                    most -= 1
                    if most < 0:
                        return None
                    if hops + 1 != self.max_hops and (simple or (v, after) not in seen):
                        seen.add((v, after))
                        avoided = (*path, v) if simple else (source, v)
                        stack.append((avoided, hops + 1, further, after))
            found[c] = list(steps)
        return found
