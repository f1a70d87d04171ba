"""The prices of a fractional routing, and the first solutions that are made of it."""

import time
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

from maxrwa.heuristics import local_search
from maxrwa.heuristics.annealing.leaps import leapers
from maxrwa.heuristics.building_blocks import FractionalRouting, Run, Settings, guidance_for
from maxrwa.heuristics.engine import dijkstra
from maxrwa.heuristics.engine.dijkstra import costs_to_targets
from maxrwa.heuristics.engine.packed import empty_solution
from maxrwa.heuristics.engine.packing import unpack
from maxrwa.heuristics.engine.prices import bound_in_units
from maxrwa.heuristics.greedy.balanced import with_the_rest_on_top
from maxrwa.instances import Instance, generate, load_instance, verify
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.instances.problem.totals import to_units
from maxrwa.models import exact, fewest, flow_bound
from maxrwa.models.catalogue import FOR_FEWEST
from maxrwa.models.stages.certificates.whole_prices import single_nodes, whole_prices
from maxrwa.models.stages.fewest import descent
from maxrwa.models.stages.fewest.lower_bound import LowerBound
from spectrum_support import best_value, each_of_five, tiny_case

STAR = Instance("oabc", both_ways(["oa", "ob", "oc"]), [("a", "b"), ("b", "c"), ("c", "a")] * 9)


def germany(**options):
    flex = {"modulations": "standard", "rates": "100,200,400", "guard": 1}
    return load_instance("sndlib/germany50", traffic="uniform", requests=300, **flex, **options)


def settled(instance, wavelengths, rounds=30):
    run = Run(instance, wavelengths, Settings())
    fractional = FractionalRouting(run.network, wavelengths, run.halt)
    fractional.improve(rounds)
    return run, fractional


@pytest.mark.parametrize("seed", range(3))
def test_a_few_rounds_come_near_the_flow_lp(seed):
    instance = generate("random", 25, traffic="uniform", requests=900, seed=seed)
    run, fractional = settled(instance, 12, rounds=12)
    lp_value = flow_bound(instance, 12).lp_value
    assert lp_value - 1e-6 <= fractional.prices.bound(run.network, 12, run.halt) < 1.005 * lp_value


def test_a_node_of_three_links_lets_one_lightpath_a_wavelength_pass():
    run, fractional = settled(STAR.replace(bidirectional=True), 4)
    assert bound_in_units(run.network, fractional.prices.bound(run.network, 4, run.halt)) == 4


@each_of_five
def test_its_bound_holds_and_the_checker_proves_as_much(mix):
    for seed in range(3):
        instance, wavelengths = tiny_case(mix, seed)
        run, fractional = settled(instance, wavelengths)
        prices = fractional.prices
        bound = bound_in_units(run.network, prices.bound(run.network, wavelengths, run.halt))
        certificate = whole_prices(run, prices.of_resource, 10**12, single_nodes(prices))
        proven = to_units(instance, certificate.bound(instance, wavelengths))
        assert to_units(instance, float(best_value(instance, wavelengths))) <= proven <= bound


@pytest.mark.parametrize("max_hops", [None, 3])
@pytest.mark.parametrize("bidirectional", [False, True])
def test_the_rounded_flows_are_a_fair_solution(bidirectional, max_hops):
    instance = germany(bidirectional=bidirectional)
    run = Run(instance, 60, Settings(time_limit=10, max_hops=max_hops))
    solution = unpack(instance, run.network, guidance_for(run).first_solution(run.network, 60))
    assert verify(instance, solution, 60).valid
    assert max(len(path) - 1 for path, _ in solution) <= (max_hops or 50)
    assert len(solution) > (60 if max_hops else 0.6 * flow_bound(instance, 60).upper_bound)


@pytest.mark.parametrize("reach", [None, 450])
def test_where_the_reach_is_slow_the_prices_ignore_it_and_all_else_keeps_it(monkeypatch, reach):
    instance = germany(reach=reach)
    tight = flow_bound(instance, 60, time_limit=5).upper_bound
    monkeypatch.setattr(dijkstra, "_SLOW_SEARCH", 0)
    result = exact(instance, 60, iterations=10, time_limit=3)
    assert verify(instance, result).valid
    assert 0.85 * tight < result.accepted <= tight <= result.certified_bound < 1.1 * tight
    assert verify(instance, fewest(instance, time_limit=1)).valid


