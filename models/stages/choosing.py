"""HiGHS picks among listed lightpaths, where the LP over lightpaths has priced the channels."""

from collections.abc import Iterator
from functools import partial
from itertools import compress, islice
from typing import Any

import numpy as np
import scipy.sparse
from numpy.lib.stride_tricks import sliding_window_view

from ...heuristics.building_blocks import (
    Array,
    Halted,
    Network,
    checkpoint_for,
    fibres_along,
    kinds_by_arc,
)
from ...instances import Lightpath, Solution
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .branching import SMALL_MODEL, listen
from .listing import MOST_LISTED, Incomplete, Listed, lightpaths_within
from .proof import Proof


def by_choosing_favourites(proof: Proof, seconds: float) -> None:
    """Among those that the LP favours. It gives solutions and no bound, as it lacks the others."""
    run = proof.run
    network = proof.run.network
    assert proof.lightpath_lp
    run.checkpoint()
    favoured = list(islice(proof.lightpath_lp.promising(), MOST_LISTED + 1))
    if 0 < len(favoured) <= MOST_LISTED:
        listed = [(d, slots, [*_route(network, d, used)]) for d, slots, used in favoured]
        _hand_over(proof, listed, None, seconds)


def by_choosing_among_all(proof: Proof, seconds: float) -> bool:
    """Among the best solution's, and all that a better one could hold. So it bounds the optimum."""
    run = proof.run
    network = proof.run.network
    best = proof.run.best
    assert proof.lightpath_lp
    bound, cost, cheapest = proof.lightpath_lp.best_prices()
    gap = max(bound - (best.value(network) + 1) / network.typical, 0)
    checkpoint = checkpoint_for(run.stop_within(seconds / 2))

    def costs(width: int) -> Array:
        return np.asarray(sliding_window_view(cost, width, axis=0).sum(axis=2).T[network.resource])

    others = lightpaths_within(network, costs, cheapest, gap, checkpoint)
    try:
        listed = list(islice(others, MOST_LISTED + 1))
    except Halted:
        return True
    except Incomplete:
        return False
    mode, first_arc, arcs = best.routes
    for number, (first, end) in enumerate(zip(best.wavelength, best.ends(network), strict=True)):
        route = arcs[first_arc[number] : first_arc[number + 1]].tolist()
        listed.append((int(network.demand[mode[number]]), range(first, end), route))
    is_few = bool(listed) and len(listed) - best.accepted <= MOST_LISTED
    return is_few and _hand_over(proof, listed, best.accepted, seconds)


def _hand_over(proof: Proof, listed: list[Listed], chosen: int | None, seconds: float) -> bool:
    """If the list is complete, so many at its end are `chosen` at first."""
    run = proof.run
    network = proof.run.network
    nodes = proof.run.instance.nodes
    channels = network.resources * run.wavelengths
    demands = [demand for demand, _, _ in listed]
    rows = [
        np.append(
            np.add.outer(np.multiply(slots, network.resources), network.resource[arcs]),
            channels + demand,
        )
        for demand, slots, arcs in listed
    ]
    starts = np.cumsum([0, *map(len, rows)])
    ones = np.ones(len(rows))
    used_rows, indices = np.unique(np.concatenate(rows), return_inverse=True)
    matrix = scipy.sparse.csc_array((np.ones(starts[-1]), indices, starts))
    requests = network.requests[np.maximum(used_rows - channels, 0)]
    limits = np.where(used_rows < channels, 1.0, requests)
    value = network.value[network.first_mode[demands]]
    model = highs.LinearModel(
        -1.0 * value, 0 * ones, ones, matrix, 0 * limits, limits, integer=True
    )
    kind_of = kinds_by_arc(run.instance, network.tail, network.head)
    lightpaths = Solution(  # the verifier finds their demands
        Lightpath(
            tuple(nodes[v] for v in [network.tail[arcs[0]], *network.head[arcs]]),
            int(slots.start),
            len(slots),
            fibres=fibres_along(kind_of, arcs),
        )
        for _, slots, arcs in listed
    )
    call = partial(_choose, model, lightpaths, chosen)
    is_small = len(listed) < SMALL_MODEL
    return listen(proof, "the choice of lightpaths", call, seconds, is_small)


def _route(network: Network, demand: int, resources: Array) -> Iterator[int]:
    left = set(resources.tolist())
    node = network.source[network.first_mode[demand]]
    while left:
        leaving = range(network.first_out[node], network.first_out[node + 1])
        yield (arc := next(arc for arc in leaving if network.resource[arc] in left))
        left.remove(network.resource[arc])
        node = network.head[arc]


def _choose(
    model: highs.LinearModel, lightpaths: Solution, chosen: int | None, send: Send, stop: Stop
) -> None:
    def on_solution(values: Any) -> None:
        send(Solution(compress(lightpaths, np.array(values) > 0.5)))

    solver = highs.load(model, stop)
    count = len(lightpaths)
    if chosen is not None:
        highs.start_from(solver, 1.0 * (np.arange(count) >= count - chosen))
    highs.branch(solver, (lambda _: None) if chosen is None else send, stop, on_solution)
