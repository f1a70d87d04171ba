"""Where lit channels leave room for a lightpath. A set of first slots is a number's bits."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import Any, NamedTuple

from ..checker.bundles import Bundles
from ..problem.fibres import Kind
from ..problem.instance import Instance
from ..problem.labels import Label, Pair


class _Way(NamedTuple):
    """Some alike fibres out of a node."""

    head: Label
    metres: int
    firsts: int  # the first slots from which the width is unlit
    bundle: int


class _Label(NamedTuple):
    """A way from the source. Those with the fewest blocked links come first, then the shortest."""

    blocked: int
    metres: int
    hops: int
    number: int  # breaks ties
    node: Label
    firsts: int  # the first slots for which just those links are blocked
    bundles: tuple[int, ...]


class LitNetwork:
    def __init__(self, instance: Instance, wavelengths: int, max_hops: int | None) -> None:
        self.wavelengths = wavelengths
        self.max_hops = max_hops
        self.labels_made = 0
        self._bundles = Bundles(instance)
        self._ways = cache(self._ways_for)
        self._lit: dict[int, dict[int, int]] = defaultdict(dict)
        for (bundle, slot), count in self._bundles.lit.items():
            self._lit[bundle][slot] = count

    def ends_of(self, bundle: int) -> Pair:
        return self._bundles.ends[bundle]

    def fitting(self, slots: int, wanted: list[tuple[Pair, int]]) -> list[bool]:
        """For each pair with its reach, whether a route of any number of hops has a free block."""
        import numpy as np
        from scipy.sparse.csgraph import connected_components, dijkstra

        number = self._bundles.number
        source, target, reach = np.array([(number[s], number[t], m) for (s, t), m in wanted]).T
        fits = np.zeros(len(wanted), bool)
        for graph in self._free_networks(slots):
            _, part = connected_components(graph, connection="weak")
            open_ones = np.flatnonzero(~fits & (part[source] == part[target]))
            sources, row = np.unique(source[open_ones], return_inverse=True)
            if len(sources):
                metres = dijkstra(graph, indices=sources, limit=reach[open_ones].max())
                fits[open_ones] = metres[row, target[open_ones]] <= reach[open_ones]
        return list(fits)

    def _free_networks(self, slots: int) -> Iterator[Any]:
        """The free fibres for each first slot, unless its neighbour has them all. Highest first."""
        import numpy as np
        from scipy.sparse import csr_array

        number = self._bundles.number
        size = len(number)
        ways = [(tail, way) for tail, own in self._ways(slots).items() for way in own]
        ways.sort(key=lambda each: each[1].metres)
        hop = np.array([number[tail] * size + number[way.head] for tail, way in ways])
        metres = np.array([way.metres for _, way in ways], float)
        free = np.array([_as_flags(way.firsts, self.wavelengths - slots + 1) for _, way in ways]).T
        is_needed = np.ones(len(free), bool)
        is_needed[:-1] = (free[:-1] > free[1:]).any(axis=1)
        is_needed[1:] &= (free[1:] >= free[:-1]).all(axis=1) | (free[1:] > free[:-1]).any(axis=1)
        for layer in free[is_needed][::-1] > 0:
            hops, shortest = np.unique(hop[layer], return_index=True)  # SciPy would add them up
            yield csr_array((metres[layer][shortest], divmod(hops, size)), shape=(size, size))

    def blocked_along(self, hops: list[Pair], slots: int) -> tuple[int, ...]:
        """The bundles that are blocked, on their shortest fibres, at the first slot with fewest."""
        ways = self._ways(slots)
        along = [
            min((way for way in ways[tail] if way.head == head), key=lambda way: way.metres)
            for tail, head in hops
        ]
        layers = self.wavelengths - slots + 1
        first = int(sum(_as_flags(way.firsts, layers).astype(int) for way in along).argmax())
        return tuple(way.bundle for way in along if not way.firsts >> first & 1)

    def search(
        self,
        source: Label,
        targets: Collection[Label],
        slots: int,
        reach: int,
        most_blocked: float,
        until: float = math.inf,
    ) -> dict[Label, tuple[int, ...]]:
        """By target, the blocked bundles of the way that has the fewest.

        It gives up on the others once `labels_made` reaches `until`.
        """
        ways = self._ways(slots)
        found: dict[Label, tuple[int, ...]] = {}
        settled: dict[Label, list[_Label]] = defaultdict(list)
        heap = [_Label(0, 0, 0, 0, source, _bits(self.wavelengths - slots + 1), ())]
        while heap and len(found) < len(targets) and self.labels_made < until:
            label = heapq.heappop(heap)
            firsts = self._not_yet_reached(label, settled[label.node])
            if not firsts:
                continue
            settled[label.node].append(label)
            if label.node in targets:
                found.setdefault(label.node, label.bundles)
            if label.hops == self.max_hops:
                continue
            for way in ways.get(label.node, ()):
                for onward in self._across(way, label, firsts, label.blocked < most_blocked):
                    if onward.metres <= reach:
                        heapq.heappush(heap, onward)
        return found

    def _across(self, way: _Way, label: _Label, firsts: int, may_block: bool) -> Iterator[_Label]:
        """On the first slots where it is free, and on those where it is not."""
        options = [(label.bundles, firsts & way.firsts)]
        if may_block:
            options.append(((*label.bundles, way.bundle), firsts & ~way.firsts))
        for bundles, left in options:
            if left:
                self.labels_made += 1
                metres = label.metres + way.metres
                hops = label.hops + 1
                yield _Label(len(bundles), metres, hops, self.labels_made, way.head, left, bundles)

    def _not_yet_reached(self, label: _Label, earlier: list[_Label]) -> int:
        """Its first slots, less those on which an earlier way to its node is as good."""
        firsts = label.firsts
        for other in earlier:
            if other.metres <= label.metres and (not self.max_hops or other.hops <= label.hops):
                firsts &= ~other.firsts
        return firsts

    def _ways_for(self, slots: int) -> dict[Label, list[_Way]]:
        """By tail."""
        if slots > 1:
            return {
                tail: [way._replace(firsts=_starting(way.firsts, slots)) for way in ways]
                for tail, ways in self._ways(1).items()
            }
        bundles = self._bundles
        ways = defaultdict(list)
        for (tail, head), bundle in bundles.of_arc.items():
            all_alike = Kind(bundles.metres[bundle], False, bundles.fibres[bundle], 0)
            for kind in bundles.kinds.get(bundle, [all_alike]):
                full = sum(1 << slot for slot, n in self._lit[bundle].items() if not kind.room(n))
                ways[tail].append(_Way(head, kind.metres, _bits(self.wavelengths) & ~full, bundle))
        return dict(ways)


def _starting(free: int, slots: int) -> int:
    """The slots from which so many are free."""
    firsts = free
    for shift in range(1, slots):
        firsts &= free >> shift
    return firsts


def _bits(count: int) -> int:
    return (1 << count) - 1


def _as_flags(bits: int, count: int) -> Any:
    import numpy as np

    as_bytes = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), np.uint8)
    return np.unpackbits(as_bytes, count=count, bitorder="little")
