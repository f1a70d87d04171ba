"""Parallel fibres that differ: in length under a reach, or because an upgrade added one."""

import json
import random
import warnings
from dataclasses import replace
from fractions import Fraction

import pytest

from fibre_support import can_be_lit, each_with_a_reach, optima, unequal_case, ways_to_serve
from maxrwa.heuristics import brkga, ff_ksp, ksp_ff, local_search, ms_lpt, ms_rpt, ms_spt
from maxrwa.heuristics.building_blocks import Settings, guidance_for
from maxrwa.instances import (
    Certificate,
    Demand,
    InputError,
    InputWarning,
    Instance,
    Lightpath,
    Mode,
    Solution,
    load_instance,
    load_solution,
    save_instance,
    save_result,
    verify,
)
from maxrwa.instances.checker.pricing import Pricing
from maxrwa.instances.problem.instance import unplaced_lit
from maxrwa.models import column_generation, exact, fewest, flow_bound, ilp, upgrades
from maxrwa.models.methods.upgrades import with_one_more
from maxrwa.models.stages import turns
from maxrwa.models.stages.certificates import lp_duals
from maxrwa.models.stages.running import run_stages
from maxrwa.models.stages.solver_bounds.all_lightpaths import by_all_lightpaths
from maxrwa.models.stages.solver_bounds.whole_routes import by_whole_routes
from spectrum_support import any_certificate, worth

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

# Within 100 km, only the shorter fibre from a to b leads on to c.
LINE = Instance(
    "abc", ["ab", "ab", "bc", "bc"], ["ac", "ac", "ab"], lengths=[11, 8, 91, 91], reach=100
)


def exactly(value):
    return Fraction(str(value))


