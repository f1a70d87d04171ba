"""A quick solution from a fractional routing: its flows are rounded, and placed by first fit."""

import numpy as np

from ..engine.jit import Array
from ..engine.network import Network
from ..engine.packed import PackedSolution, Routes, place_in_demand
from .first_fit import first_fit_on


def rounded_first_fit(
    network: Network,
    routes: Routes,
    flow: Array,
    wavelengths: int,
    max_hops: int | None,
    halt: Array,
) -> PackedSolution:
    """`flow` has the requests on each route. The largest go first.

    What then finds no room is left out.
    """
    counts = np.diff(np.floor(np.cumsum(flow) + 0.5), prepend=0).astype(np.int64)
    queue = np.repeat(np.arange(len(counts)), counts)
    demand = network.demand[routes.mode[queue]]
    hops = np.diff(routes.first_arc)
    is_wanted = place_in_demand(demand) < network.requests[demand]
    queue = queue[is_wanted & (hops[queue] <= (max_hops or len(network.hops)))]
    return first_fit_on(network, routes, queue, wavelengths, halt)
