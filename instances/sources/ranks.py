"""From priorities to values under which no number of lower ranks outweighs a higher one."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..limits import MAX_VALUE_DIGITS
from ..problem.demands import Draft
from ..problem.values import Exact, as_value, check_total, to_exact, unit_of


def weighed_by_rank(demands: list[Draft], ranks: Sequence[int]) -> list[Draft]:
    """Within a rank, values keep their proportions. Its least gain beats all lower ranks."""
    by_rank = defaultdict(list)
    for demand, rank in zip(demands, ranks, strict=True):
        by_rank[rank].append(demand)
    weights = {}
    below: Exact = 0
    for rank, own in sorted(by_rank.items(), reverse=True):
        weights[rank] = 1 + below // unit_of(demand.value for demand in own)
        below += weights[rank] * sum(demand.count * to_exact(demand.value) for demand in own)
    try:
        check_total(below, unit_of(demand.value for demand in demands))
    except InputError:
        raise InputError(
            f"keeping {len(weights)} ranks apart takes values of more than {MAX_VALUE_DIGITS} "
            "digits; merge some ranks, or plan the first ones alone and light that plan"
        ) from None
    return [
        replace(demand, value=as_value(to_exact(demand.value) * weights[rank]))
        for demand, rank in zip(demands, ranks, strict=True)
    ]
