"""The stage for a network in which much is lit, where the certificate is weak."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from ...heuristics.building_blocks import Run, cheapest_routes, pack
from ...instances import Solution
from ..formulations.lightpath_lp import LightpathLp, choose_columns
from ..highs.background import SolverError, Stop, messages
from .branching import SMALL_MODEL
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
    deadline = run.seconds() + seconds

    def stop() -> bool:
        return run.should_stop() or run.seconds() > deadline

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
        with suppress(SolverError):  # the search goes on, and no bound rests on this
            _combine_the_columns(run, lp, stop)


def _combine_the_columns(run: Run, lp: LightpathLp, stop: Stop) -> None:
    network, nodes = run.network, run.instance.nodes
    call = partial(choose_columns, lp.master(integer=True))
    for chosen in messages(call, stop, small=len(lp.columns) < SMALL_MODEL):
        solution = Solution(
            ([nodes[v] for v in np.append(network.source[pair], network.head[arcs])], wavelength)
            for pair, wavelength, arcs in map(lp.columns.__getitem__, chosen)
        )
        run.offer(pack(run.instance, network, solution))
