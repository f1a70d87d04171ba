"""What the verifier says of each claim, at the edge between true and false. No solver is used."""

import json
import random
from dataclasses import replace

import pytest

from maxrwa.instances import (
    Certificate,
    Demand,
    Instance,
    Lightpath,
    Mode,
    Solution,
    Verdict,
    verify,
)
from maxrwa.instances.checker.bounds import Bounds
from maxrwa.instances.checker.claims import Claims, Fewest
from maxrwa.instances.checker.room import room_left
from maxrwa.instances.checker.tracing import Tracing, named_solution
from maxrwa.instances.checker.verification import verify_claims
from maxrwa.instances.problem import totals
from spectrum_support import (
    channels_of,
    each_of_five,
    first_fit,
    free_channels,
    placements,
    tiny_case,
)

LINK = Instance("ab", ["ab"], {("a", "b"): 3})
VALUED = LINK.replace(demands=[Demand("a", "b", 3, 5)])
FULL_PRICE = Certificate(1, (("a", "b", 1),))  # proves W


def on_the_link(count):
    return Solution((("a", "b"), wavelength) for wavelength in range(count))


def verdict(count, wavelengths, instance=LINK, **claims):
    return verify_claims(instance, on_the_link(count), wavelengths, Claims(**claims))


@pytest.mark.parametrize(
    ("claims", "violation"),
    [
        ({"accepted": 1}, None),
        ({"accepted": 2}, "claims 2 accepted, but lists 1 lightpath"),
        ({"value": 7}, None),  # it has no values, so this is the user's own remark
        ({"upper_bound": 3}, None),
        ({"upper_bound": 2}, "claims an upper bound of 2, but proves only 3"),
        ({"upper_bound": 2, "certificate": FULL_PRICE}, None),
        ({"upper_bound": 2, "solver_bound": 2}, None),
        ({"upper_bound": 2, "solver_bound": 9}, "claims an upper bound of 2, but proves only 3"),
        ({"certified_bound": 2, "certificate": FULL_PRICE}, None),
        ({"certified_bound": 2}, "claims a certified bound of 2, but proves only 3"),
        ({"solver_bound": 0}, "claims a solver's bound of 0, below its own 1"),
        ({"solver_bound": 1}, "claims to be optimal, but 'a' -> 'b' still fits on wavelength 1"),
        ({"hop_limited_bound": 1}, None),
        ({"hop_limited_bound": 0}, "claims a hop-limited bound of 0, below its own 1"),
        ({"optimal": True}, "claims to be optimal, but accepts 1 against a bound of 3"),
        (
            {"certificate": Certificate(0)},
            "certificate: the scale is 0, not a whole number ≥ 1",
        ),
    ],
)
def test_each_claim_is_checked(claims, violation):
    assert verdict(1, 2, **claims).violations == ((violation,) if violation else ())


def test_an_optimum_must_meet_its_own_upper_bound_too():
    assert verdict(2, 2, optimal=True, certificate=FULL_PRICE).optimal
    assert not verdict(2, 2, optimal=True, certificate=FULL_PRICE, upper_bound=3)
    assert verdict(0, 1, LINK.replace(demands={}), optimal=True).optimal


@pytest.mark.parametrize("claimed", [4, 6])
def test_a_claimed_value_must_be_what_the_lightpaths_bring(claimed):
    assert verdict(1, 2, VALUED, value=5).valid
    fault = f"claims a value of {claimed}, but its lightpaths bring 5"
    assert verdict(1, 2, VALUED, value=claimed).violations == (fault,)


def test_a_bound_is_never_above_all_requests():
    assert verdict(1, 9, certificate=FULL_PRICE).upper_bound == 3


@pytest.mark.parametrize(
    ("check", "lines"),
    [
        (
            lambda: verdict(2, 2, certificate=FULL_PRICE, solver_bound=2),
            ["valid: 2 requests accepted", "optimal: proven, no solution at W = 2 carries more"],
        ),
        (
            lambda: verdict(3, 5),
            [
                "valid: 3 requests accepted",
                "optimal for W = 5, as every request is accepted",
                "fewest wavelengths: not proven, a smaller W may carry them too",
            ],
        ),
        (
            lambda: verdict(2, 2, VALUED, solver_bound=10),
            [
                "valid: 2 requests accepted, with a value of 10",
                "no certificate, so nothing is proven about the optimum",
                "not checked: the solver's own bound of 10",
            ],
        ),
        (
            lambda: verdict(1, 2, certificate=FULL_PRICE),
            [
                "valid: 1 request accepted",
                "proven gap: at most 1 (50.00%) below the optimum (upper bound 2)",
            ],
        ),
        (
            lambda: verdict(3, 3, fewest=Fewest(3, True, FULL_PRICE)),
            ["valid: 3 requests accepted", "fewest wavelengths: proven, no W below 3 carries them"],
        ),
        (
            lambda: verdict(3, 3, fewest=Fewest(2, True, FULL_PRICE, solver_lower_bound=3)),
            [
                "valid: 3 requests accepted",
                "fewest wavelengths: not proven, but it takes at least 2",
                "not checked: the solver's own lower bound of 3",
            ],
        ),
    ],
)
def test_it_says_what_is_optimal(check, lines):
    assert str(check()).splitlines() == lines


