"""Stages that give a certificate: the flow LP, and the LP over routes."""

import warnings
from contextlib import suppress
from functools import partial

import numpy as np

from ...heuristics.building_blocks import (
    Array,
    Halted,
    Run,
    capacities,
    cheapest_routes,
    checkpoint_for,
    find_prices,
    rounds_within,
)
from ..formulations.flow_lp import FlowProblem, solve_flow_lp
from ..formulations.route_lp import RouteLp
from ..highs.background import SolverError, Stop, messages
from .proof import Proof

_SMALL_LP = 12_000  # variables: solved in well under a second
_LARGEST_LP = 2_000_000
_MOST_PAIRS = 50_000  # for the LP over routes


def flow_problem(run: Run) -> FlowProblem:
    network = run.network
    pairs = network.source, network.target, network.demand
    resources = network.resource, capacities(network, run.wavelengths), run.wavelengths
    return FlowProblem(len(network.hops), network.tail, network.head, *pairs, *resources)


def lit_channels(run: Run) -> Array:
    """A row (resource, wavelength) for each."""
    arc, wavelength = run.network.closed.T
    return np.column_stack([run.network.resource[arc], wavelength])


def flow_lp_seconds(run: Run) -> float:
    return 2.5 * (flow_problem(run).variables / 50_000) ** 2  # a rough fit to measurements


def certify_by_lp(proof: Proof, share: float = 1.0) -> None:
    """Spend at most this share of the time left on the best certificate.

    Where the LP may not finish, subgradient descent goes first, so that there is a bound anyway.
    """
    run, problem = proof.run, flow_problem(proof.run)
    if not problem.variables:
        proof.lp_value = 0.0
        return
    seconds, lp_seconds = max(0.0, share * run.seconds_left()), flow_lp_seconds(run)
    stop = run.stop_within(seconds)
    if lp_seconds > seconds / 8 or proof.price is None:
        rounds = rounds_within(run.network, seconds / 4, 3000 if lp_seconds > seconds / 8 else 50)
        prices = find_prices(run.network, problem.capacity, rounds, run.halt)
        proof.offer_prices(prices.best, prices.bound)
    fits = lp_seconds <= 2 * seconds and problem.variables <= _LARGEST_LP
    if fits and run.instance.reach is None:
        _by_flows(proof, problem, stop)
        run.lower_ceiling(proof.certified)
    needs_routes = run.instance.reach is not None or run.instance.bidirectional
    if needs_routes and len(problem.demand) <= _MOST_PAIRS and not stop():
        with suppress(Halted):
            _by_routes(proof, problem, stop)
    run.lower_ceiling(proof.certified)


def _by_flows(proof: Proof, problem: FlowProblem, stop: Stop) -> None:
    call, small = partial(solve_flow_lp, problem), problem.variables < _SMALL_LP
    try:
        for duals in messages(call, stop, small=small):
            proof.offer_prices(duals.price, duals.value)
            proof.lp_value = round(duals.value, 5) + 0.0  # not -0.0
    except SolverError as error:
        warnings.warn(f"the flow LP was not solved: {error}", RuntimeWarning, stacklevel=1)


def _by_routes(proof: Proof, problem: FlowProblem, stop: Stop) -> None:
    run, network = proof.run, proof.run.network
    assert proof.price is not None
    checkpoint = checkpoint_for(stop)
    lp = RouteLp(problem, lit_channels(run), partial(cheapest_routes, network, halt=run.halt), stop)
    for duals in lp.solve(proof.price, run.instance.bidirectional, checkpoint):
        if duals.is_solved or duals.value < proof.certified - 1e-6:
            proof.offer_prices(duals.price, duals.value, duals.odd_sets)
            run.lower_ceiling(proof.certified)
        if duals.is_solved:
            proof.lp_value = round(float(duals.value), 5) + 0.0
        checkpoint()