def test_the_search_ends_early_at_a_bound_that_the_prices_give():
    result = local_search(STAR.replace(bidirectional=True), 4, time_limit=60)
    assert (result.accepted, result.stopped_by) == (4, "bound")


@each_of_five
def test_the_rest_goes_on_top_under_any_rules(mix):
    instance, wavelengths = tiny_case(mix, 1)
    run = Run(instance, 100, Settings(time_limit=1))
    for part in (empty_solution(), guidance_for(run).first_solution(run.network, wavelengths)):
        whole = with_the_rest_on_top(run.network, part, run.halt)
        assert whole.accepted == run.routable
        assert verify(instance, unpack(instance, run.network, whole), 100).valid


def test_one_leap_comes_near_the_lower_bound():
    instance = germany(bidirectional=True)
    least = fewest(instance, "bfd").fewest.lower_bound
    run = Run(instance, 1000, Settings(time_limit=600, jobs=1))
    run.needs_solution = False
    kept = []
    (leaper,) = leapers(run, least, kept.append)
    leaper.leap(least, 2)
    used = [int(solution.ends(run.network).max()) for solution in kept]
    assert min(used) < 1.1 * least < fewest(instance, "bfd").wavelengths
    best = unpack(instance, run.network, kept[np.argmin(used)])
    assert len(best) == 300 and verify(instance, best, min(used)).valid


def test_leaps_wait_for_a_bound_to_aim_at(monkeypatch):
    raise_at_once = LowerBound.raise_at_once
    aims = []

    def late(bound, first):
        time.sleep(0.5)
        raise_at_once(bound, first)

    def spying(run, least, keep):
        aims.append(least)
        return leapers(run, least, keep)

    monkeypatch.setattr(LowerBound, "raise_at_once", late)
    monkeypatch.setattr(descent, "leapers", spying)
    result = fewest(germany(bidirectional=True), time_limit=3)
    assert aims[0] > 0.8 * result.fewest.lower_bound


def test_leaps_get_new_prices_once_the_bound_has_risen_far(monkeypatch):
    run = Run(STAR, 1, Settings(time_limit=60))
    steps = descent.Descent(run, FOR_FEWEST["local-search"], {})
    steps.used = 200
    steps.bound.certified = 100
    later_bounds = iter([101, 150, 151, 196])
    aims = []

    def leap(least, seconds):
        steps.used -= 1
        steps.bound.certified = next(later_bounds)

    def spying(run, least, keep):
        aims.append(least)
        return [SimpleNamespace(leap=leap)]

    monkeypatch.setattr(descent, "leapers", spying)
    steps._leap()
    assert aims == [100, 150]


def test_a_large_network_of_short_routes_is_priced_under_its_reach():
    sparse = generate("random", 1000, traffic="uniform", requests=5000)
    grid = generate("grid", "25x40", traffic="uniform", requests=5000)
    for instance, is_slow in ((sparse, False), (grid, True)):
        km = [1 + sum(map(hash, arc)) % 2 for arc in instance.arcs]
        with warnings.catch_warnings(action="ignore"):  # some are out of reach
            run = Run(instance.replace(lengths=km, reach=60 if is_slow else 12), 1, Settings())
        assert run.network.metres.any()
        assert dijkstra.is_slowed_by_reach(run.network) is is_slow


def test_even_costs_give_the_distances_that_a_search_finds():
    one_way = Instance("abcd", ["ab", "bc", "ca", "cd"], ["ad", "ba"])
    run = Run(one_way, 1, Settings())
    even = costs_to_targets(run.network, np.full(4, 0.5), run.halt)
    searched = costs_to_targets(run.network, 0.5 + 1e-12 * np.arange(4), run.halt)
    assert even[0].tolist() == [0, 1, 0.5, np.inf]
    assert even.tolist() == searched.tolist()
