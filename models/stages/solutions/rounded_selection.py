"""The LP selects the requests, and the search finds them wavelengths.

Near the bound, the search seldom lacks a place for one more request. It lacks the right choice
among the many requests that the prices leave open, which takes a view of all links at once.
"""

import numpy as np

from ....heuristics.building_blocks import (
    Chain,
    Guidance,
    Parameters,
    guidance_for,
    value_by_demand,
)
from ...formulations.diving import dive
from ...highs.watchdog import SolverError
from ..proof import Proof

_MOST_EXCESS = 1.0  # of a route that is offered: dearer ones would only slow the LP
_DIVING = 0.25  # of the time left, at most, for one selection
# A selection fills its links to the last channel, so the prices must not ask for room to spare.
_FOR_A_SELECTION = Parameters(crowding=0.0003, premium=0.03, thrift=0.003)


def by_rounded_selection(guidance: Guidance, proof: Proof, seconds: float) -> bool:
    """Rounds the LP over routes again and again. Returns whether that kept up with the search."""
    run = proof.run
    lp = proof.route_lp
    assert lp and proof.lp_value
    random = np.random.default_rng([run.settings.seed, run.iterations or 0])

    stop = run.stop_within(seconds / 2)
    reached = 0
    while not stop():
        began = run.seconds()
        better = run.value + 1
        excess = min((proof.lp_value - better) / run.network.typical, _MOST_EXCESS)
        model = lp.near_optimum(excess, run.best.routes, guidance.prices.of_resource, random)
        serves = lp.demand_rows(model)
        value = value_by_demand(run.network) @ serves
        stop_diving = run.stop_within(_DIVING * run.seconds_left())
        try:
            uses = dive(model, value, better, random, stop_diving)
        except SolverError:
            return False
        if uses is None:
            continue
        proof.whole_flow = max(proof.whole_flow, int(value @ uses))
        wanted = np.rint(serves @ uses).astype(np.int32)
        number = int(random.integers(2**31))
        chain = Chain(run, guidance_for(run, _FOR_A_SELECTION, wanted), number, wanted=wanted)
        chain.run(patience=max(run.seconds() - began, seconds / 8))
        reached = max(reached, chain.best_value)
    return reached >= run.value - run.network.typical
