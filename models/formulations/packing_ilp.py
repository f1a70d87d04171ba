"""The ILPs over listed columns: whole routes with all slots merged, and single lightpaths."""

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse

from ...instances import Solution
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .columns import route_columns, widened
from .near_cheapest import Placement

if TYPE_CHECKING:
    from ...heuristics.building_blocks import Network


def route_ilp(network: "Network", capacity: Any, routes: Sequence[Placement]) -> highs.LinearModel:
    """How many requests take each route. Rows: each resource's channels, then each demand."""
    demands = np.array([route.demand for route in routes])
    first_arc = np.cumsum([0, *(len(route.arcs) for route in routes)])
    arcs = np.concatenate([route.arcs for route in routes])
    widths = np.array([len(route.slots) for route in routes])
    limits = np.concatenate([capacity, network.requests])
    row_of_demand = len(capacity) + np.arange(len(network.requests))
    ones = route_columns((demands, first_arc, arcs), network.resource, row_of_demand, len(limits))
    matrix = widened(ones, widths, range(len(capacity)))
    return _packing(
        network.value[network.first_mode[demands]], network.requests[demands], matrix, limits
    )


def lightpath_ilp(
    network: "Network", wavelengths: int, lightpaths: Sequence[Placement]
) -> highs.LinearModel:
    """Whether each lightpath is taken. Rows: each channel that one uses, then each demand."""
    channels = network.resources * wavelengths
    rows = []
    for demand, slots, arcs in lightpaths:
        used = np.add.outer(np.multiply(slots, network.resources), network.resource[arcs])
        rows.append(np.append(used, channels + demand))
    starts = np.cumsum([0, *map(len, rows)])
    used_rows, indices = np.unique(np.concatenate(rows), return_inverse=True)
    matrix = scipy.sparse.csc_array((np.ones(starts[-1]), indices, starts))
    requests = network.requests[np.maximum(used_rows - channels, 0)]
    limits = np.where(used_rows < channels, 1.0, requests)
    value = network.value[network.first_mode[[each.demand for each in lightpaths]]]
    return _packing(value, np.ones(len(rows)), matrix, limits)


def _packing(value: Any, most: Any, matrix: Any, limits: Any) -> highs.LinearModel:
    return highs.LinearModel(
        cost=-1.0 * value,
        lower=np.zeros(len(most)),
        upper=1.0 * most,
        matrix=matrix,
        row_lower=np.zeros(len(limits)),
        row_upper=limits,
        integer=True,
    )


def bound_by_routes(model: highs.LinearModel, without: int, send: Send, stop: Stop) -> None:
    """Sends each better bound. Solutions on other routes may still have the value `without`."""
    highs.branch(highs.load(model, stop), lambda bound: send(max(bound, without)), stop)


def choose_lightpaths(
    model: highs.LinearModel, lightpaths: Solution, chosen: int | None, send: Send, stop: Stop
) -> None:
    """Sends each better Solution.

    If the list is complete, so many at its end are `chosen` at first, and bounds are sent too.
    """

    def on_solution(values: Any) -> None:
        send(Solution(compress(lightpaths, np.array(values) > 0.5)))

    solver = highs.load(model, stop)
    count = len(lightpaths)
    if chosen is not None:
        highs.start_from(solver, 1.0 * (np.arange(count) >= count - chosen))
    highs.branch(solver, (lambda _: None) if chosen is None else send, stop, on_solution)
