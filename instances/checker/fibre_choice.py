"""Where parallel fibres differ: a fibre for each hop of each lightpath, if there is a choice.

A lightpath that names its fibres has one option a hop, so checking it takes no search.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

_MOST_DEAD_ENDS = 100_000


class FibreOption(NamedTuple):
    kind: int
    detour: int  # the metres that it adds to the lightpath's least length


class Crossing(NamedTuple):
    """One lightpath on one hop whose fibres differ."""

    lightpath: int
    hop: int  # its place on the route
    bundle: int
    slots: range
    options: tuple[FibreOption, ...]


class Conflict(NamedTuple):
    """Crossings that cannot all have a fibre or, unless `is_certain`, for which none was found."""

    crossings: list[Crossing]
    is_certain: bool


KindChannel = tuple[int, int, int]  # bundle, kind, slot


class FibreChoice:
    """A search with backtracking, in each group of crossings that bear on each other."""

    def __init__(
        self,
        crossings: Sequence[Crossing],
        spare: Mapping[int, float],
        room: Mapping[KindChannel, int],
    ) -> None:
        """`spare` has the metres that each lightpath may add, and `room` the unlit fibres."""
        self._spare = dict(spare)
        self._room = Counter(room)
        self._on_channel: dict[tuple[int, int], list[Crossing]] = defaultdict(list)
        self._on_route: dict[int, list[Crossing]] = defaultdict(list)
        self._dead_ends = 0
        self.chosen: dict[Crossing, FibreOption] = {}  # in the order of choosing
        self.conflicts: list[Conflict] = []
        self._index(crossings)
        for group in self._groups(crossings):
            if not self._choose(group):
                self.conflicts.append(Conflict(group, self._dead_ends <= _MOST_DEAD_ENDS))

    def _index(self, crossings: Sequence[Crossing]) -> None:
        longest_detour: Counter[int] = Counter()
        for crossing in crossings:
            longest_detour[crossing.lightpath] += max(each.detour for each in crossing.options)
        for crossing in crossings:
            for slot in crossing.slots:
                self._on_channel[crossing.bundle, slot].append(crossing)
            if longest_detour[crossing.lightpath] > self._spare[crossing.lightpath]:
                self._on_route[crossing.lightpath].append(crossing)

    def _neighbours(self, crossing: Crossing) -> Iterator[Crossing]:
        yield from self._on_route.get(crossing.lightpath, ())
        for slot in crossing.slots:
            yield from self._on_channel[crossing.bundle, slot]

    def _groups(self, crossings: Sequence[Crossing]) -> Iterator[list[Crossing]]:
        """The crossings that bear on each other, those with least to spare first."""
        seen: set[Crossing] = set()
        for first in crossings:
            if first in seen:
                continue
            group = [first]
            seen.add(first)
            for crossing in group:
                new = [other for other in set(self._neighbours(crossing)) if other not in seen]
                seen.update(new)
                group += new
            yield sorted(group, key=lambda each: (self._spare[each.lightpath], each[:2]))

    def _choose(self, group: list[Crossing]) -> bool:
        decisions: list[tuple[int, Crossing, list[FibreOption]]] = []
        while crossing := next((each for each in group if each not in self.chosen), None):
            decisions.append((len(self.chosen), crossing, self._fitting(crossing)))
            if not self._advance(decisions):
                return False
        return True

    def _advance(self, decisions: list[tuple[int, Crossing, list[FibreOption]]]) -> bool:
        """Take the last decision's next option, or go back to an earlier decision that has one."""
        while decisions:
            chosen_before, crossing, untried = decisions[-1]
            while len(self.chosen) > chosen_before:
                self._book(*self.chosen.popitem(), times=-1)
            if not untried or self._dead_ends > _MOST_DEAD_ENDS:
                decisions.pop()
            elif self._take_with_what_follows(crossing, untried.pop(0)):
                return True
            else:
                self._dead_ends += 1
        return False

    def _take_with_what_follows(self, first: Crossing, option: FibreOption) -> bool:
        """Take it, and each option that is then the only one. False if a crossing has none left."""
        self._take(first, option)
        taken = [first]
        for crossing in taken:
            for other in self._neighbours(crossing):
                if other in self.chosen:
                    continue
                fitting = self._fitting(other)
                if not fitting:
                    return False
                if len(fitting) == 1:
                    self._take(other, fitting[0])
                    taken.append(other)
        return True

    def _fitting(self, crossing: Crossing) -> list[FibreOption]:
        return [
            option
            for option in crossing.options
            if option.detour <= self._spare[crossing.lightpath]
            and all(self._room[crossing.bundle, option.kind, slot] > 0 for slot in crossing.slots)
        ]

    def _take(self, crossing: Crossing, option: FibreOption) -> None:
        self.chosen[crossing] = option
        self._book(crossing, option, times=1)

    def _book(self, crossing: Crossing, option: FibreOption, times: int) -> None:
        self._spare[crossing.lightpath] -= times * option.detour
        for slot in crossing.slots:
            self._room[crossing.bundle, option.kind, slot] -= times
