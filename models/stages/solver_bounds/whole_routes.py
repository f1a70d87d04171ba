"""On a flex grid: whole lightpaths on routes within their reach, with all slots merged.

The LP serves a part of a wide lightpath, and splits it over routes. These stages forbid the first
and then both, so they often prove more.
"""

from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np

from ....heuristics.building_blocks import (
    Array,
    Chain,
    Guidance,
    Halted,
    Run,
    all_room,
    by_demand,
    capacities,
    checkpoint_for,
    gain_by_demand,
    guidance_for,
    least_slot_costs,
    value_by_demand,
)
from ...formulations.near_cheapest import MOST_LISTED, Incomplete, lightpaths_within
from ...formulations.route_ilp import (
    RouteProblem,
    route_ilp,
    solve_with_split_routes,
    solve_with_whole_routes,
)
from ...highs.background import Stop
from ..proof import Proof
from ..solver_calls import SMALL_MODEL, listen, placements_of
from .arc_flows import by_whole_flows

_Solve = Callable[[Proof, RouteProblem, Stop], bool]

_PATIENCE = 0.1  # seconds
_PATIENCE_FOR_THE_BEST = 0.6


def by_whole_selection(guidance: Guidance, proof: Proof, seconds: float) -> bool:
    try:
        return _turn(_with_split_routes, guidance, proof, seconds)
    except Incomplete:
        return False


def by_whole_routes(guidance: Guidance, proof: Proof, seconds: float) -> bool:
    """With too many routes, by whole flows."""
    try:
        return _turn(_with_whole_routes, guidance, proof, seconds)
    except Incomplete:
        return by_whole_flows(proof, seconds)


def _turn(solve: _Solve, guidance: Guidance, proof: Proof, seconds: float) -> bool:
    if proof.whole_flow >= proof.run.ceiling:
        return False
    try:
        problem = _problem(guidance, proof, seconds / 2)
    except Halted:
        return True
    return solve(proof, problem, proof.run.stop_within(seconds))


def _with_split_routes(proof: Proof, problem: RouteProblem, is_late: Stop) -> bool:
    call = partial(solve_with_split_routes, problem)
    is_small = problem.routes < 3 * SMALL_MODEL  # with no presolve, HiGHS stops when asked
    selections: list[Array] = []
    name = "the requests in whole numbers"
    was_cut_short = listen(proof, name, call, is_late, is_small, selections.append)
    if selections:
        _seek(proof.run, _PATIENCE_FOR_THE_BEST, selections[-1])
    return was_cut_short


def _with_whole_routes(proof: Proof, problem: RouteProblem, is_late: Stop) -> bool:
    """A solution that halves the gap ends the turn, as the next then has far fewer routes."""
    run = proof.run
    call = partial(solve_with_whole_routes, problem)
    is_small = 4 * problem.routes < SMALL_MODEL
    halfway = max((problem.better - 1 + run.ceiling) / 2, problem.better)

    def stop() -> bool:
        return is_late() or run.value >= halfway

    seek = partial(_seek, run, _PATIENCE)
    return listen(proof, "the routes in whole numbers", call, stop, is_small, seek)


def _problem(guidance: Guidance, proof: Proof, seconds: float) -> RouteProblem:
    """Over all routes that a better solution could take, and those of the best."""
    run = proof.run
    network = run.network
    price = guidance.prices.of_resource if proof.price is None else proof.price
    cost = price[network.resource]
    capacity = capacities(network, run.wavelengths)
    least = least_slot_costs(network, cost, run.halt)
    gain = gain_by_demand(network)
    cheapest = np.minimum(by_demand(network, network.width * least), gain)
    best = run.best
    better = max(best.value(network) + 1, run.needed)
    gap = price @ capacity + network.requests @ (gain - cheapest) - better / network.typical
    routes = lightpaths_within(
        network,
        lambda width: width * cost[:, None],
        cheapest[network.demand],
        max(gap, 0),
        checkpoint_for(run.stop_within(seconds)),
    )
    listed = list(islice(routes, MOST_LISTED + 1))
    if not 0 < len(listed) <= MOST_LISTED:
        raise Incomplete
    start = np.concatenate([np.zeros(len(listed)), np.ones(best.accepted), best.served(network)])
    listed += placements_of(network, best)
    room = all_room(network, run.wavelengths)
    return RouteProblem(route_ilp(network, room, listed), len(listed), start, better)


def _seek(run: Run, patience: float, wanted: Array) -> None:
    """Requests that fit with all slots merged often find slots at once."""
    if value_by_demand(run.network) @ wanted > run.value and not run.settings.iterations:
        Chain(run, guidance_for(run, wanted=wanted), wanted=wanted).run(patience)
