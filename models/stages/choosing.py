"""On a lit network, HiGHS picks among the lightpaths that the LP over lightpaths favours."""

from collections.abc import Iterator
from functools import partial
from itertools import compress, islice
from typing import Any

import numpy as np
import scipy.sparse

from ...heuristics.building_blocks import Array, Network
from ...instances import Lightpath, Solution
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .branching import SMALL_MODEL, listen
from .proof import Proof

_MOST_LIGHTPATHS = 20_000


def by_choosing_lightpaths(proof: Proof, seconds: float) -> None:
    """It gives solutions and no bound, as it lacks the other lightpaths. They name no demand."""
    run, network, nodes = proof.run, proof.run.network, proof.run.instance.nodes
    assert proof.lightpath_lp
    run.checkpoint()
    columns = list(islice(proof.lightpath_lp.promising(), _MOST_LIGHTPATHS + 1))
    if not 0 < len(columns) <= _MOST_LIGHTPATHS:
        return
    channels = network.resources * run.wavelengths
    rows = [
        np.append(np.add.outer(np.multiply(slots, network.resources), used), channels + demand)
        for demand, slots, used in columns
    ]
    modes = network.first_mode[[demand for demand, _, _ in columns]]
    starts, ones = np.cumsum([0, *map(len, rows)]), np.ones(len(rows))
    used_rows, indices = np.unique(np.concatenate(rows), return_inverse=True)
    matrix = scipy.sparse.csc_array((np.ones(starts[-1]), indices, starts))
    limits = np.where(
        used_rows < channels, 1.0, network.requests[np.maximum(used_rows - channels, 0)]
    )
    model = highs.LinearModel(
        -1.0 * network.value[modes], 0 * ones, ones, matrix, 0 * limits, limits, integer=True
    )
    lightpaths = Solution(
        Lightpath(tuple(nodes[v] for v in _route(network, mode, used)), slots.start, len(slots))
        for mode, (_, slots, used) in zip(modes, columns, strict=True)
    )
    call, is_small = partial(_choose, model, lightpaths), len(columns) < SMALL_MODEL
    listen(proof, "the choice of lightpaths", call, seconds, is_small)


def _route(network: Network, mode: int, resources: Array) -> Iterator[int]:
    left, node = set(resources.tolist()), int(network.source[mode])
    yield node
    while left:
        leaving = range(network.first_out[node], network.first_out[node + 1])
        arc = next(arc for arc in leaving if network.resource[arc] in left)
        left.remove(network.resource[arc])
        yield (node := int(network.head[arc]))


def _choose(model: highs.LinearModel, lightpaths: Solution, send: Send, stop: Stop) -> None:
    def on_solution(values: Any) -> None:
        send(Solution(compress(lightpaths, np.array(values) > 0.5)))

    highs.branch(highs.load(model, stop), lambda bound: None, stop, on_solution)
