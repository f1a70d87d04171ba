"""What a solution carries in the planner's own terms: of each priority, and in Gb/s."""

from collections import Counter
from typing import NamedTuple

from ..checker.tracing import demands_served
from ..problem.instance import Instance, demand_table
from ..problem.solution import Solution
from .shares import rows_of_planner, shares_of


class RankShare(NamedTuple):
    priority: int
    requests: int
    accepted: int


def by_priority(instance: Instance, solution: Solution) -> list[RankShare]:
    """Empty where the demands have no ranks."""
    rows = instance.demand_rows
    if not rows or rows[0].priority is None:
        return []
    requests: Counter[int] = Counter()
    for row in rows:
        requests[row.priority or 0] += row.requests
    accepted = Counter(rows[demand].priority for demand in demands_served(instance, solution))
    return [RankShare(rank, requests[rank], accepted[rank]) for rank in sorted(requests)]


def gbps_carried(instance: Instance, solution: Solution) -> tuple[float, float] | None:
    """(carried, asked for), if every demand has a rate."""
    table = demand_table(instance)
    if not table.is_plain:
        rates = list(filter(None, table.gbps))
        if not rates or len(rates) < len(table):
            return None
        carried = sum(rates[demand] for demand in demands_served(instance, solution))
        asked = sum(rate * count for rate, count in zip(rates, table.count, strict=True))
        return round(carried, 6), round(asked, 6)

    given = instance.demand_rows
    if not given or not all(row.is_gbps and row.carried_by(0) for row in given):
        return None
    served = shares_of(instance, rows_of_planner(instance), demands_served(instance, solution))
    carried = sum(given[row].carried_by(place) or 0 for shares in served for row, place in shares)
    return round(carried, 6), round(sum(row.volume or 0 for row in given), 6)
