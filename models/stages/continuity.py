"""The stage for a network in which much is lit, where the certificate is weak."""

import math
from functools import partial

import numpy as np

from ...heuristics.building_blocks import Run, cheapest_routes
from ...instances import Solution
from ..formulations.lightpath_lp import LightpathLp, choose_columns
from .branching import SMALL_MODEL, listen
from .proof import Proof
from .relaxations import flow_problem, lit_channels

_MOST_FREE = 10_000  # channels
_MOST_PRICED = 500_000  # pairs × W
_MOST_FREE_FOR_EACH_LIT = 4  # with less lit, the wavelengths are still nearly alike


def pays_to_follow_wavelengths(run: Run) -> bool:
    lit, channels = len(run.network.closed), run.network.resources * run.wavelengths
    is_small = 0 < len(run.network.demand) * run.wavelengths <= _MOST_PRICED
    return is_small and channels - lit <= min(_MOST_FREE, _MOST_FREE_FOR_EACH_LIT * lit)


def by_lightpaths(proof: Proof, seconds: float) -> None:
    run, network = proof.run, proof.run.network
    stop, deadline = run.stop_within(seconds), run.seconds() + seconds
    router = partial(cheapest_routes, network, halt=run.halt)
    lp = LightpathLp(flow_problem(run), lit_channels(run), router, stop)
    lowest, best_price = math.inf, None
    for value, price in lp.solve():
        if value < lowest:
            lowest, best_price = value, price
        if lowest + 1e-4 < max(run.best.accepted + 1, run.needed):
            break
    if lowest < run.ceiling:
        reach = None if run.instance.reach is None else network.reach
        proof.offer_solver_bound(lp.proven_by(best_price, network.metres, reach, run.checkpoint))
    if lp.columns and not run.settings.max_hops and not stop():
        call = partial(choose_columns, lp.master(integer=True), _lightpaths(run, lp))
        is_small = len(lp.columns) < SMALL_MODEL
        listen(proof, "the choice of lightpaths", call, deadline - run.seconds(), is_small)


def _lightpaths(run: Run, lp: LightpathLp) -> Solution:
    """One for each column."""
    network, nodes = run.network, run.instance.nodes
    return Solution(
        ([nodes[v] for v in np.append(network.source[pair], network.head[arcs])], wavelength)
        for pair, wavelength, arcs in lp.columns
    )
