"""Parallel fibres: how long they are, and which of them are interchangeable."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from ..errors import InputError, arrow, quoted
from .labels import Label, Pair
from .rules import to_metres


class Kind(NamedTuple):
    """Those fibres from one node to another that are alike.

    A hop's kinds are numbered from 0: the shortest first, and dark ones last. Lit channels name no
    fibre, so solutions take them to lie on the first, which leaves new lightpaths the least.
    """

    metres: int  # 0 where no reach applies
    is_dark: bool  # no lit channel lies on them
    fibres: int
    fibres_before: int  # of the earlier kinds

    def room(self, lit: int) -> int:
        """How many of them are free on a wavelength that is lit so many times on the whole hop."""
        lit_here = min(max(lit - self.fibres_before, 0), self.fibres)
        return self.fibres - lit_here


def longest_by_hop(
    arcs: Sequence[Pair], lengths: Sequence[float | None], bidirectional: bool
) -> dict[Pair, int]:
    """The metres of each hop's longest fibre. A bidirectional link counts its longer direction."""
    metres: dict[Pair, int] = {}
    for (tail, head), km in zip(arcs, lengths, strict=True):
        metres[tail, head] = max(metres.get((tail, head), 0), to_metres(km or 0))
    if bidirectional:
        return {(u, v): max(length, metres[v, u]) for (u, v), length in metres.items()}
    return metres


def kinds_by_hop(
    arcs: Sequence[Pair],
    lengths: Sequence[float | None],
    bidirectional: bool,
    dark: Collection[int],
) -> dict[Pair, tuple[Kind, ...]]:
    """The kinds of each hop that has several. `lengths` is empty where they play no part."""
    count = Counter(arcs)
    parallel: dict[Pair, list[tuple[bool, int]]] = defaultdict(list)
    for place, arc in enumerate(arcs):
        if count[arc] > 1:
            km = lengths[place] if lengths else 0
            parallel[arc].append((place in dark, to_metres(km or 0)))
    kinds = {}
    for (tail, head), fibres in parallel.items():
        if bidirectional:
            fibres = _as_links(fibres, parallel[head, tail])
        if len(set(fibres)) > 1:
            kinds[tail, head] = _grouped(fibres)
    return kinds


def _as_links(
    ahead: list[tuple[bool, int]], back: list[tuple[bool, int]]
) -> list[tuple[bool, int]]:
    """The shortest fibre each way make a link, and so on. No other pairing gives shorter links."""
    return [
        (is_dark or is_dark_back, max(metres, metres_back))
        for (is_dark, metres), (is_dark_back, metres_back) in zip(
            sorted(ahead), sorted(back), strict=True
        )
    ]


def _grouped(fibres: list[tuple[bool, int]]) -> tuple[Kind, ...]:
    kinds = []
    before = 0
    for (is_dark, metres), alike in groupby(sorted(fibres)):
        count = len(list(alike))
        kinds.append(Kind(metres, is_dark, count, before))
        before += count
    return tuple(kinds)


def checked_dark(
    places: Iterable[int], arcs: Sequence[Pair], lit: Iterable[tuple[Label, Label, int]]
) -> tuple[int, ...]:
    """The places of dark fibres in `arcs`, sorted. The other fibres must hold what is lit."""
    dark = list(places)
    if not dark:
        return ()
    for place in dark:
        if type(place) is not int or not 0 <= place < len(arcs):
            raise InputError(f"a dark fibre is a place in the arcs, and {quoted(place)} is none")
    others = Counter(arc for place, arc in enumerate(arcs) if place not in dark)
    for (tail, head, wavelength), count in Counter(lit).items():
        if count > others[tail, head]:
            raise InputError(f"wavelength {wavelength} is lit on a dark fibre {arrow(tail, head)}")
    return tuple(sorted(set(dark)))
