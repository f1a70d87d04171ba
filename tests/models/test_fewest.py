import _thread
import json
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from maxrwa.heuristics.building_blocks import (
    Halted,
    Run,
    Settings,
    balanced_first_fit,
    cheapest_routes,
)
from maxrwa.heuristics.greedy import best_fit
from maxrwa.instances import Certificate, Instance, Solution, generate, load_instance, verify
from maxrwa.instances.sources.catalogue import entries
from maxrwa.models import fewest
from maxrwa.models.stages.fewest.lower_bound import LowerBound
from support import (
    allowed_paths,
    brute_force,
    conflict_ring,
    each_mix,
    needs_data,
    ruled_instances,
    wait_until,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@each_mix
@settings(max_examples=15)
@given(st.data())
def test_equals_brute_force_and_a_false_lower_bound_is_rejected(mix, data):
    instance = data.draw(ruled_instances(*mix, 2))
    routable = sum(bool(allowed_paths(instance, *pair)) for pair in instance.requests)
    first = 1 + max((w for *_, w in instance.lit), default=0)
    least = next(w for w in count(first) if brute_force(instance, w) == routable)
    result = fewest(instance)
    assert (result.wavelengths, result.accepted, result.fewest.proven) == (least, routable, True)
    assert verify(instance, result).valid
    assert fewest(instance, "bfd").wavelengths >= least >= result.fewest.lower_bound
    lying = replace(result.fewest, lower_bound=least + 1, solver_lower_bound=None)
    assert not verify(instance, replace(result, wavelengths=least + 1, fewest=lying))


def test_a_bound_that_only_highs_proves_has_a_field_of_its_own(cli, folder):
    ring = conflict_ring()
    result = fewest(ring)
    claim, verdict = result.fewest, verify(ring, result)
    assert (result.wavelengths, claim.lower_bound, claim.solver_lower_bound) == (3, 2, 3)
    assert (claim.proven, verdict.valid, verdict.fewest.proven) == (True, True, False)
    assert "not checked" in str(verdict)
    assert not fewest(ring, "local-search", time_limit=0.3).fewest.proven


def test_each_false_claim_is_rejected():
    ring = generate("ring", 6)
    result = fewest(ring)
    assert (result.wavelengths, verify(ring, result).fewest.proven) == (5, True)
    assert result.fewest.certificate.bound(ring, 4) < result.requests
    for changes in (
        {"solution": Solution(result.lightpaths[1:])},
        {"wavelengths": 6},
        {"fewest": replace(result.fewest, certificate=Certificate(1))},
    ):
        assert not verify(ring, replace(result, **changes))


def test_the_command_writes_what_verify_checks(cli, write):
    found = cli("fewest", "nobel-germany", "--json", "--out", "f.json").json
    assert found["fewest"].keys() == {"lower_bound", "proven", "certificate"}
    assert (found["accepted"], found["fewest"]["lower_bound"]) == (660, found["wavelengths"])
    assert "fewest wavelengths: proven" in cli("verify", "nobel-germany", "f.json").out
    found["wavelengths"] += 1
    found["fewest"]["lower_bound"] += 1
    assert cli("verify", "nobel-germany", write("g.json", json.dumps(found))).status == 1


def test_at_any_limit_it_carries_everything():
    result = fewest(generate("torus", 8), time_limit=0.001)
    assert (result.accepted, result.stopped_by) == (result.requests, "time limit")


@needs_data
def test_set_w_ends_proven_at_the_best_known_values():
    for entry in (entry for entry in entries() if entry.group == "W"):
        result = fewest(load_instance(entry.name))
        assert (result.wavelengths, result.fewest.lower_bound) == (
            entry.best_known,
            entry.lower_bound,
        )


def test_ctrl_c_during_bfd_gives_the_first_solution(monkeypatch):
    def interrupted(run, wavelengths, halt):
        _thread.interrupt_main()
        wait_until(lambda: halt[0])
        raise Halted

    fewest(generate("ring", 4), "bfd")  # so that its rehearsal is over
    monkeypatch.setattr(best_fit, "best_fit_passes", interrupted)
    with pytest.warns(RuntimeWarning, match="bfd did not finish"):
        result = fewest(generate("torus", 5), "bfd")
    assert (result.stopped_by, result.accepted) == ("interrupt", result.requests)
    assert result.parameters["finished"] is False


@pytest.mark.parametrize("bidirectional", [False, True])
def test_the_first_bound_finds_the_narrowest_border(bidirectional):
    grid = generate("grid", "3x20").replace(bidirectional=bidirectional)
    run = Run(grid, 1, Settings())
    bound = LowerBound(run)
    bound.raise_at_once(balanced_first_fit(run.network, 0, run.halt))
    assert bound.certified == 30 * 30 // 3


def test_the_first_bound_finds_a_border_that_the_first_solution_does_not_crowd():
    mesh = load_instance("gabriel/400/3", traffic="uniform", requests=16_000, bidirectional=True)
    run = Run(mesh, 1, Settings())
    bound = LowerBound(run)
    bound.raise_at_once(balanced_first_fit(run.network, 0, run.halt))
    assert bound.certified == 517  # `fewest` carries all on as many


@each_mix
@settings(max_examples=15)
@given(st.data())
def test_the_first_solution_carries_all_that_has_a_route(mix, data):
    instance = data.draw(ruled_instances(*mix, 2))
    run = Run(instance, 20, Settings())
    assume(run.routable)
    run.offer(balanced_first_fit(run.network, 0, run.halt))
    assert (run.best.accepted, verify(instance, run.best_solution(), 20).valid) == (
        run.routable,
        True,
    )


def triangles(count):
    """Each shortcut is longer than the way round it, so cost and length trade off at every one."""
    random, arcs, lengths = np.random.default_rng(0), [], []
    for first in range(0, 2 * count, 2):
        arcs += [(first, first + 2), (first, first + 1), (first + 1, first + 2)]
        lengths += [2 + 8 * random.random(), 1, 1]
    demands = {(0, 2 * count): 3, (0, count): 1}
    return Instance(
        range(2 * count + 1), arcs, demands, lengths=lengths, reach=2 * count + 20 * count**0.5
    )


def test_no_pair_is_lost_where_the_search_runs_out_of_labels():
    instance = triangles(250)
    run = Run(instance, 1, Settings())
    cost, pairs = np.ones(len(instance.arcs)), np.zeros(2)
    assert np.isfinite(cheapest_routes(run.network, cost, pairs, run.halt)[0]).all()
    result = fewest(instance, time_limit=1)
    assert (result.accepted, verify(instance, result).valid) == (4, True)
