"""Stages whose bound rests on HiGHS's branch and bound.

Each takes a proof and its seconds, and returns whether another turn could bring more.
"""

import sys
import warnings
from functools import partial

import numpy as np

from ...heuristics.building_blocks import Run, cheapest_routes, pack
from ...instances import Solution, verify
from ...instances.problem.instance import routable_demands
from ..formulations.configurations import solve_configurations
from ..formulations.flow_lp import solve_whole_flows
from ..formulations.steps import Steps
from ..highs.background import Call, messages
from ..highs.branch_and_bound import IlpProblem, solve_ilp
from ..highs.watchdog import SolverError
from .proof import Proof
from .relaxations import flow_problem

SMALL_MODEL = 2_000  # variables
_SECONDS_TO_IMPORT_PYOMO = 10.0  # many times over, since an import cannot be interrupted


def by_whole_flows(proof: Proof, seconds: float) -> bool:
    if proof.whole_flow >= proof.run.ceiling:
        return False
    problem = flow_problem(proof.run)
    call = partial(solve_whole_flows, problem)
    return listen(proof, "the flows in whole numbers", call, seconds, problem.variables < 500)


def by_configurations(proof: Proof, seconds: float) -> bool:
    run = proof.run
    network = proof.run.network
    price = np.ones(network.resources) if proof.price is None else proof.price
    none = np.zeros(len(network.demand))
    least = network.typical * cheapest_routes(network, price[network.resource], none, run.halt)[0]
    weights = np.full(len(run.instance.demand_list), np.inf)  # at most their values
    if len(network.numbers):
        weights[network.numbers] = np.repeat(least, network.requests)
    else:
        weights[[number for number, *_ in routable_demands(run.instance)]] = least
    call = partial(solve_configurations, _problem(run), weights, run.ceiling)
    return listen(proof, "column generation", call, seconds, _runs_here(run, 4))


def by_ilp(proof: Proof, seconds: float) -> bool:
    call = partial(solve_ilp, _problem(proof.run))
    return listen(proof, "the ILP", call, seconds, _runs_here(proof.run, proof.run.wavelengths))


def _problem(run: Run) -> IlpProblem:
    settings = run.settings
    start = run.best_solution()
    return IlpProblem(run.instance, run.wavelengths, settings.max_hops, settings.seed, start)


def _runs_here(run: Run, copies: int) -> bool:
    """On a thread rather than in a process, which cannot be killed but starts at once."""
    is_ready = "pyomo.environ" in sys.modules or run.seconds_left() > _SECONDS_TO_IMPORT_PYOMO
    variables = Steps(run.instance, run.settings.max_hops).variables(SMALL_MODEL)
    return is_ready and copies * variables < SMALL_MODEL


def listen(proof: Proof, name: str, call: Call, seconds: float, small: bool) -> bool:
    """Takes the bounds that the call sends, and its solutions once they are verified."""
    run = proof.run
    before = proof.solver_bound
    stop = run.stop_within(seconds)
    run.checkpoint()
    try:
        for message in messages(call, stop, small=small):
            if not isinstance(message, Solution):
                proof.offer_solver_bound(message)
            elif not (verdict := verify(run.instance, message, run.wavelengths)):
                raise SolverError(f"its solution is {verdict}")
            else:
                run.offer(pack(run.instance, run.network, message))
    except SolverError as error:
        proof.withdraw(before)
        warnings.warn(f"{name}: abandoned, as {error}", RuntimeWarning, stacklevel=1)
        return False
    return stop()
