"""Why requests were not accepted."""

import math
from collections import Counter
from collections.abc import Container
from typing import NamedTuple

from ..checker.tracing import Tracing, demands_served
from ..errors import joined
from ..problem.distances import shortest_metres
from ..problem.instance import Instance, demand_table, is_plain, reach_of
from ..problem.labels import Label
from ..problem.reach import BEYOND_REACH
from ..problem.solution import Solution
from ..problem.values import Value
from .bottlenecks import joint_of
from .hopeless import count_hopeless, hopeless
from .lit_network import LitNetwork
from .shut_out import SHUT_OUT, blocking_links, shut_out

LOST = "lost to other lightpaths"


class Shortfall(NamedTuple):
    """What `unserved` says of a plain demand. Programs unpack it, so it cannot grow."""

    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None


class DemandShortfall(NamedTuple):
    """A demand that is not served in full, and why."""

    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None
    demand: int
    name: str
    value: Value


def unserved_by(
    instance: Instance, solution: Solution, max_hops: int | None, wavelengths: int | None
) -> list[Shortfall] | list[DemandShortfall]:
    entries = shortfalls(Tracing(instance, solution), max_hops, wavelengths)
    if is_plain(instance):
        return [
            Shortfall(e.source, e.target, e.requested, e.accepted, e.reason, e.shortest_km)
            for e in entries
        ]
    return entries


def shortfalls(
    tracing: Tracing, max_hops: int | None, wavelengths: int | None
) -> list[DemandShortfall]:
    instance = tracing.instance
    table = demand_table(instance)
    served = tracing.service.served()
    reasons = hopeless(instance, max_hops, wavelengths)
    if instance.lit and wavelengths:
        network = LitNetwork(instance, wavelengths, max_hops)
        blocked = shut_out(instance, network, _wholly_unserved(instance, served, reasons))
        for number, links in blocking_links(instance, network, blocked).items():
            named = [f"{tail} {joint_of(instance)} {head}" for tail, head in links]
            reasons[number] = f"{SHUT_OUT} on {joined(named)}"
    far = {n: table.pair[n] for n, reason in reasons.items() if reason == BEYOND_REACH}
    metres = shortest_metres(instance.nodes, reach_of(instance).metres, far.values(), math.inf)
    entries = []
    for number, requested in enumerate(table.count):
        if served[number] < requested:
            source, target = table.ends(number)
            entry = DemandShortfall(
                source=source,
                target=target,
                requested=requested,
                accepted=served[number],
                reason=reasons.get(number, LOST),
                shortest_km=metres[far[number]] / 1000 if number in far else None,
                demand=number,
                name=table.name[number],
                value=table.value[number],
            )
            entries.append(entry)
    return entries


def count_unserved(
    instance: Instance, solution: Solution, max_hops: int | None, wavelengths: int
) -> Counter[str]:
    """The requests by their reason, which here names no links."""
    counts = count_hopeless(instance, max_hops, wavelengths)
    requests = demand_table(instance).count
    if instance.lit:
        served = Counter(demands_served(instance, solution))
        waiting = _wholly_unserved(instance, served, hopeless(instance, max_hops, wavelengths))
        blocked = shut_out(instance, LitNetwork(instance, wavelengths, max_hops), waiting)
        counts[SHUT_OUT] = sum(requests[number] for number in blocked)
    counts[LOST] = sum(requests) - len(solution) - counts.total()
    return +counts


def _wholly_unserved(
    instance: Instance, served: Counter[int], explained: Container[int]
) -> list[int]:
    demands = range(len(demand_table(instance)))
    return [number for number in demands if not served[number] and number not in explained]


def unserved_headings(instance: Instance) -> tuple[str, ...]:
    """The fields of what `unserved` returns."""
    return Shortfall._fields if is_plain(instance) else DemandShortfall._fields
