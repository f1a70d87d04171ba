"""Demands and their modes as arrays."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.problem.demand_table import by_row, distinct
from ...instances.problem.instance import demand_table, node_numbers, reach_of
from ...instances.problem.terms import Terms
from .jit import Array


class DemandArrays(NamedTuple):
    """These fields of a `Network`, in the types that kernels are compiled for."""

    source: Array
    target: Array
    width: Array
    reach: Array
    value: Array
    demand: Array
    first_mode: Array
    requests: Array
    numbers: Array


class _Modes(NamedTuple):
    """The modes that fit the band, for each of some terms in turn."""

    width: Array
    reach: Array
    value: Array
    number: Array  # of modes, by terms


def demand_arrays(instance: Instance, widest: float) -> DemandArrays:
    """Like demands become one, and are sorted, so that a file's order changes no result."""
    terms = reach_of(instance).terms
    ranked = sorted(each for each in distinct(terms) if each.modes and each.modes[0][0] <= widest)
    rank = _ranks(terms, ranked)
    source, target = _ends(instance)
    count = np.array(demand_table(instance).count, np.int32)

    rows = np.lexsort((rank, target, source)).astype(np.int32)
    rows = rows[rank[rows] >= 0]
    starts = _where_any_changes(source[rows], target[rows], rank[rows])
    first_row = rows[starts]  # of each group of like demands

    modes = _modes_of(ranked, widest)
    own_modes = modes.number[rank[first_row]]
    first_mode = np.concatenate([[0], np.cumsum(own_modes)])
    demand = np.repeat(np.arange(len(first_row), dtype=np.uint32), own_modes)
    first_of_terms = np.cumsum(modes.number) - modes.number
    mode = (first_of_terms[rank[first_row]] - first_mode[:-1])[demand] + np.arange(len(demand))
    return DemandArrays(
        source=source[first_row][demand],
        target=target[first_row][demand],
        width=modes.width[mode],
        reach=modes.reach[mode],
        value=modes.value[mode],
        demand=demand,
        first_mode=first_mode.astype(np.uint32),
        requests=np.add.reduceat(count[rows], starts, dtype=np.int32),
        numbers=np.repeat(rows, count[rows]),
    )


def _ranks(terms: Sequence[Terms], ranked: list[Terms]) -> Array:
    """By demand: the place of its terms among those that are ranked, or −1."""
    place = {each: number for number, each in enumerate(ranked)}
    return np.fromiter(by_row(lambda each: place.get(each, -1), terms), np.int32, len(terms))


def _ends(instance: Instance) -> tuple[Array, Array]:
    labels = chain.from_iterable(demand_table(instance).pair)
    ends = np.fromiter(map(node_numbers(instance).__getitem__, labels), np.uint32)
    return ends[::2], ends[1::2]


def _where_any_changes(*columns: Array) -> Array:
    """The first row, and each that differs from the one before."""
    is_new = np.ones(len(columns[0]), np.bool_)
    is_new[1:] = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.flatnonzero(is_new)


def _modes_of(ranked: list[Terms], widest: float) -> _Modes:
    fitting = [[mode for mode in terms.modes if mode[0] <= widest] for terms in ranked]
    count = np.array([len(own) for own in fitting], np.int64)
    return _Modes(
        width=np.array([slots for own in fitting for slots, _ in own], np.int64),
        reach=np.array([metres for own in fitting for _, metres in own], np.int64),
        value=np.repeat(np.array([terms.units for terms in ranked], np.int64), count),
        number=count,
    )