def new_fibres(instance, upgraded):
    ways = 1 + instance.bidirectional
    return range(len(instance.arcs) // ways, len(upgraded.arcs) // ways)


@each_with_a_reach
def test_methods_and_bounds_agree_with_brute_force(mix, seeds=range(5)):
    for instance, wavelengths in (unequal_case(mix, seed) for seed in seeds):
        optimum = max(optima(instance, wavelengths))
        for heuristic in (ms_rpt, ms_lpt, ms_spt, brkga, ksp_ff, ff_ksp, local_search):
            assert exactly(heuristic(instance, wavelengths, iterations=1).value) <= optimum
        results = [ilp(instance, wavelengths, warm_start=Solution()), exact(instance, wavelengths)]
        for result in results:
            assert exactly(result.value) <= optimum <= exactly(result.upper_bound)
            assert result.status == "optimal" or unplaced_lit(instance)
        assert exactly(flow_bound(instance, wavelengths).upper_bound) >= optimum
        if not instance.flex_grid:
            assert exactly(results[0].value) == min(optima(instance, wavelengths))
            bound = column_generation(instance, wavelengths, iterations=1).upper_bound
            assert exactly(bound) >= optimum


@each_with_a_reach
def test_each_stage_alone_proves_no_less_than_the_optimum(mix, seeds=range(2)):
    def by_lightpaths(proof):
        lp_duals.certify_by_lp(proof)
        proof.run.checkpoint()
        lp_duals._by_lightpaths(proof, lp_duals.flow_problem(proof.run), lambda: False)
        by_all_lightpaths(proof, 60)

    def by_routes(proof):
        lp_duals.certify_by_lp(proof)
        proof.run.checkpoint()
        by_whole_routes(guidance_for(proof.run), proof, 60)

    for instance, wavelengths in (unequal_case(mix, seed) for seed in seeds):
        if not turns.can_bound_by_fibre(instance):
            continue
        for stages in (by_lightpaths, by_routes):
            result = run_stages("alone", stages, instance, wavelengths, Settings(), None)
            assert exactly(result.upper_bound) >= max(optima(instance, wavelengths))


@each_with_a_reach
def test_any_prices_on_lengths_bound_the_network_and_its_upgrades(mix, seeds=range(4)):
    for seed in seeds:
        (instance, wavelengths), draw = unequal_case(mix, seed), random.Random(seed)
        fibres = sorted(set(zip(instance.arcs, instance.lengths, strict=True)))
        prices = [
            (u, v, round(1000 * km), draw.choice((0, 1, 4, 9)))
            for (u, v), km in fibres
            if u < v or not instance.bidirectional
        ]
        certificate = replace(any_certificate(instance, wavelengths, draw), length_prices=prices)
        pricing = Pricing(certificate, instance, wavelengths, lambda: None)
        assert exactly(certificate.bound(instance, wavelengths)) >= max(
            optima(instance, wavelengths)
        )
        upgraded = with_one_more(instance, draw.choice(instance.arcs))
        rise = pricing.rise_with_one_more(upgraded.arcs[len(instance.arcs) :])
        best = max(optima(upgraded, wavelengths, new_fibres(instance, upgraded)))
        assert pricing.total() + rise >= certificate.scale * best


@each_with_a_reach
def test_fewest_never_proves_too_many(mix, seeds=range(2)):
    for instance, _ in (unequal_case(mix, seed) for seed in seeds):
        result = fewest(instance, time_limit=20)
        routable = [d for d in instance.demand_list if any(ways_to_serve(instance, d, 4))]
        every = sum(demand.count * worth(demand) for demand in routable)
        least = result.fewest.solver_lower_bound or result.fewest.lower_bound
        assert exactly(result.value) == every
        assert result.fewest.proven or unplaced_lit(instance)
        if max((w + 1 for *_, w in instance.lit), default=1) < least < 6:
            assert max(optima(instance, least - 1)) < every


@each_with_a_reach
def test_the_verifier_finds_fibres_where_there_are_any(mix, seeds=range(30)):
    outcomes = set()
    for seed in seeds:
        (instance, wavelengths), draw = unequal_case(mix - {"lit"}, seed), random.Random(seed)
        instance = instance.replace(demands=instance.demand_list)
        lightpaths = []
        for number, demand in enumerate(instance.demand_list):
            if ways := list(ways_to_serve(instance, demand, min(wavelengths, 3))):
                more = [*lightpaths, draw.choice(ways)[0]._replace(demand=number)]
                is_valid = verify(instance, more, wavelengths).valid
                assert is_valid == can_be_lit(instance, more, wavelengths)
                lightpaths = more if is_valid else lightpaths
                outcomes.add(is_valid)
    assert outcomes == {True, False}


@each_with_a_reach
def test_an_upgrade_leaves_lit_channels_on_the_old_fibres(mix, seeds=range(1)):
    for instance, wavelengths in (unequal_case(mix | {"lit"}, seed + len(mix)) for seed in seeds):
        for each in upgrades(instance, wavelengths, top=2, time_limit=1).upgrades:
            best = max(optima(each.instance, wavelengths, new_fibres(instance, each.instance)))
            assert exactly(each.value) <= best <= exactly(each.upper_bound)


def test_the_shorter_fibre_serves_the_longer_route_and_the_certificate_knows_that():
    result = exact(LINE, 1)
    assert (result.accepted, result.certified_bound) == (2, 2)
    assert {each.path: each.fibres for each in result.lightpaths} == {
        ("a", "b", "c"): (0, 0),
        ("a", "b"): (1,),
    }
    through = LINE.replace(demands=["ac", "ac"])
    assert flow_bound(through, 1).upper_bound == 1
    assert Certificate(1, length_prices=(("a", "b", 8000, 1),)).bound(through, 1) == 1
    assert Certificate(1, length_prices=(("a", "b", 11000, 1),)).bound(through, 3) == 5


@pytest.mark.parametrize(
    ("prices", "fault"),
    [
        ([("a", "b", 9000, 1)], "a price for 9000 m, but no such fibre"),
        ([("a", "b", 8000.0, 1)], "no such fibre"),
        ([("a", "b", 8000, 1), ("a", "b", 8000, 2)], "two prices for 8000 m"),
        ([("a", "b", 8000, -1)], "not a whole number"),
    ],
)
def test_a_price_on_a_length_must_keep_to_the_form(prices, fault):
    with pytest.raises(InputError, match=fault):
        Certificate(1, length_prices=tuple(prices)).bound(LINE, 1)


@pytest.mark.parametrize(
    ("lightpaths", "fault"),
    [
        ([("abc", None), ("abc", None)], "0, 1 cannot have free fibres on 'a' -> 'b' and stay"),
        ([("abc", None), ("ab", (0,))], "0, 1 cannot have free fibres"),
        ([("abc", (1, 0))], "is 102 km long, beyond the reach of 100 km"),
        ([("abc", (2, 0))], "names fibre 2 of 'a' -> 'b', outside 0 to 1"),
        ([("abc", (-1, 0))], "names fibre -1"),
        ([("abc", (0,))], "names 1 fibre for 2 hops"),
    ],
)
def test_what_is_wrong_with_the_fibres_is_named(lightpaths, fault):
    solution = [Lightpath(tuple(path), 0, fibres=fibres) for path, fibres in lightpaths]
    (violation,) = verify(LINE, solution, 1).violations
    assert fault in violation


def test_a_search_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr("maxrwa.instances.checker.fibre_choice._MOST_DEAD_ENDS", 0)
    (violation,) = verify(LINE, [(("a", "b", "c"), 0)] * 2, 1).violations
    assert "name each one's `fibres`" in violation


def test_a_solution_without_fibres_is_a_warm_start_in_either_direction():
    both = LINE.replace(
        arcs=["ab", "ba"] * 2 + ["bc", "cb"], lengths=[11, 11, 8, 8, 91, 91], bidirectional=True
    )
    start = Solution([(("b", "a"), 0), (("c", "b", "a"), 0)])
    assert [each.fibres for each in ilp(both, 1, warm_start=start).lightpaths] == [(1,), (0, 0)]


def test_where_a_lit_channel_may_be_on_either_fibre_no_optimum_is_claimed(cli):
    instance = LINE.replace(demands=["ac"], lit=[("a", "b", 0)])
    result = exact(instance, 1)
    assert (result.accepted, result.upper_bound, result.status) == (0, 1, "feasible")
    least = fewest(instance)
    assert (least.wavelengths, least.fewest.proven) == (2, False)
    (violation,) = verify(instance, [(("a", "b", "c"), 0)], 1).violations
    assert "with the lit channels on the first fibres" in violation
    save_instance(instance, "lit.json")
    assert "could lie on parallel fibres of different lengths" in cli("info", "lit.json").err


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_result_keeps_its_fibres_in_every_file(cli, folder, suffix):
    instance = LINE.replace(demands=["ac", "ac"])
    result = exact(instance, 1)
    save_instance(instance, "line.json")
    save_result(result, f"plan.{suffix}", instance)
    assert load_solution(f"plan.{suffix}") == result.solution
    checked = cli("verify", "line.json", f"plan.{suffix}", "-w", 1)
    assert ("optimal: proven" in checked.out) == (suffix != "csv")
    if suffix == "json":
        assert json.loads((folder / "plan.json").read_text())["format"] == 5
    if suffix == "csv":
        assert ",99.0," in (folder / "plan.csv").read_text()


def test_a_new_fibre_holds_no_lit_channel(folder):
    demands, lit = [Demand("a", "b", 2, modes=[Mode(3)])], [("a", "b", 0), ("a", "b", 3)]
    (upgrade,) = upgrades(Instance("ab", ["ab"], demands, lit=lit), 4).upgrades
    assert (upgrade.accepted, upgrade.upper_bound) == (1, 1)
    both = [Lightpath(("a", "b"), first, 3, 0) for first in (0, 1)]
    assert not verify(upgrade.instance, both, 4)
    save_instance(upgrade.instance, "upgraded.json")
    assert load_instance("upgraded.json") == upgrade.instance
    assert upgrade.instance.fingerprint != upgrade.instance.replace(lit=lit).fingerprint
    with pytest.raises(InputError, match="lit on a dark fibre"):
        upgrade.instance.replace(dark_fibres=[0, 1])


def test_the_warning_about_uneven_links_is_not_repeated_by_a_method():
    arcs, demands = ["ab", "ba", "bc", "cb"], [Demand("a", "c", 3, 2)]
    with pytest.warns(InputWarning, match="longer one way"):
        line = Instance("abc", arcs, demands, lengths=[8, 11, 11, 8], reach=30, bidirectional=True)
    with warnings.catch_warnings(action="error"):
        assert upgrades(line, 1).tried and fewest(line).wavelengths == 3
