"""HiGHS picks among every lightpath that a better solution could hold, which bounds the optimum."""

from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....heuristics.building_blocks import Array, Halted, checkpoint_for
from ...formulations.near_cheapest import MOST_LISTED, Incomplete, lightpaths_within
from ..proof import Proof
from ..solver_calls import choose_among, placements_of


def by_all_lightpaths(proof: Proof, seconds: float) -> bool:
    """It starts from the best solution, whose lightpaths are added to the list."""
    run = proof.run
    network = run.network
    best = run.best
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
    listed += placements_of(network, best)
    is_few = bool(listed) and len(listed) - best.accepted <= MOST_LISTED
    return is_few and choose_among(proof, listed, best.accepted, seconds)
