import numpy as np
import pytest
import scipy.sparse

from maxrwa.heuristics.building_blocks import Run, Settings, guidance_for
from maxrwa.instances import generate, load_instance, verify
from maxrwa.models import exact
from maxrwa.models.formulations.diving import dive
from maxrwa.models.formulations.flow_lp import solve_flow_lp
from maxrwa.models.highs.background import messages
from maxrwa.models.highs.solver import LinearModel
from maxrwa.models.stages.certificates.lp_duals import certify_by_lp, flow_problem
from maxrwa.models.stages.proof import Proof
from maxrwa.models.stages.solutions.rounded_selection import by_rounded_selection


def packing(rows, limits):
    matrix, ones = scipy.sparse.csc_array(np.array(rows, float)), np.ones(len(rows[0]))
    limits = np.array(limits, float)
    return LinearModel(-ones, 0 * ones, np.inf * ones, matrix, -np.inf * limits, limits)


def in_a_thread(function, *arguments):
    """HiGHS fixes a thread's settings at its first solve."""
    (found,) = messages(lambda send, _: send([function(*arguments)]), lambda: False, small=True)
    return found[0]


def test_a_dive_gives_up_the_half_that_no_whole_solution_has():
    two_triangles = np.kron(np.eye(2), [[1, 1, 0], [0, 1, 1], [1, 0, 1]])
    model, random = packing(two_triangles, [3] * 6), np.random.default_rng(0)
    uses = in_a_thread(dive, model, np.ones(6), 8, random, lambda: False)
    assert uses.sum() == 8 and (model.matrix @ uses <= 3).all()
    assert in_a_thread(dive, model, np.ones(6), 9, random, lambda: False) is None


@pytest.mark.parametrize("seed", range(8))
def test_the_lp_over_routes_has_the_flow_lps_value(seed):
    instance = generate("random", 12 + seed, traffic="gravity", requests=200, seed=seed)
    proof = Proof(Run(instance, 1 + seed, Settings(time_limit=60)))
    proof.run.needs_solution = False
    in_a_thread(certify_by_lp, proof)
    (flows,) = messages(
        lambda send, stop: solve_flow_lp(flow_problem(proof.run), send, stop), bool, small=True
    )
    assert proof.route_lp and proof.lp_value == pytest.approx(flows.value, abs=1e-4)


def test_selecting_alone_meets_the_bound():
    instance = generate("random", 20, traffic="uniform", requests=700, seed=4)
    proof = Proof(run := Run(instance, 12, Settings(time_limit=60)))
    in_a_thread(certify_by_lp, proof)
    in_a_thread(by_rounded_selection, guidance_for(run), proof, 60)
    assert run.best.accepted == proof.whole_flow == proof.certified < run.routable
    assert verify(instance, run.best_solution(), 12).valid


def test_one_core_finds_the_last_request():
    result = exact(load_instance("janos-us"), 30, jobs=1)
    assert (result.accepted, result.status) == (1588, "optimal")
