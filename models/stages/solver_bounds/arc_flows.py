"""Bounds from flows on arcs in whole numbers: merged, for one wavelength, or for each."""

import sys
from functools import partial

import numpy as np

from ....heuristics.building_blocks import Run, least_slot_costs
from ....instances.problem.instance import demand_table
from ...formulations.compiled_ilp import IlpProblem, solve_ilp
from ...formulations.configurations import solve_configurations
from ...formulations.flow_lp import solve_whole_flows
from ...formulations.steps import Steps
from ..certificates.lp_duals import flow_problem
from ..proof import Proof
from ..solver_calls import SMALL_MODEL, listen

_SECONDS_TO_IMPORT_PYOMO = 10.0  # many times over, since an import cannot be interrupted


def by_whole_flows(proof: Proof, seconds: float) -> bool:
    if proof.whole_flow >= proof.run.ceiling:
        return False
    problem = flow_problem(proof.run)
    call = partial(solve_whole_flows, problem)
    stop = proof.run.stop_within(seconds)
    return listen(proof, "the flows in whole numbers", call, stop, problem.variables < 500)


def by_configurations(proof: Proof, seconds: float) -> bool:
    run = proof.run
    network = run.network
    price = np.ones(network.resources) if proof.price is None else proof.price
    least = network.typical * least_slot_costs(network, price[network.resource], run.halt)
    weights = np.full(len(demand_table(run.instance)), np.inf)  # at most their values
    weights[network.numbers] = np.repeat(least, network.requests)
    call = partial(solve_configurations, _problem(run), weights, run.ceiling)
    stop = proof.run.stop_within(seconds)
    return listen(proof, "column generation", call, stop, _runs_here(run, 4))


def by_ilp(proof: Proof, seconds: float) -> bool:
    call = partial(solve_ilp, _problem(proof.run))
    stop = proof.run.stop_within(seconds)
    return listen(proof, "the ILP", call, stop, _runs_here(proof.run, proof.run.wavelengths))


def _problem(run: Run) -> IlpProblem:
    settings = run.settings
    start = run.best_solution()
    return IlpProblem(run.instance, run.wavelengths, settings.max_hops, settings.seed, start)


def _runs_here(run: Run, copies: int) -> bool:
    """Whether to solve it on a thread, which cannot be killed but starts at once."""
    is_ready = "pyomo.environ" in sys.modules or run.seconds_left() > _SECONDS_TO_IMPORT_PYOMO
    variables = Steps(run.instance, run.settings.max_hops).variables(SMALL_MODEL)
    return is_ready and copies * variables < SMALL_MODEL
