"""Which flow variables the arc-flow ILP has: each source's steps (u, v, h).

h says how far a route has come before the arc u → v, and each arc advances it. With no limit on
routes it stays 0. With one it starts at 1 and counts hops, metres, or both in one number.
"""

import math
import time
from collections import Counter, defaultdict

from ...instances import Instance
from ...instances.instance import reach_in_metres

Step = tuple[int, int, int]


class Steps:
    """Nodes are numbered by their place in `instance.nodes`."""

    def __init__(
        self, instance: Instance, max_hops: int | None, deadline: float = math.inf
    ) -> None:
        """Counting past the `deadline`, by `time.monotonic`, raises a TimeoutError."""
        self._deadline = deadline
        self.nodes, (reach, metres) = instance.nodes, reach_in_metres(instance)
        self.number = number = {node: index for index, node in enumerate(instance.nodes)}
        self.fibres = Counter((number[u], number[v]) for u, v in instance.arcs)
        self.demand = {(number[s], number[t]): n for (s, t), n in instance.demands.items()}
        self._metres = {(number[u], number[v]): m for (u, v), m in metres.items()}
        longest = sum(sorted(self._metres.values(), reverse=True)[: len(number) - 1])
        self._reach = reach if (reach or longest) < longest else None
        self.max_hops = max_hops if max_hops and max_hops < len(number) - 1 else 0
        self.is_limited = bool(self.max_hops) or self._reach is not None
        metre = 0 if self._reach is None else self.max_hops + 1
        self.advance = {arc: metre * m + bool(self.max_hops) for arc, m in self._metres.items()}
        self._sources = sorted({source for source, _ in self.demand})

    def variables(self, most: int) -> int:
        """On one wavelength, or a little more. Under a reach, counting stops above `most`."""
        if self._reach is None:
            flows = len(self._sources) * len(self.fibres) * max(self.max_hops, 1)
        else:
            found = self._within_reach(most)
            flows = most + 1 if found is None else sum(map(len, found.values()))
        return flows + len(self.demand)

    def by_source(self, most: int) -> dict[int, list[Step]]:
        """No route returns to its source, and the first step is the one that leaves it."""
        if self._reach is not None:
            return self._within_reach(most) or {}
        places = range(1, self.max_hops + 1) if self.max_hops else range(1)
        return {
            s: [
                (u, v, h)
                for u, v in self.fibres
                for h in places
                if v != s and (not h or (h == 1) == (u == s))
            ]
            for s in self._sources
        }

    def _within_reach(self, most: int) -> dict[int, list[Step]] | None:
        # Simple routes are the fewer where lengths differ, and distinct walks where they repeat.
        return self._explore(most, simple=True) or self._explore(most, simple=False)

    def _explore(self, most: int, simple: bool) -> dict[int, list[Step]] | None:
        out, found = defaultdict(list), {}
        for u, v in self.fibres:
            out[u].append(v)
        for source in self._sources:
            steps: dict[Step, None] = {}
            stack: list[tuple[tuple[int, ...], int, int, int]] = [((source,), 0, 0, 1)]
            seen = set()
            while stack:
                path, hops, metres, h = stack.pop()
                if time.monotonic() > self._deadline:
                    raise TimeoutError
                u = path[-1]
                for v in out[u]:
                    further, after = metres + self._metres[u, v], h + self.advance[u, v]
                    if v in path or further > (self._reach or 0):
                        continue
                    steps[u, v, h], most = None, most - 1
                    if most < 0:
                        return None
                    if hops + 1 != self.max_hops and (simple or (v, after) not in seen):
                        seen.add((v, after))
                        stack.append(
                            ((*path, v) if simple else (source, v), hops + 1, further, after)
                        )
            found[source] = list(steps)
        return found
