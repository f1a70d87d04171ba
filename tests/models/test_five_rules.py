"""Values and widths, in every mix with bidirectional lightpaths, reach and lit channels."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from maxrwa.bench.benchmarks import spectrum
from maxrwa.heuristics import brkga, ff_ksp, ksp_ff, local_search, ms_lpt, ms_rpt, ms_spt
from maxrwa.heuristics.building_blocks import Chain, Settings, guidance_for
from maxrwa.instances import (
    Certificate,
    Demand,
    InputError,
    Instance,
    Lightpath,
    Mode,
    Solution,
    generate,
    unserved,
    verify,
)
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.models import column_generation, exact, fewest, flow_bound, ilp, upgrades
from maxrwa.models.methods.upgrades import with_one_more
from maxrwa.models.stages import turns
from maxrwa.models.stages.certificates import lp_duals
from maxrwa.models.stages.running import run_stages
from maxrwa.models.stages.solver_bounds.all_lightpaths import by_all_lightpaths
from maxrwa.models.stages.solver_bounds.whole_routes import by_whole_routes
from spectrum_support import (
    MIXES,
    any_certificate,
    best_value,
    by_the_formula,
    each_of_five,
    placements,
    tiny_case,
    worth,
)
from support import conflict_ring, needs_data

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def exactly(value):
    return Fraction(str(value))


@each_of_five
def test_heuristics_exact_ilp_brute_force_and_bounds_agree(mix, seeds=range(4)):
    for instance, wavelengths in (tiny_case(mix, seed) for seed in seeds):
        optimum = best_value(instance, wavelengths)
        for heuristic in (ms_rpt, ms_lpt, ms_spt, brkga, ksp_ff, ff_ksp, local_search):
            assert exactly(heuristic(instance, wavelengths, iterations=1).value) <= optimum
        by_ilp = ilp(instance, wavelengths, warm_start=Solution())
        for result in (by_ilp, exact(instance, wavelengths)):
            assert exactly(result.value) == exactly(result.upper_bound) == optimum
            assert result.status == "optimal" and verify(instance, result).valid
        bound = flow_bound(instance, wavelengths)
        assert optimum <= exactly(bound.upper_bound) <= bound.lp_value + 1e-4
        assert exactly(bound.upper_bound) == by_the_formula(
            bound.certificate, instance, wavelengths
        )


@each_of_five
def test_any_certificate_proves_what_the_formula_says_and_never_too_little(mix, seeds=range(8)):
    for seed in seeds:
        instance, wavelengths = tiny_case(mix, seed)
        certificate = any_certificate(instance, wavelengths, random.Random(seed))
        bound = exactly(certificate.bound(instance, wavelengths))
        assert bound == by_the_formula(certificate, instance, wavelengths)
        assert bound >= best_value(instance, wavelengths)


@each_of_five
def test_fewest_is_the_least_w_that_carries_all(mix, seeds=range(2)):
    for instance, _ in (tiny_case(mix, seed) for seed in seeds):
        result = fewest(instance)
        every = sum(d.count * worth(d) for d in instance.demand_list if placements(instance, d, 4))
        assert result.fewest.proven and exactly(result.value) == every and verify(instance, result)
        if max((w + 1 for *_, w in instance.lit), default=1) < result.wavelengths < 8:
            assert best_value(instance, result.wavelengths - 1) < every
        for baseline in ("bfd", "ff-ksp"):
            assert fewest(instance, baseline).wavelengths >= result.wavelengths


@each_of_five
def test_each_kind_of_tampering_is_rejected(mix, seeds=range(3)):
    for instance, wavelengths in (tiny_case(mix, seed) for seed in seeds):
        result = exact(instance, wavelengths)
        if not result.accepted:
            continue
        first, *rest = result.lightpaths
        is_listed = first.demand is not None
        changes = [{"slots": 5}, {"slots": 0}, {"wavelength": wavelengths - first.slots + 1}]
        changes += [{"wavelength": -1}, {"path": first.path[:-1]}] + [{"demand": 99}] * is_listed
        for change in changes[: None if is_listed else -1]:
            assert not verify(instance, [first._replace(**change), *rest], wavelengths)
        for number, demand in enumerate(instance.demand_list):  # nothing more fits in an optimum
            for option in placements(instance, demand, wavelengths):
                more = Lightpath(*option, demand=number if is_listed else None)
                assert not verify(instance, [*result.lightpaths, more], wavelengths)
        value = verify(instance, rest, wavelengths).value
        worse = replace(
            result, solution=Solution(rest), accepted_value=value if is_listed else None
        )
        for bound in ("certified_bound", "solver_bound"):
            assert not verify(instance, replace(worse, **{bound: value}))
        if is_listed:
            assert not verify(instance, replace(worse, accepted_value=result.value))
            unnamed = [each._replace(demand=None) for each in result.lightpaths]
            assert verify(instance, unnamed, wavelengths).value == result.value


@pytest.mark.parametrize("seed", range(12))
def test_a_hop_limit_goes_with_values_and_widths(seed):
    instance, wavelengths = tiny_case(MIXES[4 * (seed % 8) + 1 + seed % 3], seed)
    optimum = best_value(instance, wavelengths, 2)
    assert exactly(ilp(instance, wavelengths, warm_start=Solution(), max_hops=2).value) == optimum
    assert exactly(local_search(instance, wavelengths, iterations=1, max_hops=2).value) <= optimum


@pytest.mark.parametrize("seed", range(8))
def test_column_generation_takes_values(seed):
    instance, wavelengths = tiny_case(MIXES[4 * seed + 2], seed)
    result = column_generation(instance, wavelengths, iterations=1)
    assert exactly(result.value) <= best_value(instance, wavelengths) <= exactly(result.upper_bound)


def test_column_generation_proves_more_than_the_lp_with_values_and_refuses_widths():
    ring = conflict_ring(5)
    ring = ring.replace(demands=[Demand(*pair, value=2.5) for pair in ring.demands])
    result = column_generation(ring, 2)
    assert (result.value, result.certified_bound, result.solver_bound) == (10, 12.5, 10)
    with pytest.raises(InputError, match="not a flex grid"):
        column_generation(ring.replace(flex_grid=True), 2)


@pytest.mark.parametrize("seed", range(8))
def test_upgrades_are_the_optima_with_one_more_fibre(seed):
    instance, wavelengths = tiny_case(MIXES[4 * seed + 3], seed)
    found = upgrades(instance, wavelengths, top=2)
    links = {tuple(sorted(arc)) for arc in instance.arcs}
    optima = sorted(best_value(with_one_more(instance, link), wavelengths) for link in links)[::-1]
    assert [exactly(each.value) for each in found.upgrades] == optima[:2]
    assert len(optima) == 2 or exactly(found.others_upper_bound) >= optima[2]


def test_decimal_values_stay_exact():
    instance = Instance("ab", ["ab"], [Demand("a", "b", 1, value) for value in (0.1, 0.2, 0.05)])
    result = exact(instance, 2)
    assert (result.value, result.upper_bound, result.status) == (0.3, 0.3, "optimal")
    assert [each.demand for each in sorted(result.lightpaths, key=lambda e: e.demand)] == [0, 1]
    assert exact(instance, 2, target=0.1).value >= 0.1


@pytest.mark.parametrize("large", [1e3, 1e6, 1e9, 1e12])
def test_a_small_value_is_not_lost_beside_large_ones(large):
    ring = conflict_ring(5)
    demands = [Demand(*pair, value=large + n) for n, pair in enumerate(ring.demands)]
    instance = ring.replace(demands=[*demands, Demand(0, 1, 2, 0.5), Demand(3, 4, 1, 1)])
    result, optimum = exact(instance, 2, time_limit=1), best_value(instance, 2)
    assert exactly(result.value) <= optimum <= exactly(result.upper_bound)
    assert result.status == "optimal" or large >= 1e9


def test_a_demand_wider_than_the_band_is_left_out_and_the_proof_shows_it():
    demands = [Demand("a", "b", 1, 100, [Mode(5)]), Demand("a", "b", 1, 1, [Mode(2)])]
    instance = Instance("ab", ["ab", "ab"], demands)
    result = exact(instance, 4)
    assert (result.value, result.certified_bound) == (1, 1)
    assert [(each.demand, each.reason) for each in unserved(instance, result)] == [
        (0, "wider than the band")
    ]
    assert exact(instance, 1).status == "optimal"
    least = fewest(instance)
    assert (least.wavelengths, least.fewest.lower_bound, least.value) == (5, 5, 101)


def test_wide_lightpaths_may_need_the_lit_channels_on_different_parallel_fibres():
    demands, lit = [Demand("a", "b", 2, modes=[Mode(2)])], [("a", "b", 0), ("a", "b", 2)]
    result = exact(Instance("ab", ["ab", "ab"], demands, lit=lit), 3)
    assert (result.accepted, result.status) == (2, "optimal")
    instance, slots = tiny_case(MIXES[0b10111], 103)  # where the flows by fibre prove only 28
    assert exact(instance, slots).upper_bound == best_value(instance, slots) == 37


def test_an_odd_set_counts_each_slot():
    demands = [Demand(*pair, modes=[Mode(3)]) for pair in ("ab", "bc", "ca")]
    star = Instance("oabc", both_ways(["oa", "ob", "oc"]), demands, bidirectional=True)
    assert Certificate(6, odd_sets=((("o",), 1),)).bound(star, 6) == 2
    assert flow_bound(star, 6).upper_bound == 2


def test_lightpaths_of_several_words_are_placed_and_proven():
    instance = generate("ring", 4, widths="70,130", values="1:5")
    result = exact(instance, 200)
    assert result.status == "optimal" and result.value >= ms_rpt(instance, 200).value > 0


@needs_data
def test_fewest_proves_flexoptims_small_instances():
    for row, instance in list(spectrum.flexoptim_instances())[:9]:
        result = fewest(instance)
        assert (result.wavelengths, result.fewest.proven) == (int(row["optimum"]), True)


@needs_data
def test_some_restoration_cases_give_the_published_answer():
    cases = list(spectrum.restoration_rows())
    for answer in ("True", "False"):
        for row in [row for row in cases if row["all_restorable"] == answer][::15]:
            assert spectrum.restores_all(spectrum.restoration_case(row))[0] == (answer == "True")


@each_of_five
def test_choosing_among_all_lightpaths_alone_proves_the_optimum(mix, seeds=range(2)):
    for instance, wavelengths in (tiny_case(mix, seed) for seed in seeds):
        if not turns.can_bound_by_fibre(instance):
            continue
        result = run_stages("listed", by_listing, instance, wavelengths, Settings(), None)
        assert (
            exactly(result.value)
            == exactly(result.upper_bound)
            == best_value(instance, wavelengths)
        )


def by_listing(proof):
    run = proof.run
    lp_duals.certify_by_lp(proof)
    run.checkpoint()
    lp_duals._by_lightpaths(proof, lp_duals.flow_problem(run), run.should_stop)
    if run.wavelengths % 2:  # from a good solution, or else from none
        Chain(run, guidance_for(run), rounds=1).run()
    by_all_lightpaths(proof, 60)


@each_of_five
def test_whole_routes_never_prove_too_little(mix, seeds=range(3)):
    def stages(proof):
        lp_duals.certify_by_lp(proof)
        proof.run.checkpoint()
        by_whole_routes(guidance_for(proof.run), proof, 60)

    for instance, wavelengths in (tiny_case(mix, seed) for seed in seeds):
        if not turns.can_bound_by_fibre(instance):
            continue
        start = ksp_ff(instance, wavelengths)
        result = run_stages("merged", stages, instance, wavelengths, Settings(), start)
        assert exactly(result.upper_bound) >= best_value(instance, wavelengths)


def test_whole_routes_see_that_a_detour_needs_a_wider_mode():
    demand = Demand("a", "b", 11, modes=[Mode(7, 100), Mode(9, 300)])
    instance = Instance("abc", ["ab", "ac", "cb"], [demand], lengths=[100] * 3)
    result = fewest(instance)
    assert (result.wavelengths, result.fewest.lower_bound, result.fewest.proven) == (45, 44, True)
