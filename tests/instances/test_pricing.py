"""A certificate's formula at its edges, against the one that lists every route."""

import random
from fractions import Fraction

import pytest

from maxrwa.instances import Certificate, Demand, InputError, Instance, Mode
from maxrwa.instances.checker.pricing import Pricing
from maxrwa.instances.problem import distances as searches
from maxrwa.instances.problem import goal_search
from maxrwa.instances.problem.demand_table import DemandTable
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.instances.problem.terms import terms_of
from maxrwa.instances.problem.totals import to_units, to_value
from maxrwa.models.methods.upgrades import with_one_more
from spectrum_support import any_certificate, best_value, by_the_formula, each_of_five, tiny_case


def pricing(certificate, instance, wavelengths):
    return Pricing(certificate, instance, wavelengths, lambda: None)


@each_of_five
def test_the_bound_is_the_formula(mix):
    for seed in range(8, 20):
        instance, wavelengths = tiny_case(mix, seed)
        certificate = any_certificate(instance, wavelengths, random.Random(seed))
        bound = Fraction(str(certificate.bound(instance, wavelengths)))
        assert bound == by_the_formula(certificate, instance, wavelengths)


def test_an_odd_set_gives_its_price_back_for_each_slot():
    demands = [Demand("a", "b", modes=[Mode(3)])]
    link = Instance("ab", both_ways(["ab"]), demands, bidirectional=True)
    assert Certificate(1, odd_sets=((("a",), 10),), channel_prices=()).bound(link, 3) == 1


def test_a_route_that_costs_just_less_than_a_fractional_value_still_gains():
    link = Instance("ab", ["ab"], [Demand("a", "b", 5, 2.5)])
    assert Certificate(1, (("a", "b", 2),)).bound(link, 1) == 2.5


def test_the_reach_of_all_caps_that_of_a_mode():
    demands = [Demand("a", "c", 2, modes=[Mode(1, 900)])]
    detour = Instance("abc", ["ac", "ab", "bc"], demands, lengths=[100, 100, 100])
    direct_is_dear = Certificate(1, (("a", "c", 1),))
    assert direct_is_dear.bound(detour, 1) == 3
    assert direct_is_dear.bound(detour.replace(reach=200), 1) == 3
    assert direct_is_dear.bound(detour.replace(reach=199.999), 1) == 1


def test_the_reach_of_all_caps_a_mode_beside_one_that_has_none():
    demands = [Demand("a", "c", modes=[Mode(1, 900)]), Demand("a", "b")]
    line = Instance("abc", ["ab", "bc"], demands, lengths=[100, 100], reach=150)
    assert Certificate(1).bound(line, 9) == 1


def test_a_fibre_that_opens_a_wavelength_may_carry_the_dearest_request():
    demands = [Demand("a", "b", 1, 10), Demand("a", "b", 1, 1)]
    full = Instance("ab", ["ab"], demands, lit=[("a", "b", 0)])
    prices = pricing(Certificate(3, channel_prices=()), full, 1)
    assert (prices.total(), prices.rise_with_one_more([("a", "b")])) == (0, 3 * 10)