def test_only_a_proven_fewest_is_optimal_for_scripts(cli, write):
    write("link.csv", "from,to\na,b\n")
    write("d.csv", "from,to,count\na,b,2\n")
    two = '"lightpaths": ' + json.dumps([{"path": ["a", "b"], "wavelength": w} for w in (0, 1)])
    proof = '"certificate": {"scale": 1, "prices": [["a", "b", 1]]}'

    def fields(more):
        result = write("r.json", f"{{{two}, {more}}}")
        found = cli("verify", "link.csv", result, "--demands", "d.csv", "--json").json
        return found["optimal"], found["fewest_proven"]

    assert fields('"wavelengths": 3') == (True, False)
    assert fields(f'"wavelengths": 3, "fewest": {{"lower_bound": 2, {proof}}}') == (False, False)
    assert fields(f'"wavelengths": 2, "fewest": {{"lower_bound": 2, {proof}}}') == (True, True)


@pytest.mark.parametrize("faults", [20, 21, 23])
def test_a_long_list_of_violations_is_cut(faults):
    many = LINK.replace(demands={("a", "b"): 99})
    found = verify_claims(many, on_the_link(1 + faults), 1, Claims())
    first, *shown = str(found).splitlines()
    assert first == f"invalid: {faults} violations" and found.value == 1 + faults
    assert shown[20:] == ([f"  and {faults - 20} more"] if faults > 20 else [])


@pytest.mark.parametrize(
    ("count", "wavelengths", "claim", "violation"),
    [
        (3, 4, Fewest(3, False, FULL_PRICE), None),
        (3, 4, Fewest(1, False, Certificate(1)), None),
        (2, 3, Fewest(3, True, FULL_PRICE), "carry every routable request, but accepts 2 of 3"),
        (3, 4, Fewest(4, True, FULL_PRICE), "but at 3 its certificate allows 3 of 3 requests"),
        (3, 3, Fewest(2, False, Certificate(1)), "but at 1 its certificate allows 3 of 3"),
        (
            3,
            4,
            Fewest(3, True, FULL_PRICE),
            "4 wavelengths are the fewest, with a lower bound of 3",
        ),
        (
            3,
            3,
            Fewest(3, False, FULL_PRICE, 4),
            "3 wavelengths are enough, with a lower bound of 4",
        ),
    ],
)
def test_each_claim_on_the_fewest_is_checked(count, wavelengths, claim, violation):
    found = verdict(count, wavelengths, fewest=claim)
    assert len(found.violations) == bool(violation) and not found.fewest_proven
    assert all(violation in each for each in found.violations)


def test_a_false_lower_bound_is_told_in_value_and_at_its_own_w():
    (fault,) = verdict(3, 4, VALUED, fewest=Fewest(4, True, FULL_PRICE)).violations
    assert fault.endswith("at 3 its certificate allows 15 of 15 in value")


def test_a_bound_that_is_remembered_answers_as_a_new_one_does():
    bounds = Bounds(LINK)
    assert [bounds.are_too_few(FULL_PRICE, w) for w in (2, 3, 2, 3)] == [True, False] * 2
    assert [bounds.of(FULL_PRICE, w) for w in (2, 3)] == [2, 3]
    assert [bounds.are_too_few(FULL_PRICE, w) for w in (2, 3)] == [True, False]


@pytest.mark.parametrize("named", [0, None])
@pytest.mark.parametrize("whose", ["the mode's", "all"])
def test_a_reach_holds_to_the_metre(whose, named):
    def is_valid(km):
        modes = [Mode(1, 100 if whose == "the mode's" else 900)]
        line = Instance("ab", ["ab"], [Demand("a", "b", modes=modes)], lengths=[km])
        line = line.replace(reach=100 if whose == "all" else None)
        return verify(line, [Lightpath(("a", "b"), 0, demand=named)], 1).valid

    assert is_valid(100)
    assert not is_valid(100.001)


@each_of_five
def test_room_is_left_just_where_one_more_lightpath_fits(mix):
    for seed in range(10):
        instance, wavelengths = tiny_case(mix, seed)
        placed = first_fit(instance, wavelengths, seed=0, time_limit=None)
        kept = [each for each in placed if random.Random(f"{seed} {each}").random() < 0.8]
        free = free_channels(instance, wavelengths)
        for each in kept:
            free.subtract(channels_of(instance, *each, each.slots))
        fitting = {
            (frozenset((demand.source, demand.target)), option[1])
            for number, demand in enumerate(instance.demand_list)
            if sum(each.demand == number for each in kept) < demand.count
            for option in placements(instance, demand, wavelengths)
            if all(free[channel] for channel in channels_of(instance, *option))
        }
        room = room_left(Tracing(instance, Solution(kept)), wavelengths)
        assert (frozenset(room[0]), room[1]) in fitting if fitting else room is None


