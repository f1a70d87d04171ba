"""The demands that not even an empty network would serve, and why."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from ..errors import counted, warn
from ..problem.demand_table import by_row, distinct
from ..problem.distances import least_costs
from ..problem.goal_search import Goal
from ..problem.instance import Instance, demand_table, node_numbers, reach_of
from ..problem.reach import BEYOND_REACH, NO_TRANSCEIVER
from ..problem.terms import Terms

BEYOND_HOPS = "no route within the hop limit"
TOO_WIDE = "wider than the band"


def hopeless(
    instance: Instance, max_hops: int | None = None, wavelengths: int | None = None
) -> dict[int, str]:
    """The reason for each, by its number."""
    table = demand_table(instance)
    reaches = by_row(partial(_farthest, wavelengths or math.inf), reach_of(instance).terms)
    reasons = {}
    if None in distinct(reaches):
        for demand, terms in enumerate(reach_of(instance).terms):
            if not table.modes[demand]:
                reasons[demand] = NO_TRANSCEIVER
            elif not terms.modes:
                reasons[demand] = instance.unroutable.get(table.pair[demand], BEYOND_REACH)
            elif reaches[demand] is None:
                reasons[demand] = TOO_WIDE
    if max_hops and max_hops < len(instance.nodes) - 1:
        reasons |= dict.fromkeys(_beyond_hops(instance, reaches, max_hops), BEYOND_HOPS)
    return reasons


def _farthest(widest: float, terms: Terms) -> int | None:
    """The reach of the farthest mode that the band can hold, if it can hold any."""
    return max((metres for slots, metres in terms.modes if slots <= widest), default=None)


def _beyond_hops(instance: Instance, reaches: Sequence[int | None], max_hops: int) -> Iterator[int]:
    pairs = demand_table(instance).pair
    number = node_numbers(instance)
    arcs = [(number[u], number[v], 1, m) for (u, v), m in reach_of(instance).metres.items()]
    goals = {
        demand: (number[source], (number[target], reach))
        for demand, ((source, target), reach) in enumerate(zip(pairs, reaches, strict=True))
        if reach is not None
    }
    wanted: dict[int, list[Goal]] = defaultdict(list)
    for source, goal in goals.values():
        wanted[source].append(goal)
    near = dict(least_costs(arcs, wanted, max_hops + 1))
    return (demand for demand, (source, goal) in goals.items() if goal not in near[source])


def count_hopeless(
    instance: Instance, max_hops: int | None = None, wavelengths: int | None = None
) -> Counter[str]:
    """The number of their requests, by reason."""
    requests = demand_table(instance).count
    counts: Counter[str] = Counter()
    for demand, reason in hopeless(instance, max_hops, wavelengths).items():
        counts[reason] += requests[demand]
    return counts


def warn_of_too_wide(instance: Instance, wavelengths: int) -> None:
    if count := count_hopeless(instance, wavelengths=wavelengths)[TOO_WIDE]:
        cause = f"they take more slots than W = {wavelengths}"
        warn(f"{counted(count, 'request')} cannot be served: {cause}", instance.name)
