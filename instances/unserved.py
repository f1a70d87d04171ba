"""Why requests were not accepted."""

import math
from collections import defaultdict
from typing import NamedTuple

from .distances import by_source, least_costs, shortest_metres
from .instance import (
    BEYOND_REACH,
    Instance,
    is_listed,
    pair_of,
    reach_in_metres,
    routable_demands,
)
from .labels import Label
from .result import Result, hop_limit_of
from .solution import Solution
from .values import Value
from .violations import Inspection

LOST = "lost to other lightpaths"
BEYOND_HOPS = "no route within the hop limit"
TOO_WIDE = "wider than the band"


class Shortfall(NamedTuple):
    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None


class DemandShortfall(NamedTuple):
    """Programs unpack a `Shortfall`, so that cannot grow."""

    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None
    demand: int
    name: str
    value: Value


def unserved(
    instance: Instance,
    solution: Solution | Result,
    *,
    max_hops: int | None = None,
    wavelengths: int | None = None,
) -> list[Shortfall] | list[DemandShortfall]:
    """The demands of `instance` that `solution` does not serve in full.

    `max_hops` and `wavelengths` are those under which it was made. A `Result` brings its own.

    Returns:
        (source, target, requested, accepted, reason, shortest_km) for each, and where demands
        have values or modes also (demand, name, value). The reason is "no route", "no route
        within the reach", "wider than the band", "no route within the hop limit" or "lost to
        other lightpaths", lit ones among them. `shortest_km` is set where the reach is too short.
    """
    if isinstance(solution, Result):
        max_hops = max_hops or hop_limit_of(solution.parameters)
        wavelengths = wavelengths or solution.wavelengths
        solution = solution.solution
    served = Inspection(instance, solution, 1).served()
    reasons = hopeless(instance, max_hops, wavelengths)
    short = [(n, d) for n, d in enumerate(instance.demand_list) if served[n] < d.count]
    far = {n: pair_of(instance, d) for n, d in short if reasons.get(n) == BEYOND_REACH}
    metres = shortest_metres(instance.nodes, reach_in_metres(instance)[1], far.values(), math.inf)
    km = {number: metres[pair] / 1000 for number, pair in far.items()}
    entries = [
        Shortfall(d.source, d.target, d.count, served[n], reasons.get(n, LOST), km.get(n))
        for n, d in short
    ]
    if not is_listed(instance):
        return entries
    return [
        DemandShortfall(*e, n, d.name, d.value) for e, (n, d) in zip(entries, short, strict=True)
    ]


def hopeless(
    instance: Instance, max_hops: int | None = None, wavelengths: int | None = None
) -> dict[int, str]:
    """The demands that not even an empty network would serve, by number, each with the reason."""
    is_limited = bool(max_hops and max_hops < len(instance.nodes) - 1)
    if not (is_limited or is_listed(instance) or instance.unroutable):
        return {}
    pairs = [pair_of(instance, demand) for demand in instance.demand_list]
    reasons = {n: instance.unroutable.get(pair, BEYOND_REACH) for n, pair in enumerate(pairs)}
    by_reach: dict[int, list[int]] = defaultdict(list)
    for demand, _, _, terms in routable_demands(instance):
        reasons[demand] = TOO_WIDE
        if reaches := [metres for slots, metres in terms.modes if slots <= (wavelengths or slots)]:
            by_reach[reaches[-1]].append(demand)
            del reasons[demand]
    if not is_limited:
        return reasons
    number = {node: index for index, node in enumerate(instance.nodes)}
    arcs = [(number[u], number[v], 1, m) for (u, v), m in reach_in_metres(instance)[1].items()]
    for reach, demands in by_reach.items():
        wanted = by_source(map(pairs.__getitem__, demands), number)
        near = dict(least_costs(arcs, wanted, (max_hops or 0) + 1, reach or None))
        ends = ((demand, *map(number.__getitem__, pairs[demand])) for demand in demands)
        reasons |= {demand: BEYOND_HOPS for demand, s, t in ends if t not in near[s]}
    return reasons


def count_hopeless(
    instance: Instance, max_hops: int | None = None, wavelengths: int | None = None
) -> dict[str, int]:
    """Their requests, by reason."""
    counts: dict[str, int] = defaultdict(int)
    for demand, reason in hopeless(instance, max_hops, wavelengths).items():
        counts[reason] += instance.demand_list[demand].count
    return counts