@each_of_five
def test_the_rise_with_one_more_fibre_bounds_that_upgrade(mix):
    for seed in range(3):
        instance, wavelengths = tiny_case(mix, seed)
        certificate = any_certificate(instance, wavelengths, random.Random(seed))
        prices = pricing(certificate, instance, wavelengths)
        upgraded = with_one_more(instance, instance.arcs[0])
        rise = prices.rise_with_one_more(upgraded.arcs[len(instance.arcs) :])
        most = to_value(instance, int((prices.total() + rise) // prices.unit))
        assert Fraction(str(most)) >= best_value(upgraded, wavelengths)
        if certificate.channel_prices is None:
            assert prices.total() + rise == pricing(certificate, upgraded, wavelengths).total()


def test_a_price_on_a_length_is_paid_on_just_those_fibres():
    pair = Instance("ab", ["ab", "ab"], {("a", "b"): 4}, lengths=[1, 2], reach=5)
    by_length = ("a", "b", 1000, 5), ("a", "b", 2000, 3)
    prices = pricing(Certificate(20, (("a", "b", 1),), length_prices=by_length), pair, 1)
    assert prices.total() == 2 * 1 + 5 + 3 + 4 * (20 - 1 - 3)
    assert prices.rise_with_one_more([("a", "b")]) == 1 + 3


def test_one_more_fibre_adds_the_prices_of_its_open_channels():
    link = Instance("ab", ["ab"], {("a", "b"): 4})
    prices = pricing(Certificate(9, channel_prices=(("a", "b", 1, 4),)), link, 3)
    assert prices.rise_with_one_more([("a", "b")]) == 4


def test_a_wider_mode_counts_only_if_it_reaches_further():
    def widths(reach_of_the_wider):
        demand = Demand("a", "b", modes=[Mode(1, 5), Mode(2, reach_of_the_wider)])
        (terms,) = terms_of(DemandTable.of_demands([demand], {("a", "b")}), 9000, [1000])
        return [slots for slots, _ in terms.modes]

    assert (widths(5), widths(5.001)) == ([1], [1, 2])


def test_too_few_means_strictly_below_all_requests_with_or_without_the_reach():
    detour = Instance("abc", ["ac", "ab", "bc"], {("a", "c"): 2}, lengths=[100] * 3)
    direct_is_dear = Certificate(2, (("a", "c", 2),))

    def are_too_few(instance, wavelengths):
        return pricing(direct_is_dear, instance, wavelengths).shows_too_few()

    near = detour.replace(reach=100)
    assert are_too_few(near, 1)
    assert not are_too_few(near, 2)
    assert not are_too_few(detour, 1)


@pytest.mark.parametrize(
    ("certificate", "fault"),
    [
        (Certificate(0), "the scale is 0, not a whole number ≥ 1"),
        (Certificate(1, (("a", "b", -1),)), "'a' -> 'b' is -1, not a whole number ≥ 0"),
        (Certificate(1, (("a", "b", 0.5),)), "'a' -> 'b' is 0.5, not a whole number ≥ 0"),
        (Certificate(1, odd_sets=((("a",), -1),)), "an odd set is -1, not a whole number ≥ 0"),
        (Certificate(1, odd_sets=((("x",), 1),)), "the unknown node 'x'"),
        (Certificate(1, channel_prices=(("a", "b", 2, 1),)), "wavelength 2, outside 0 to 1"),
        (Certificate(1, channel_prices=(("a", "b", 0.0, 1),)), "wavelength 0.0, outside"),
        (Certificate(1, length_prices=(("a", "b", 5, 1),)), "5 m, but no such fibre"),
    ],
)
def test_a_price_that_breaks_a_rule_is_named(certificate, fault):
    link = Instance("ab", both_ways(["ab"]), ["ab"], bidirectional=True)
    with pytest.raises(InputError, match=fault):
        certificate.bound(link, 2)


def test_a_value_between_two_units_is_rounded_up():
    halves = Instance("ab", ["ab"], [Demand("a", "b", 1, 0.5), Demand("a", "b", 1, 2)])
    assert [to_units(halves, value) for value in (0, 0.5, 0.6, 1)] == [0, 1, 2, 2]


def least_by_listing(arcs, source, target, reach):
    def costs(node, seen, metres):
        if node == target:
            yield 0
            return
        for tail, head, cost, length in arcs:
            if tail == node and head not in seen and (reach is None or metres + length <= reach):
                yield from (cost + rest for rest in costs(head, {*seen, head}, metres + length))

    return min(costs(source, {source}, 0), default=None)


def assert_least_costs_are_those_of_the_best_routes(longest):
    for draw in map(random.Random, range(60)):
        ends = [draw.sample(range(5), 2) for _ in range(12)]
        arcs = [(*pair, draw.randint(0, 4), draw.randint(0, longest)) for pair in ends]
        goals = [(target, reach) for target in range(6) for reach in (0, 2, 3, 5)]
        wanted = {source: draw.choices(goals, k=draw.randint(1, 12)) for source in range(6)}
        below = draw.randint(1, 8)
        found = dict(searches.least_costs(arcs, wanted, below))
        for source, own in wanted.items():
            least = {goal: least_by_listing(arcs, source, *goal) for goal in own}
            assert found[source] == {g: c for g, c in least.items() if c is not None and c < below}


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("longest", [0, 3])
def test_least_costs_are_those_of_the_best_route(monkeypatch, longest, is_compiled):
    monkeypatch.setattr(searches, "_MOST_PYTHON_WORK", 0 if is_compiled else 10**9)
    assert_least_costs_are_those_of_the_best_routes(longest)


def test_a_search_goes_on_rightly_after_each_checkpoint(monkeypatch):
    monkeypatch.setattr(goal_search, "_STEPS_BETWEEN_CHECKPOINTS", 1)
    assert_least_costs_are_those_of_the_best_routes(3)


@pytest.mark.parametrize(
    ("cost", "metres", "reach"), [(2**53, 0, 0), (2**63, 1, 2), (1, 2**63, 2), (1, 1, 2**64)]
)
def test_numbers_too_large_for_the_machine_are_added_exactly(monkeypatch, cost, metres, reach):
    monkeypatch.setattr(searches, "_MOST_PYTHON_WORK", 0)
    arcs = [(0, 1, cost, metres), (1, 2, 1, metres)]
    found = dict(searches.least_costs(arcs, {0: [(2, reach)]}, cost + 2))
    assert found == {0: {(2, reach): cost + 1} if 2 * metres <= reach else {}}


def test_one_reach_too_large_for_the_machine_is_enough_to_search_exactly(monkeypatch):
    monkeypatch.setattr(searches, "_MOST_PYTHON_WORK", 0)
    found = dict(searches.least_costs([(0, 1, 3, 2)], {0: [(1, 1), (1, 2**64)]}, 9))
    assert found == {0: {(1, 2**64): 3}}


def test_the_pairs_with_no_route_are_those_that_no_search_reaches():
    for draw in map(random.Random, range(60)):
        arcs = [tuple(draw.sample(range(4), 2)) for _ in range(draw.randint(1, 8))]
        pairs = [(s, t) for s in range(4) for t in range(4) if s != t]
        priced = [(*arc, 0, 0) for arc in arcs]
        apart = [pair for pair in pairs if least_by_listing(priced, *pair, None) is None]
        assert searches.disconnected(range(4), arcs, pairs) == apart


@pytest.mark.parametrize(("most", "found"), [(6, False), (7, True), (float("inf"), True)])
def test_a_shortest_route_may_be_just_as_long_as_the_most(most, found):
    metres = {("a", "b"): 3, ("b", "c"): 4}
    shortest = searches.shortest_metres(tuple("abc"), metres, [("a", "c")], most)
    assert shortest == ({("a", "c"): 7} if found else {})
