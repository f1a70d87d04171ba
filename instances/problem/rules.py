"""Checks and normal forms for the rules of real networks: both directions, and a reach."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from ..errors import InputError, arrow, counted, quoted, warn
from ..limits import MAX_KM
from .labels import Pair

Numbered = tuple[int, int]
_OF_DEMANDS = {"flex_grid": "flex-grid", "own_reach": "each demand's reach", "values": "values"}
_NEARLY_ALL = 0.8  # of the requests have an opposite one


def check_km(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= MAX_KM:
        raise InputError(f"{name} must be from 0 to {MAX_KM:,} km, not {quoted(value)}")
    return float(value)


def to_metres(km: float) -> int:
    return math.floor(km * 1000 + 0.5)


def checked_lengths(lengths: Iterable[Any], arcs: Sequence[Pair]) -> tuple[float | None, ...]:
    """The km of each arc, or nothing if no length is known."""
    given = list(lengths)
    if all(km is None for km in given):
        return ()
    if len(given) != len(arcs):
        raise InputError(f"there are {counted(len(given), 'length')} for {len(arcs):,} arcs")
    return tuple(
        km
        if km is None or (type(km) is float and 0 <= km <= MAX_KM)
        else check_km(km, f"the length of {arrow(*arc)}")
        for arc, km in zip(arcs, given, strict=True)
    )


def check_reach_applies(arcs: Sequence[Pair], lengths: Sequence[float | None]) -> None:
    if arcs and not lengths:
        raise InputError(
            "a reach needs the fibres' lengths, and this network has none; "
            "add a column km, or the nodes' latitude and longitude"
        )
    if None in lengths:
        missing = arrow(*arcs[lengths.index(None)])
        raise InputError(f"a reach needs every fibre's length, and {missing} has none")


def warn_of_uneven_links(arcs: Sequence[Pair], lengths: Sequence[float | None]) -> None:
    """Only a route over two of them can count as longer than either of its directions is."""
    metres: dict[Pair, list[int]] = defaultdict(list)
    for arc, km in zip(arcs, lengths, strict=True):
        metres[arc].append(to_metres(km or 0))
    uneven = [(u, v) for (u, v), own in metres.items() if sorted(own) != sorted(metres[v, u])]
    if len(uneven) > 2:
        warn(
            f"{len(uneven) // 2:,} links, such as {arrow(*uneven[0])}, are longer one way than the "
            "other; solutions and bounds both count the longer way of each against the reach"
        )


def check_opposites(arcs: Iterable[Pair]) -> None:
    fibres = Counter(arcs)
    for (tail, head), count in fibres.items():
        if count > fibres[head, tail]:
            raise InputError(
                f"bidirectional lightpaths need an opposite for every fibre, but there is "
                f"{counted(count, 'fibre')} {arrow(tail, head)} and {fibres[head, tail]} back"
            )


def merge_opposites(
    counts: Mapping[Numbered, int], how: str | None
) -> tuple[dict[Numbered, int], str]:
    """One count for each two nodes, and whether it is the sum or the max of their two demands."""
    if how not in (None, "sum", "max"):
        raise InputError(f"opposite demands are merged by sum or max, not {quoted(how)}")
    how = how or _usual_merge(counts)
    merged: dict[Numbered, int] = {}
    for (source, target), count in counts.items():
        pair = min(source, target), max(source, target)
        other = merged.get(pair, 0)
        merged[pair] = count + other if how == "sum" else max(count, other)
    return merged, how


def always_summed(how: str | None) -> str:
    if how == "max":
        raise InputError(
            "opposite demands with values or modes are summed, as they may differ; leave out "
            "--opposite-demands max, and list each bidirectional lightpath once"
        )
    return how or "sum"


def _usual_merge(counts: Mapping[Numbered, int]) -> str:
    pairs = [(count, counts.get((t, s), 0)) for (s, t), count in counts.items() if count]
    equal = sum(ahead == back for ahead, back in pairs)
    if equal == len(pairs):
        return "max"
    total = sum(ahead for ahead, _ in pairs)
    matched = sum(map(min, pairs))
    if 2 * equal >= len(pairs) or matched >= _NEARLY_ALL * total:
        warn(
            f"the demands are nearly symmetric, but not quite, so opposite ones were added up to "
            f"{total:,} lightpaths; --opposite-demands max makes {total - matched // 2:,}, and "
            "--opposite-demands sum confirms"
        )
    return "sum"


def describe_rules(rules: Mapping[str, Any]) -> str:
    """`Instance.rules` in words."""
    words = []
    if rules.get("bidirectional"):
        words.append(f"bidirectional ({rules.get('opposite_demands')} of opposite demands)")
    if "reach" in rules:
        words.append(f"reach {rules['reach']:.10g} km")
    if "lit_channels" in rules:
        words.append(counted(rules["lit_channels"], "lit channel"))
    words += [text for rule, text in _OF_DEMANDS.items() if rules.get(rule)]
    return ", ".join(words)


def has_detailed_demands(rules: Mapping[str, Any]) -> bool:
    """Whether the demands have values or modes under these rules."""
    return any(map(rules.get, _OF_DEMANDS))


def channel_word(rules: Mapping[str, Any]) -> str:
    """What W counts."""
    return "slot" if rules.get("flex_grid") else "wavelength"