def test_naming_gives_each_lightpath_its_demand_and_changes_nothing_else():
    mixed = Solution([Lightpath(("a", "b"), 0, demand=0), Lightpath(("a", "b"), 1)])
    assert [each.demand for each in named_solution(VALUED, mixed)] == [0, 0]
    plain = on_the_link(2)
    assert named_solution(LINK, plain) is plain


def test_a_verdict_made_by_hand_counts_its_lightpaths():
    found = replace(verdict(2, 2), value=0)
    assert found.value == 2 and replace(found, value=0, violations=("bad",)).value == 0
    assert Verdict(2, ()).value == 2 and str(Verdict(2, (), 2)).endswith("carry them too")


LINE = Instance("abc", ["ab", "bc"], {("a", "c"): 1}, lengths=[1, 1])


def violations(instance, *lightpaths, wavelengths=4, **claims):
    given = Solution(Lightpath(tuple(path), *rest) for path, *rest in lightpaths)
    return verify_claims(instance, given, wavelengths, Claims(**claims)).violations


def test_a_lightpath_may_end_on_the_last_slot_and_no_further():
    wide = LINE.replace(demands=[Demand("a", "c", modes=[Mode(2)])])
    assert not violations(wide, ("abc", 2, 2))
    assert "past the band's edge" in violations(wide, ("abc", 3, 2))[0]


def test_a_route_may_have_just_as_many_hops_as_its_limit():
    assert not violations(LINE, ("abc", 0), max_hops=2)
    assert "has 2 hops, beyond" in violations(LINE, ("abc", 0), max_hops=1)[0]


@pytest.mark.parametrize("path", ["xbc", "abx"])
def test_an_unknown_end_is_one_violation(path):
    assert violations(LINE, (path, 0)) == ("lightpath 0 names the unknown node 'x'",)


def test_a_w_too_large_to_solve_for_can_still_be_verified():
    assert not violations(LINK.replace(arcs=["ab"] * 6000), ("ab", 9999), wavelengths=10_000)


def test_no_room_is_left_on_a_route_one_metre_beyond_the_reach():
    def has_room(reach):
        arcs, lengths = ["ac", "ab", "bc"], [1, 1, 1]
        triangle = Instance("abc", arcs, {("a", "c"): 2}, lengths=lengths, reach=reach)
        return room_left(Tracing(triangle, Solution([(("a", "c"), 0)])), 1) is not None

    assert has_room(2) and not has_room(1.999)


def test_no_room_is_left_on_a_parallel_fibre_that_is_too_long():
    pair = Instance("ab", ["ab", "ab"], {("a", "b"): 2}, lengths=[1, 9], reach=5)
    assert room_left(Tracing(pair, on_the_link(1)), 1) is None
    assert room_left(Tracing(pair.replace(lit=[("a", "b", 0)]), Solution()), 1) is None


def test_an_unnamed_lightpath_takes_what_the_named_ones_leave():
    two = LINK.replace(demands=[Demand("a", "b", 1, 9), Demand("a", "b"), Demand("a", "b")])
    mixed = Solution([Lightpath(("a", "b"), 0, demand=0), Lightpath(("a", "b"), 1)])
    assert [each.demand for each in named_solution(two, mixed)] == [0, 1]


def test_a_pair_that_is_served_too_often_is_one_violation():
    assert len(verdict(4, 4, VALUED).violations) == 1
    other = LINE.replace(demands=[Demand("a", "c", value=2)])
    assert len(violations(other, ("ab", 0))) == 1


@pytest.mark.parametrize(
    ("reaches", "fault"), [((1, 1.5), "beyond the reach of 1.5 km"), ((1, None), "serve in full")]
)
def test_a_lightpath_that_fits_no_demand_is_judged_by_the_farthest(reaches, fault):
    line = LINE.replace(demands=[Demand("a", "c", modes=[Mode(1, km)]) for km in reaches])
    assert fault in violations(line, ("abc", 0), ("abc", 1))[-1]


def test_the_totals_of_an_instance():
    demands = [Demand("a", "c", 2, 2.5), Demand("a", "c", 3, 1, [Mode(1, 1)])]
    line = LINE.replace(demands=demands, origin={"lit": "lit old.csv"})
    fields = totals.result_fields(line)
    assert (totals.routable_requests(line), totals.routable_units(line)) == (2, 10)
    assert (fields["requests"], fields["requested_value"], fields["lit_from"]) == (5, 8, "old.csv")
    assert totals.result_fields(LINE)["requested_value"] is None
