"""How bounds are kept, rounded and reported, and that each LP proves all that it can."""

import math
from types import SimpleNamespace

import highspy
import numpy as np
import pytest

from maxrwa.heuristics.building_blocks import Run, Settings, pack
from maxrwa.heuristics.engine.packed import empty_solution
from maxrwa.instances import Certificate, Demand, Instance, Mode, generate
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.models import exact, fewest, flow_bound
from maxrwa.models.highs import solver as highs
from maxrwa.models.highs.watchdog import SolverError
from maxrwa.models.methods.upgrades import _Ranking, with_one_more
from maxrwa.models.stages.certificates import lp_duals
from maxrwa.models.stages.certificates.whole_prices import whole_channel_prices, whole_prices
from maxrwa.models.stages.fewest import descent
from maxrwa.models.stages.fewest.lower_bound import LowerBound
from maxrwa.models.stages.proof import Proof
from maxrwa.models.stages.solver_calls import listen
from support import conflict_ring

LINK = Instance("ab", ["ab"], {("a", "b"): 6})


def proof_for(instance, wavelengths, **settings):
    run = Run(instance, wavelengths, Settings(time_limit=60, **settings))
    run.needs_solution = False
    return Proof(run)


def priced(scale, price):
    return Certificate(scale, (("a", "b", price),))


def test_only_a_certificate_that_proves_no_less_replaces_the_last():
    proof = proof_for(LINK, 2)
    proves = {6: Certificate(2), 4: priced(2, 1), 2: priced(1, 1)}
    for offered, kept in ((6, Certificate(1)), (4, proves[4]), (2, proves[2]), (4, proves[2])):
        proof.offer(lambda _, offered=offered: proves[offered], gain=0)
        assert proof.certificate == kept
        assert proof.certified == proof.run.upper_bound == kept.bound(LINK, 2)


def test_a_later_certificate_does_not_hide_a_better_bound_by_the_solver():
    proof = proof_for(LINK, 2)
    proof.offer_solver_bound(3)
    proof.offer(lambda _: priced(2, 1), gain=0)
    assert (proof.certified, proof.run.upper_bound) == (4, 3)


def test_a_finer_scale_is_tried_only_where_rounding_cost_a_unit():
    def scales_tried(coarse):
        tried = []

        def at_scale(scale):
            tried.append(scale)
            return coarse if len(tried) == 1 else priced(1, 1)

        (proof := proof_for(LINK, 2)).offer(at_scale, gain=2)
        return len(tried), proof.certified

    assert scales_tried(priced(1, 1)) == (1, 2)
    assert scales_tried(priced(4, 3)) == (2, 2)  # which proves 3


@pytest.mark.parametrize(
    ("max_hops", "field"), [(None, "solver_bound"), (4, "solver_bound"), (3, "hop_limited_bound")]
)
def test_a_solvers_bound_holds_for_the_problem_only_if_no_route_was_left_out(max_hops, field):
    ring = conflict_ring(5)
    proof = proof_for(ring, 2, max_hops=max_hops)
    proof.run.offer(pack(ring, proof.run.network, exact(ring, 2).solution))
    proof.offer_solver_bound(5)
    assert proof.fields().keys() == {"certificate", "certified_bound"}
    for bound in (4, 5):
        proof.offer_solver_bound(bound)
        assert proof.fields()[field] == proof.run.ceiling == 4
    assert proof.run.upper_bound == (4 if field == "solver_bound" else 5)


def test_a_weaker_bound_by_the_solver_does_not_replace_a_better_one():
    proof = proof_for(LINK, 2)
    for bound in (3, 4):
        proof.offer_solver_bound(bound)
    assert proof.solver_bound == 3


def test_a_solver_that_fails_leaves_no_bound_and_is_not_called_again():
    def failing(send, stop):
        send(1)
        raise SolverError("it broke")

    proof = proof_for(LINK, 2)
    with pytest.warns(RuntimeWarning, match="abandoned"):
        assert listen(proof, "it", failing, lambda: False, small=True) is False
    assert (proof.solver_bound, proof.run.ceiling) == (None, 6)


