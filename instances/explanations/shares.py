"""Which of the planner's own rows each lightpath serves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..problem.file_rows import DemandRow
from ..problem.instance import Instance, demand_table


class PlannersRow(NamedTuple):
    given: DemandRow
    demand: int  # the number of the demand that it is part of


class Share(NamedTuple):
    row: int
    place: int  # among that row's lightpaths


def rows_of_planner(instance: Instance) -> list[PlannersRow]:
    """Those of the demand file where they were kept, and otherwise one for each demand."""
    table = demand_table(instance)
    if instance.demand_rows and table.is_plain:
        number = {pair: demand for demand, pair in enumerate(table.pair)}
        number = {pair[::-1]: demand for pair, demand in number.items()} | number
        return [PlannersRow(row, number[row.source, row.target]) for row in instance.demand_rows]
    rows = []
    for demand, count in enumerate(table.count):
        source, target = table.ends(demand)
        row = DemandRow(source, target, count, table.name[demand])
        if instance.demand_rows:
            own = instance.demand_rows[demand]
            row = row._replace(priority=own.priority, others=own.others)
        rows.append(PlannersRow(row, demand))
    return rows


def shares_of(
    instance: Instance, rows: Sequence[PlannersRow], demands: Sequence[int]
) -> Iterator[list[Share]]:
    """What each lightpath serves, given its demand. Rows are served in the file's order.

    Where opposite demands are merged by max, a lightpath serves a row of each direction.
    """
    pairs = demand_table(instance).pair
    waiting: dict[tuple[int, bool], list[int]] = defaultdict(list)
    for number, (given, demand) in enumerate(rows):
        is_way_back = instance.opposite_demands == "max" and given.source != pairs[demand][0]
        waiting[demand, is_way_back].append(number)

    def in_turn(numbers: list[int]) -> Iterator[Share]:
        return (Share(row, place) for row in numbers for place in range(rows[row].given.requests))

    queues = {way: in_turn(numbers) for way, numbers in waiting.items()}
    for demand in demands:
        ways = [queues[way] for way in ((demand, False), (demand, True)) if way in queues]
        yield [share for way in ways for share in islice(way, 1)]
