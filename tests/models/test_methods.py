import math
import random
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from maxrwa.bench.reporting.paper.published import published_cells
from maxrwa.heuristics import ms_rpt
from maxrwa.instances import InputError, Instance, Solution, generate, load_instance, verify
from maxrwa.instances.sources.catalogue import find_entry
from maxrwa.models import column_generation, exact, flow_bound, ilp
from maxrwa.models.formulations.compiled_ilp import IlpProblem, solve_ilp
from maxrwa.models.formulations.configurations import solve_configurations
from maxrwa.models.highs.background import messages
from maxrwa.models.highs.watchdog import SolverError
from maxrwa.models.stages import solver_calls
from maxrwa.models.stages.certificates import lp_duals
from support import (
    ROOT,
    brute_force,
    conflict_ring,
    loose_instances,
    needs_data,
    tiny_instances,
    wait_until,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SMALL = tiny_instances() | loose_instances()
COMPARABLE = [
    pytest.param(name, cells, id=name, marks=[needs_data] if find_entry(name).files else [])
    for name, cells in published_cells().groupby("instance")
    if not find_entry(name).stand_in
]


@settings(max_examples=100)
@given(SMALL, st.integers(1, 3))
def test_heuristic_ilp_exact_brute_force_and_lp_agree(instance, wavelengths):
    optimum, bound = brute_force(instance, wavelengths), flow_bound(instance, wavelengths)
    assert ms_rpt(instance, wavelengths, iterations=5).accepted <= optimum <= bound.upper_bound
    assert bound.upper_bound == math.floor(bound.lp_value)
    # From an empty start, so that the ILP's own solutions are what is tested.
    for result in (ilp(instance, wavelengths, warm_start=Solution()), exact(instance, wavelengths)):
        assert (result.accepted, result.upper_bound, result.status) == (optimum, optimum, "optimal")


@given(SMALL, st.integers(1, 2), st.integers(1, 3))
def test_a_hop_limit_is_kept_and_never_bounds_the_problem(instance, wavelengths, max_hops):
    limited, free = (brute_force(instance, wavelengths, hops) for hops in (max_hops, None))
    for method in (partial(ilp, warm_start=Solution()), exact):
        result = method(instance, wavelengths, max_hops=max_hops)
        assert result.accepted == limited
        assert all(len(path) - 1 <= max_hops for path, _ in result.lightpaths)
        assert result.upper_bound >= free


@pytest.mark.parametrize("jobs", [1, 2])
def test_where_the_lp_is_loose_the_solvers_bound_stands_beside_the_certified(jobs):
    result = exact(conflict_ring(), 2, jobs=jobs)
    assert (result.accepted, result.solver_bound, result.certified_bound) == (4, 4, 5)
    assert result.status == "optimal"


def test_a_real_network_with_a_loose_lp_ends_proven():
    result = exact(load_instance("france"), 2)
    assert (result.accepted, result.upper_bound, result.certified_bound) == (122, 122, 123)


@pytest.mark.parametrize("seed", range(6))
def test_every_bound_on_the_way_is_valid(seed):
    instance = generate("random", 9, traffic="uniform", requests=60, seed=seed)
    start = ms_rpt(instance, 3, iterations=1).solution if seed % 2 else Solution()
    task = partial(solve_ilp, IlpProblem(instance, 3, None, seed, start))
    sent = list(messages(task, lambda: False, small=True))
    solutions = [message for message in sent if isinstance(message, Solution)]
    assert all(verify(instance, solution, 3).valid for solution in solutions)
    assert len(solutions[0]) >= len(start)
    assert (
        min(m for m in sent if isinstance(m, int))
        == len(solutions[-1])
        == exact(instance, 3).accepted
    )


@pytest.mark.parametrize(("name", "cells"), COMPARABLE)
def test_the_papers_exact_values_are_bounded_and_reached(name, cells):
    instance = load_instance(name)
    for wavelengths, published in zip(cells.wavelengths, cells.exact, strict=True):
        assert flow_bound(instance, wavelengths).upper_bound == math.floor(published)
        verdict = verify(instance, exact(instance, wavelengths, time_limit=120))
        assert (verdict.accepted, verdict.optimal) == (math.floor(published), True)


@pytest.mark.parametrize(
    ("name", "wavelengths", "optimum"),
    [
        ("nobel-germany", 10, 228),
        pytest.param("NSF.1", 10, 197, marks=needs_data),
        pytest.param("EON", 10, 285, marks=needs_data),
        pytest.param("NSF.12", 20, 408, marks=needs_data),
    ],
)
def test_ilp_proves(name, wavelengths, optimum):
    result = ilp(load_instance(name), wavelengths, time_limit=300)
    assert (result.accepted, result.status, result.stopped_by) == (optimum, "optimal", "bound")


def test_at_the_limit_ilp_has_a_solution_and_a_bound_and_no_process():
    before = set(psutil.Process().children())
    instance = generate("random", 46, degree=4, traffic="uniform", requests=3439, seed=1057)
    result = ilp(instance, 43, time_limit=1.5)
    assert result.stopped_by == "time limit"
    assert 0 < result.accepted < 2966 <= result.upper_bound
    assert set(psutil.Process().children()) <= before


def test_without_time_for_the_lp_the_bound_is_weaker_but_certified():
    instance = generate("random", 200, degree=4, traffic="uniform", requests=8000)
    bound = flow_bound(instance, 8, time_limit=2)
    assert bound.lp_value is None
    assert bound.upper_bound == bound.certificate.bound(instance, 8) < 8000
    assert 0 < exact(instance, 8, time_limit=1).accepted <= bound.upper_bound


def test_a_bound_gives_the_time_that_no_lp_can_use_to_its_prices(monkeypatch):
    instance = generate("random", 60, degree=4, traffic="uniform", requests=1500)
    solved = flow_bound(instance, 8)
    monkeypatch.setattr(lp_duals, "MOST_ROUNDS", 1)
    monkeypatch.setattr(lp_duals, "_by_merged_wavelengths", lambda *_: None)
    unsolved = flow_bound(instance, 8)
    assert unsolved.lp_value is None
    assert solved.upper_bound <= unsolved.upper_bound <= solved.upper_bound + 1


def test_a_failing_solver_costs_only_the_proof(monkeypatch):
    def fail(*arguments, **options):
        yield 4
        raise SolverError("out of memory")

    monkeypatch.setattr(solver_calls, "messages", fail)
    with pytest.warns(RuntimeWarning, match="out of memory"):
        result = exact(conflict_ring(), 2, time_limit=5)
    assert (result.accepted, result.upper_bound, result.status) == (4, 5, "feasible")


def test_a_warm_start_is_used_and_checked():
    instance = load_instance("sun")
    optimal = exact(instance, 10, seed=1)
    shuffled = Solution(random.Random(0).sample(optimal.lightpaths, optimal.accepted))
    assert exact(instance, 10, warm_start=shuffled).solution == shuffled
    with pytest.raises(InputError, match=r"warm start is invalid.*outside"):
        exact(instance, 9, warm_start=optimal)


def test_the_prices_name_the_bottleneck():
    arcs = [("a", "x"), ("b", "x"), ("x", "y"), ("y", "c"), ("y", "d")]
    summary = str(exact(Instance("abxycd", arcs, [("a", "c"), ("b", "d")]), 1))
    assert "bottlenecks  x -> y (price 1.00)" in summary


def test_a_model_too_large_is_refused_with_its_size_and_the_alternative():
    with pytest.raises(InputError, match=r"about [\d,]+ variables.*--method exact"):
        ilp(generate("torus", 10), 80)


@settings(max_examples=60)
@given(SMALL, st.integers(1, 3))
def test_the_configuration_bound_is_between_the_optimum_and_the_flow_lp(instance, wavelengths):
    result = column_generation(instance, wavelengths, iterations=1)
    optimum, flow = brute_force(instance, wavelengths), flow_bound(instance, wavelengths)
    assert verify(instance, result).valid
    assert result.accepted <= optimum <= result.upper_bound <= flow.upper_bound


@given(SMALL, st.integers(1, 3), st.data())
def test_column_generation_sends_only_valid_bounds_from_any_weights(instance, wavelengths, data):
    assume(instance.demands and instance.arcs)
    weights = np.array([data.draw(st.floats(0, 1)) for _ in instance.demands])
    problem = IlpProblem(instance, wavelengths, None, 0, Solution())
    call = partial(solve_configurations, problem, weights, 99)
    *bounds, solution = messages(call, lambda: False, small=True)
    assert verify(instance, solution, wavelengths).valid
    assert len(solution) <= brute_force(instance, wavelengths) <= min(bounds)


@pytest.mark.parametrize("method", [column_generation, exact])
def test_the_size_of_w_does_not_matter_to_configurations(method):
    ring = conflict_ring(7)
    result = method(ring.replace(demands=dict.fromkeys(ring.demands, 4000)), 5000)
    assert (result.accepted, result.solver_bound, result.certified_bound) == (15000, 15000, 17500)


def test_column_generation_proves_france():
    result = column_generation(load_instance("france"), 10, time_limit=200)
    assert (result.accepted, result.solver_bound, result.certified_bound) == (592, 592, 594)


def test_flows_in_whole_numbers_can_close_a_gap():
    instance = generate("random", 30, traffic="uniform", requests=139, seed=3)
    result = exact(instance, 3, time_limit=200)
    assert (result.accepted, result.solver_bound, result.certified_bound) == (94, 94, 95)


def test_a_certificate_that_cannot_be_checked_in_time_gives_way_to_a_weaker(monkeypatch):
    def endless(steps, wanted, below, checkpoint):
        while True:
            checkpoint()

    monkeypatch.setattr("maxrwa.instances.checker.pricing.least_costs", endless)
    result = exact(load_instance("sun"), 10, time_limit=0.5)
    assert (result.stopped_by, result.certified_bound) == ("time limit", result.requests)
    assert flow_bound(load_instance("sun"), 10, time_limit=0.5).upper_bound == result.requests


def test_pyomo_is_not_imported_where_it_could_outlast_the_limit():
    script = (
        "import sys, support; from maxrwa.models import exact;"
        "exact(support.conflict_ring(), 2, time_limit=1); print('pyomo.environ' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests") == b"False\n"


def test_the_solvers_process_ends_with_its_parent_and_no_thread_waits_on_stdin(write):
    write("slow.py", "import os, time\ndef call(send, stop): send(os.getpid()); time.sleep(200)")
    script = (
        "import os, slow; from maxrwa.models.highs.background import messages\n"
        "for pid in messages(slow.call, lambda: False, small=False): print(pid, flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        waits = [file.read_text() for file in Path(f"/proc/{child.pid}/task").glob("*/wchan")]
        parent.kill()
    assert not any("pipe" in wait for wait in waits)
    wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE, 30)


@pytest.mark.parametrize("method", [column_generation, ilp])
def test_a_model_that_cannot_be_counted_in_time_is_refused(method, monkeypatch):
    monkeypatch.setattr("maxrwa.models.formulations.arc_flow._LEAST_SECONDS_TO_COUNT", 0)
    torus = generate("torus", 10)
    instance = torus.replace(lengths=[1 + min(arc) / 101 for arc in torus.arcs], reach=40)
    with pytest.raises(InputError, match="within the time limit"):
        method(instance, 1, time_limit=1e-6)
