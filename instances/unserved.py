"""Why requests were not accepted."""

import math
from typing import NamedTuple

from .distances import by_source, least_costs, shortest_metres
from .instance import BEYOND_REACH, Instance, reach_in_metres
from .labels import Label, Pair
from .result import Result, hop_limit_of
from .solution import Solution
from .violations import Inspection

LOST = "lost to other lightpaths"
BEYOND_HOPS = "no route within the hop limit"


class Shortfall(NamedTuple):
    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None


def unserved(
    instance: Instance, solution: Solution | Result, *, max_hops: int | None = None
) -> list[Shortfall]:
    """The pairs of `instance` that `solution` does not serve in full.

    `max_hops` is the hop limit under which it was made. A `Result` brings its own.

    Returns:
        (source, target, requested, accepted, reason, shortest_km) for each. The reason is "no
        route", "no route within the reach", "no route within the hop limit" or "lost to other
        lightpaths", lit ones among them. `shortest_km` is set where the reach is too short.
    """
    if isinstance(solution, Result):
        max_hops, solution = max_hops or hop_limit_of(solution.parameters), solution.solution
    serving = Inspection(instance, solution, 1).serving
    reasons = without_a_route(instance, max_hops)
    far = [pair for pair, reason in reasons.items() if reason == BEYOND_REACH]
    metres = far and shortest_metres(instance.nodes, reach_in_metres(instance)[1], far, math.inf)
    km = {pair: length / 1000 for pair, length in dict(metres or {}).items()}
    return [
        Shortfall(*pair, requested, accepted, reasons.get(pair, LOST), km.get(pair))
        for pair, requested in instance.demands.items()
        if (accepted := len(serving.get(pair, ()))) < requested
    ]


def without_a_route(instance: Instance, max_hops: int | None) -> dict[Pair, str]:
    """The pairs that no W would serve, each with the reason."""
    nodes, reasons = instance.nodes, dict(instance.unroutable)
    if not max_hops or max_hops >= len(nodes) - 1:
        return reasons
    number = {node: index for index, node in enumerate(nodes)}
    reach, metres = reach_in_metres(instance)
    arcs = [(number[u], number[v], 1, length) for (u, v), length in metres.items()]
    wanted = by_source((pair for pair in instance.demands if pair not in reasons), number)
    for source, found in least_costs(arcs, wanted, max_hops + 1, reach):
        reasons |= {
            (nodes[source], nodes[t]): BEYOND_HOPS for t in wanted[source] if t not in found
        }
    return reasons
