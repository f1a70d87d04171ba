"""The ILP over listed lightpaths."""

from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from ...instances import Solution
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .columns import incidence
from .near_cheapest import Placement

if TYPE_CHECKING:
    from ...heuristics.building_blocks import Network


def lightpath_ilp(
    network: "Network", wavelengths: int, lightpaths: Sequence[Placement]
) -> highs.LinearModel:
    """Whether each lightpath is taken. Rows: each channel that one uses, then each demand."""
    channels = network.resources * wavelengths
    rows = []
    for demand, slots, arcs in lightpaths:
        used = np.add.outer(np.multiply(slots, network.resources), network.resource[arcs])
        rows.append(np.append(used, channels + demand))
    used_rows = np.unique(np.concatenate(rows))
    matrix = incidence([np.searchsorted(used_rows, own) for own in rows], len(used_rows))
    requests = network.requests[np.maximum(used_rows - channels, 0)]
    limits = np.where(used_rows < channels, 1.0, requests)
    value = network.value[network.first_mode[[each.demand for each in lightpaths]]]
    return highs.LinearModel(
        cost=-1.0 * value,
        lower=np.zeros(len(rows)),
        upper=np.ones(len(rows)),
        matrix=matrix,
        row_lower=np.zeros(len(limits)),
        row_upper=limits,
        integer=True,
    )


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
