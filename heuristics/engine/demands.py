"""Demands and their modes as arrays."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.instance import is_listed, routable_demands
from .jit import Array


class DemandArrays(NamedTuple):
    """These fields of a `Network`."""

    source: Array
    target: Array
    width: Array
    reach: Array
    value: Array
    demand: Array
    first_mode: Array
    requests: Array
    numbers: Array


def demand_arrays(instance: Instance, widest: float) -> DemandArrays:
    """Like demands become one, and are sorted, so that a file's order changes no result."""
    node = {label: index for index, label in enumerate(instance.nodes)}
    rows = [
        (node[source], node[target], terms, count, number)
        for number, (source, target), count, terms in routable_demands(instance)
        if terms.modes[0][0] <= widest
    ]
    if not is_listed(instance):  # there may be millions, each with the same one mode
        source, target, requests = (np.array([row[at] for row in rows]) for at in (0, 1, 3))
        one = np.ones(len(rows))
        reach = rows[0][2].modes[0][1] if rows else 0
        return _typed(source, target, one, one * reach, one, one.cumsum() - 1, requests, [])
    rows.sort(key=lambda row: row[:3])
    modes = []
    counts = list[int]()
    for (tail, head, terms), alike in groupby(rows, key=lambda row: row[:3]):
        own = (mode for mode in terms.modes if mode[0] <= widest)
        modes += [(tail, head, *mode, terms.units, len(counts)) for mode in own]
        counts.append(sum(row[3] for row in alike))
    numbers = [number for *_, count, number in rows for _ in range(count)]
    return _typed(*np.array(modes, np.int64).reshape(-1, 6).T, counts, numbers)


def _typed(*columns: Array | list[int]) -> DemandArrays:
    """Kernels are compiled for these types."""
    types = "u4", "u4", "i8", "i8", "i8", "u4", "i4", "i4"
    *by_mode, requests, numbers = map(np.ascontiguousarray, columns, types)
    first_mode = np.searchsorted(by_mode[-1], np.arange(len(requests) + 1)).astype(np.uint32)
    return DemandArrays._make([*by_mode, first_mode, requests, numbers])
