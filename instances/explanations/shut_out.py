"""The demands for which lit channels leave no room, even if nothing else is added."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from ..checker.bundles import Bundles
from ..problem.fibres import Kind
from ..problem.instance import Instance, demand_table, reach_of
from ..problem.labels import Label, Pair

SHUT_OUT = "shut out by lit channels"


class _Way(NamedTuple):
    """Some alike fibres out of a node."""

    head: Label
    metres: int
    firsts: int  # a bit for each first slot from which the width is unlit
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
    """Its searches cover all first slots at once, as the bits of a number."""

    def __init__(self, instance: Instance, wavelengths: int, max_hops: int | None) -> None:
        self._instance = instance
        self._wavelengths = wavelengths
        self._max_hops = max_hops
        self._bundles = Bundles(instance)
        self._ways = cache(self._ways_for)
        self._lit: dict[int, dict[int, int]] = defaultdict(dict)
        for (bundle, slot), count in self._bundles.lit.items():
            self._lit[bundle][slot] = count

    def shut_out(self, demands: Iterable[int]) -> set[int]:
        """Those of them that fit in no mode. A quick search settles most of the others."""
        left = set(demands)
        for is_quick in (True, False):
            for (source, slots, reach), own in self._by_mode(left).items():
                targets = {target for demand, target in own if demand in left}
                found = self._search(source, targets, slots, reach, 0, is_quick)
                left -= {demand for demand, target in own if target in found}
        return left

    def blocking_links(self, demands: Iterable[int]) -> dict[int, list[Pair]]:
        """For each, the fewest links on which a free block would let it through."""
        fewest: dict[int, _Label] = {}
        for (source, slots, reach), own in self._by_mode(demands).items():
            targets = {target for _, target in own}
            found = self._search(source, targets, slots, reach, math.inf, is_quick=False)
            for demand, target in own:
                if target in found:
                    fewest[demand] = min(
                        found[target], fewest.get(demand, found[target]), key=_merit
                    )
        ends = self._bundles.ends
        return {demand: [ends[b] for b in label.bundles] for demand, label in fewest.items()}

    def _by_mode(
        self, demands: Iterable[int]
    ) -> dict[tuple[Label, int, int], list[tuple[int, Label]]]:
        """(demand, target) by (source, slots, metres)."""
        pairs = demand_table(self._instance).pair
        terms = reach_of(self._instance).terms
        by_mode = defaultdict(list)
        for demand in demands:
            source, target = pairs[demand]
            for slots, metres in terms[demand].modes:
                if slots <= self._wavelengths:
                    by_mode[source, slots, metres].append((demand, target))
        return by_mode

    def _search(
        self,
        source: Label,
        targets: Collection[Label],
        slots: int,
        reach: int,
        most_blocked: float,
        is_quick: bool,
    ) -> dict[Label, _Label]:
        """The best way to each target. A quick search goes on from a node only once."""
        ways = self._ways(slots)
        found: dict[Label, _Label] = {}
        settled: dict[Label, list[_Label]] = defaultdict(list)
        heap = [_Label(0, 0, 0, 0, source, _bits(self._wavelengths - slots + 1), ())]
        made = 0
        while heap and len(found) < len(targets):
            label = heapq.heappop(heap)
            firsts = self._not_yet_reached(label, settled[label.node])
            if not firsts or (is_quick and settled[label.node]):
                continue
            settled[label.node].append(label)
            if label.node in targets:
                found.setdefault(label.node, label)
            if label.hops == self._max_hops:
                continue
            for way in ways[label.node]:
                metres = label.metres + way.metres
                for bundles, left in _across(way, label.bundles, firsts):
                    if left and metres <= reach and len(bundles) <= most_blocked:
                        made += 1
                        hops = label.hops + 1
                        onward = _Label(len(bundles), metres, hops, made, way.head, left, bundles)
                        heapq.heappush(heap, onward)
        return found

    def _not_yet_reached(self, label: _Label, earlier: list[_Label]) -> int:
        """Its first slots, less those on which an earlier way to its node is as good."""
        firsts = label.firsts
        for other in earlier:
            if other.metres <= label.metres and (not self._max_hops or other.hops <= label.hops):
                firsts &= ~other.firsts
        return firsts

    def _ways_for(self, slots: int) -> dict[Label, list[_Way]]:
        bundles = self._bundles
        ways = defaultdict(list)
        for (tail, head), bundle in bundles.of_arc.items():
            all_alike = Kind(bundles.metres[bundle], False, bundles.fibres[bundle], 0)
            for kind in bundles.kinds.get(bundle, [all_alike]):
                full = sum(1 << slot for slot, n in self._lit[bundle].items() if not kind.room(n))
                free = _bits(self._wavelengths) & ~full
                firsts = free
                for shift in range(1, slots):
                    firsts &= free >> shift
                ways[tail].append(_Way(head, kind.metres, firsts, bundle))
        return ways


def _across(
    way: _Way, blocked: tuple[int, ...], firsts: int
) -> Iterator[tuple[tuple[int, ...], int]]:
    """The blocked bundles and first slots beyond it: where it is free, and where it is not."""
    yield blocked, firsts & way.firsts
    yield (*blocked, way.bundle), firsts & ~way.firsts


def _merit(label: _Label) -> tuple[int, int]:
    return label.blocked, label.metres


def _bits(count: int) -> int:
    return (1 << count) - 1
