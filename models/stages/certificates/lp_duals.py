"""Certificates from the duals of the flow LP, and of the LPs over routes and over lightpaths."""

import warnings
from contextlib import suppress
from functools import partial

import numpy as np

from ....heuristics.building_blocks import (
    Array,
    Halted,
    Run,
    capacities,
    cheapest_routes,
    checkpoint_for,
    make_tree,
    narrowest,
    with_modes,
)
from ...formulations.flow_lp import FlowProblem, solve_flow_lp
from ...formulations.lightpath_lp import LightpathLp
from ...formulations.route_lp import RouteLp, Router
from ...highs.background import Stop, messages
from ...highs.watchdog import SolverError
from ..proof import Proof
from .shifted_prices import MOST_ROUNDS, certify_by_shifting
from .whole_prices import whole_channel_prices

_SMALL_LP = 12_000  # variables: solved in well under a second
_LARGEST_LP = 2_000_000
_FEW_DEMANDS = 5_000  # up to which the LP over routes is the quicker form of the flow LP
_MOST_DEMANDS = 50_000  # for the LP over routes
_MOST_PRICED = 10_000_000  # modes × layers, for the memory of the LP over lightpaths
_NARROW_BAND = 5  # lightpaths side by side. With more, channel prices proved next to nothing
_SECONDS_BETWEEN_CHECKS = 0.25
_SECONDS_TO_CHECK = 5e-7  # for each source and free arc of each layer


def flow_problem(run: Run) -> FlowProblem:
    network = run.network
    demands = narrowest(network)
    return FlowProblem(
        nodes=len(network.hops),
        tail=network.tail,
        head=network.head,
        source=demands.source,
        target=demands.target,
        requests=demands.requests,
        value=demands.value,
        gain=demands.gain,
        demand=network.demand.astype(np.int64),
        width=network.width,
        resource=network.resource,
        capacity=capacities(network, run.wavelengths),
        wavelengths=run.wavelengths,
    )


def lit_channels(run: Run) -> Array:
    """A row (resource, wavelength) for each."""
    arc, wavelength = run.network.closed.T
    return np.column_stack([run.network.resource[arc], wavelength])


def flow_lp_seconds(run: Run) -> float:
    return 2.5 * (flow_problem(run).variables / 50_000) ** 2  # a rough fit to measurements


def certify_by_lp(proof: Proof, share: float = 1.0) -> None:
    """Spend at most this share of the time left on the best certificate."""
    run = proof.run
    problem = flow_problem(run)
    if not problem.variables:
        _certify_nothing_fits(proof)
        return
    seconds = max(0.0, share * run.seconds_left())
    stop = run.stop_within(seconds)
    lp_is_slow = flow_lp_seconds(run) > seconds / 8
    certify_by_shifting(proof, seconds / 2, most_rounds=MOST_ROUNDS if lp_is_slow else 1)
    if run.instance.lit and lp_is_slow:  # it proves more, and is then the quicker
        _by_lightpaths(proof, problem, stop)
    _by_merged_wavelengths(proof, problem, seconds, stop)
    slots_differ = run.instance.lit or _is_narrow_band(run)
    if slots_differ and (proof.odd_sets or not proof.lightpath_lp) and not stop():
        _by_lightpaths(proof, problem, stop)


def _certify_nothing_fits(proof: Proof) -> None:
    proof.lp_value = 0.0
    proof.offer_prices(np.zeros(proof.run.network.resources), 0.0)
    proof.run.lower_ceiling(proof.certified)


def _by_merged_wavelengths(proof: Proof, problem: FlowProblem, seconds: float, stop: Stop) -> None:
    """The flow LP over arcs, or over routes. Only that keeps to a reach, and takes odd sets."""
    run = proof.run
    fits = flow_lp_seconds(run) <= 2 * seconds and problem.variables <= _LARGEST_LP
    has_reach = run.network.metres.any()
    demands = len(problem.requests)
    routes_are_quicker = fits and demands <= _FEW_DEMANDS
    if fits and not (routes_are_quicker or has_reach or stop()):
        _by_flows(proof, problem, stop)
        run.lower_ceiling(proof.certified)
    needs_routes = routes_are_quicker or has_reach or run.instance.bidirectional
    if needs_routes and demands <= _MOST_DEMANDS and not stop():
        with suppress(Halted, SolverError):
            _by_routes(proof, problem, stop)
    run.lower_ceiling(proof.certified)


def _is_narrow_band(run: Run) -> bool:
    """Whether the band's edges leave slots that no lightpath can fill."""
    width = run.network.mean_width
    return run.network.width.max() > 1 and run.wavelengths <= _NARROW_BAND * width


def _by_flows(proof: Proof, problem: FlowProblem, stop: Stop) -> None:
    call = partial(solve_flow_lp, problem)
    small = problem.variables < _SMALL_LP
    try:
        for duals in messages(call, stop, small=small):
            proof.offer_prices(duals.price, duals.value)
            proof.note_lp(duals.value)
    except SolverError as error:
        warnings.warn(f"the flow LP was not solved: {error}", RuntimeWarning, stacklevel=1)


def _by_routes(proof: Proof, problem: FlowProblem, stop: Stop) -> None:
    run = proof.run
    network = run.network
    assert proof.price is not None
    checkpoint = checkpoint_for(stop)
    due = run.seconds() + _SECONDS_BETWEEN_CHECKS
    lp = RouteLp(problem, lit_channels(run), partial(cheapest_routes, network, halt=run.halt), stop)
    for duals in lp.solve(proof.price, run.instance.bidirectional, checkpoint):
        # Checking a certificate takes longer than a round does, so not each gets one.
        is_better = duals.value * network.typical < proof.certified - 1e-6
        if duals.is_solved or (is_better and run.seconds() > due):
            proof.offer_prices(duals.price, duals.value, duals.odd_sets)
            run.lower_ceiling(proof.certified)
            due = run.seconds() + _SECONDS_BETWEEN_CHECKS
        if duals.is_solved:
            proof.note_lp(duals.value)
            proof.route_lp = lp
        checkpoint()


def _by_lightpaths(proof: Proof, problem: FlowProblem, stop: Stop) -> None:
    """Until its bound can fall by no further unit, or only the time to check it is left."""
    run = proof.run
    network = run.network
    typical = run.network.typical

    def router(modes: Array) -> Router:
        some = with_modes(network, modes)
        return partial(cheapest_routes, some, halt=run.halt, tree=make_tree(some))

    lp = LightpathLp(problem, lit_channels(run), router)
    arcs = lp.searches * lp.is_free[:, network.resource].sum() / len(lp.is_free)
    to_check = _SECONDS_TO_CHECK * len(np.unique(network.source)) * arcs
    if len(lp.is_free) * len(problem.width) > _MOST_PRICED or run.seconds_left() < 3 * to_check:
        return
    best = None
    proof.lightpath_lp = lp
    for found in lp.solve(proof.price, proof.odd_sets):
        if best is None or found.value < best.value:
            best = found
        lowest = min((best.value * typical + 1e-3) // 1, proof.certified)
        is_enough = lowest <= max((found.attained + 0.01) * typical, run.value, run.needed - 1)
        if is_enough or stop() or run.seconds_left() < 2 * to_check:
            break
    if best and best.value * typical < proof.certified - 1e-6:
        price = np.where(lp.is_free, best.price, np.inf)
        at_scale = partial(whole_channel_prices, run, price, lp.layer_of, odd_sets=best.odd_sets)
        proof.offer(at_scale, best.value)
        run.lower_ceiling(proof.certified)