def test_whole_prices_are_each_bundles_lowest_and_what_a_length_adds():
    pair = Instance("ab", ["ab"] * 3, {("a", "b"): 9}, lengths=[1, 1, 2], reach=5)
    found = whole_prices(proof_for(pair, 1).run, np.array([0.75, 0.5, 0.25]), 100)
    assert (found.scale, found.prices) == (100, (("a", "b", 25),))
    assert found.length_prices == (("a", "b", 1000, 25),)


def test_whole_channel_prices_are_what_each_wavelength_adds_to_the_lowest():
    pair = Instance("ab", ["ab", "ab"], [Demand("a", "b", 9, 5)], lit=[("a", "b", 2)] * 2)
    price = np.array([[0.5, 0.6], [0.3, 0.2], [np.inf, np.inf]])
    found = whole_channel_prices(proof_for(pair, 3).run, price, np.arange(3), 100, ())
    assert found == Certificate(100, (("a", "b", 100),), channel_prices=(("a", "b", 0, 150),))


@pytest.mark.parametrize(("widths", "follows"), [((2, 3), False), ((2, 4), True)])
def test_only_a_mode_wider_than_the_band_needs_the_formula_for_channels(widths, follows):
    link = LINK.replace(demands=[Demand("a", "b", modes=[Mode(slots)]) for slots in widths])
    found = whole_prices(proof_for(link, 3).run, np.ones(1), 10)
    assert (found.channel_prices is not None) == follows


def by_lp(instance, wavelengths):
    lp_duals.certify_by_lp(proof := proof_for(instance, wavelengths))
    return proof


@pytest.mark.parametrize("few_demands", [0, 5000], ids=["flows", "routes"])
def test_either_lp_is_solved_and_its_prices_prove_its_value(monkeypatch, few_demands):
    instance = generate("random", 10, traffic="gravity", requests=150, seed=1, values="1:9")
    expected = flow_bound(instance, 3).lp_value
    monkeypatch.setattr(lp_duals, "_FEW_DEMANDS", few_demands)
    proof = by_lp(instance, 3)
    assert proof.lp_value == pytest.approx(expected) and proof.certified == math.floor(expected)
    assert bool(proof.route_lp) == bool(few_demands) and not proof.lightpath_lp


def test_the_lps_see_a_reach_odd_sets_lit_channels_and_a_narrow_band(monkeypatch):
    monkeypatch.setattr(lp_duals, "_FEW_DEMANDS", 0)
    detour = Instance("abc", ["ac", "ab", "bc"], {("a", "c"): 9}, lengths=[1] * 3, reach=1)
    star = Instance(
        "oabc", both_ways(["oa", "ob", "oc"]), ["ab", "bc", "ca"] * 2, bidirectional=True
    )
    lit = Instance("abc", ["ab", "bc"], {("a", "c"): 3}, lit=[("a", "b", 0), ("b", "c", 1)])
    narrow = LINK.replace(demands=[Demand("a", "b", 9, modes=[Mode(3)])], arcs=["ab", "ab"])
    cases = (detour, 2), (star, 3), (lit, 3), (narrow, 5)
    assert [by_lp(*case).certified for case in cases] == [2, 3, 1, 2]


def lower_bound_for(instance, wavelengths=1):
    return LowerBound(Run(instance, wavelengths, Settings(time_limit=60)))


def test_the_lp_raises_the_lower_bound_to_the_first_w_that_it_cannot_refute():
    bound = lower_bound_for(LINK)
    assert not bound.is_lp_done
    bound.raise_by_lp(1.0)
    claim = bound.claim(6)
    assert bound.is_lp_done and (claim.lower_bound, claim.proven) == (6, True)
    assert claim.certificate.bound(LINK, 5) == 5


def test_the_widest_request_is_a_lower_bound():
    link = LINK.replace(demands=[Demand("a", "b", modes=[Mode(slots)]) for slots in (2, 5)])
    claim = lower_bound_for(link).claim(7)
    assert claim.lower_bound == 5 and claim.certificate.bound(link, 4) == 1


@pytest.mark.parametrize(("claimed", "kept"), [(6, 6), (7, 1)])
def test_prices_raise_the_lower_bound_only_as_far_as_their_check_goes(claimed, kept):
    bound = lower_bound_for(LINK)
    bound._claim = lambda network, price: (claimed, priced(1, 1))
    bound.raise_at_once(empty_solution())
    assert bound.certified == kept


@pytest.mark.parametrize(
    ("by_solver", "used", "claimed"), [(1, 4, None), (3, 4, 3), (4, 4, 4), (5, 4, None)]
)
def test_a_solvers_lower_bound_is_claimed_only_between_the_certified_and_the_w_in_use(
    by_solver, used, claimed
):
    bound = lower_bound_for(LINK)
    bound.by_solver = by_solver
    claim = bound.claim(used)
    assert (claim.solver_lower_bound, claim.proven) == (claimed, claimed == used)


def test_failing_to_fit_in_fewer_wavelengths_proves_nothing(monkeypatch):
    prove = descent.Descent._prove

    def proving_until_time_is_up(self, *arguments, **options):
        prove(self, *arguments, **options)
        self._run.stop("time limit")

    monkeypatch.setattr(descent, "close_the_gap", lambda *_: None)
    monkeypatch.setattr(descent.Descent, "_prove", proving_until_time_is_up)
    found = fewest(conflict_ring(5), jobs=1)
    assert (found.wavelengths, found.fewest.lower_bound) == (3, 2)
    assert (found.fewest.proven, found.fewest.solver_lower_bound) == (False, None)


@pytest.mark.parametrize(("bidirectional", "ceiling"), [(False, 15 + 2 * 15), (True, 15 + 15)])
def test_each_channel_of_a_new_fibre_may_bring_the_dearest_request(bidirectional, ceiling):
    demands = [Demand("a", "b", 20, 5), Demand("b", "c", 1, 1, [Mode(9)])]
    line = Instance("abc", both_ways(["ab", "bc"]), demands, bidirectional=bidirectional)
    ranking = _Ranking(line, 3, top=1)
    ranking.begin(SimpleNamespace(upper_bound=15, certificate=Certificate(1)))
    assert ranking._bound(("a", "b")) == ceiling
    ranking.begin(exact(line, 3))
    assert ranking._bound(("a", "b")) == 30


def test_a_new_fibre_is_dark_only_where_that_can_matter():
    lit = [("a", "b", 0), ("b", "c", 0)]
    line = Instance("abcd", ["ab", "bc", "cd"], ["ab"], lit=lit, lengths=[0.5, 1, 1])
    flex = line.replace(flex_grid=True)
    assert with_one_more(flex, ("a", "b")).dark_fibres == (3,)
    assert with_one_more(flex, ("c", "d")).dark_fibres == ()
    assert with_one_more(line, ("a", "b")).dark_fibres == ()
    assert with_one_more(line, ("a", "b")).lengths[-1] == 0.5


@pytest.mark.parametrize(
    ("dual_bound", "whole"),
    [(-97.99999999999999, 98), (-97.99, 97), (-98.9, 98), (-1e12, 10**12 + 1000), (-np.inf, None)],
)
def test_a_solvers_bound_is_rounded_with_a_margin(dual_bound, whole):
    assert highs.whole_bound(dual_bound) == whole


@pytest.mark.parametrize(
    ("status", "bound", "is_trusted"),
    [
        ("kOptimal", 0.0, True),
        ("kInterrupt", -7.5, True),
        ("kInterrupt", 0.0, False),  # as before its first LP
        ("kInterrupt", -math.inf, False),
        ("kSolveError", -7.5, False),
    ],
)
def test_only_a_search_that_ended_or_was_interrupted_has_a_bound(status, bound, is_trusted):
    solver = SimpleNamespace(
        getModelStatus=lambda: getattr(highspy.HighsModelStatus, status),
        getInfo=lambda: SimpleNamespace(mip_dual_bound=bound),
    )
    assert highs.dual_bound(solver) == (bound if is_trusted else None)


def test_a_fibre_can_be_added_where_no_lengths_are_known():
    assert with_one_more(LINK, ("a", "b")).arcs == (("a", "b"), ("a", "b"))


def test_the_lps_value_is_noted_in_units_and_never_below_what_is_certified():
    proof = proof_for(LINK.replace(demands=[Demand("a", "b", 3, 1), Demand("a", "b", 3, 3)]), 2)
    proof.offer(lambda _: priced(1, 3), gain=0)
    for gain, value in ((3.25, 6.5), (1.0, 6.0)):
        proof.note_lp(gain)
        assert proof.lp_value == value
