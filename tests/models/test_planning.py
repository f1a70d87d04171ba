"""What a planner is told, and what a plan leaves her, against brute force under all rules."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations, pairwise, product

import pytest

from maxrwa.bench import solve
from maxrwa.heuristics import ksp_ff
from maxrwa.heuristics.building_blocks import Run, Settings, execute_and_shorten, pack
from maxrwa.instances import (
    Demand,
    InputError,
    Instance,
    Lightpath,
    Solution,
    load_instance,
    save_instance,
    save_result,
    unserved,
    verify,
)
from maxrwa.instances.checker.tracing import Tracing
from maxrwa.instances.explanations.summary import summary_with
from maxrwa.instances.explanations.unserved import shortfalls
from maxrwa.instances.problem.solution import slots_needed
from maxrwa.instances.sources.ranks import weighed_by_rank
from maxrwa.models import exact, fewest
from spectrum_support import (
    best_value,
    channels_of,
    each_of_five,
    free_channels,
    placements,
    tiny_case,
)

pytestmark = pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")


def scattered(instance, wavelengths, draw):
    """A valid solution that lies anywhere in the band."""
    free = free_channels(instance, wavelengths)
    lightpaths = []
    for number, demand in enumerate(instance.demand_list):
        options = placements(instance, demand, wavelengths)
        for option in draw.sample(options, len(options))[: 3 * demand.count]:
            is_wanted = sum(each.demand == number for each in lightpaths) < demand.count
            if is_wanted and all(free[channel] for channel in channels_of(instance, *option)):
                free.subtract(channels_of(instance, *option))
                lightpaths.append(Lightpath(*option, demand=number))
    return Solution(lightpaths)


@each_of_five
def test_lowering_keeps_the_value_and_leaves_nothing_that_could_slide_down(mix):
    for seed, wavelengths in product(range(6), (6, 70)):
        instance, _ = tiny_case(mix, seed)
        before = scattered(instance, wavelengths, random.Random(seed))
        run = Run(instance, wavelengths, Settings())
        start = pack(instance, run.network, before) if len(before) else run.best
        after = run.result("given", execute_and_shorten(run, lambda r=run, s=start: r.offer(s)))
        assert verify(instance, after).valid
        assert after.value == verify(instance, before, wavelengths).value
        if len(set(instance.arcs)) < len(instance.arcs):  # a lightpath must keep to one fibre
            continue
        for number, each in enumerate(after.lightpaths):
            others = [*after.lightpaths[:number], *after.lightpaths[number + 1 :]]
            lower = (each._replace(wavelength=first) for first in range(each.wavelength))
            assert not any(verify(instance, [*others, moved], wavelengths) for moved in lower)


def within(instance, band):
    return instance.replace(lit=[channel for channel in instance.lit if channel[2] < band])


@each_of_five
def test_compact_carries_the_same_value_in_the_lowest_band(mix):
    for seed in range(2):
        instance, wavelengths = tiny_case(mix, seed)
        result = solve(instance, wavelengths + 1, compact=True, time_limit=20)
        assert verify(instance, result).valid
        assert result.value == float(best_value(instance, wavelengths + 1))
        assert result.parameters["lowest_band"]
        if (band := slots_needed(result.solution) - 1) > 0:
            assert float(best_value(within(instance, band), band)) < result.value


def test_compact_matches_fewest_where_all_fits_and_keeps_a_hop_limit():
    instance = load_instance("nobel-germany", traffic="uniform", requests=60, widths="2,5")
    result = solve(instance, 200, compact=True)
    assert slots_needed(result.solution) == fewest(instance).wavelengths
    assert "(the lowest possible)" in str(result)
    limited = solve(instance, 200, compact=True, max_hops=2, time_limit=0.5)
    assert max(len(path) for path, _ in limited.lightpaths) == 3
    with pytest.raises(InputError, match="compact by itself"):
        solve(instance, objective="fewest", compact=True)


def fits_alone(instance, demand, wavelengths, max_hops, opened=()):
    """By trying everything, as if nothing were lit on the `opened` links."""
    ways = {way for link in opened for way in (link, link[::-1])[: 1 + instance.bidirectional]}
    unlit = instance.replace(lit=[each for each in instance.lit if each[:2] not in ways])
    free = free_channels(unlit, wavelengths)
    options = placements(instance, demand, wavelengths, max_hops)
    return any(all(map(free.get, channels_of(instance, *option))) for option in options)


@each_of_five
@pytest.mark.parametrize("max_hops", [None, 2])
def test_each_reason_agrees_with_solving_that_request_alone(mix, max_hops):
    for seed in range(12):
        instance, wavelengths = tiny_case(mix, seed)
        result = ksp_ff(instance, wavelengths, k=1, max_hops=max_hops)
        entries = shortfalls(Tracing(instance, result.solution), max_hops, wavelengths)
        for entry in entries:
            alone = instance.demand_list[entry.demand], wavelengths, max_hops
            assert fits_alone(instance, *alone) == (entry.reason == "lost to other lightpaths")
            is_shut_out = entry.reason.startswith("shut out by lit channels on ")
            if not fits_alone(instance, *alone):
                assert fits_alone(instance.replace(lit=()), *alone) == is_shut_out
            if is_shut_out:
                ends = [
                    int(word) for word in entry.reason.replace(",", "").split() if word.isdigit()
                ]
                links = list(pairwise(ends))[::2]
                assert fits_alone(instance, *alone, opened=links)
                fewer = combinations(instance.arcs, len(links) - 1)
                assert not any(fits_alone(instance, *alone, opened=some) for some in fewer)

        told = Counter()
        for entry in entries:
            told[entry.reason.partition(" on ")[0]] += entry.requested - entry.accepted
        if instance.rules:
            summary = "\n".join(summary_with(instance, result))
            assert all(f" {count}: {reason}" in summary for reason, count in told.items())


def test_a_free_block_is_found_wherever_in_a_wide_band_it_lies():
    draw = random.Random(0)
    arcs = ["ab", "bc", "cd", "ad", "ac"]
    demands = [Demand(*pair, modes=[(slots, 3)]) for pair in ("ac", "ad") for slots in range(1, 7)]
    shut_out = 0
    for _ in range(30):
        lit = [(*arc, slot) for arc in arcs for slot in range(70) if draw.random() < 0.5]
        instance = Instance("abcd", arcs, demands, lengths=[1, 1, 1, 4, 2], lit=lit)
        for entry in unserved(instance, [], wavelengths=70):
            fits = fits_alone(instance, demands[entry.demand], 70, None)
            assert fits == (entry.reason == "lost to other lightpaths")
            shut_out += not fits
    assert 50 < shut_out < 300


@pytest.mark.parametrize("reach", [None, 50])
def test_a_demand_with_no_mode_is_never_served_and_bounds_nothing(reach):
    too_fast = Demand("a", "b", modes=[], gbps=800, name="fast")
    demands = [too_fast, Demand("b", "c", modes=[(1, reach)])]
    instance = Instance("abc", ["ab", "bc"], demands, lengths=[10, 100])
    reasons = {("a", "b"): "no transceiver carries its rate"}
    if reach:
        reasons["b", "c"] = "no route within the reach"
    assert instance.unroutable == reasons
    result = exact(instance, 1)
    assert result.accepted == result.upper_bound == 2 - len(reasons)
    (violation,) = verify(instance, [Lightpath(("a", "b"), 0, demand=0)], 1).violations
    assert "cannot serve demand 'fast'" in violation


def test_a_longer_fibre_that_is_free_lets_only_a_farther_mode_through():
    demands = [Demand("a", "b", modes=[(1, reach)]) for reach in (150, 250)]
    instance = Instance("ab", ["ab", "ab"], demands, lengths=[100, 200], lit=[("a", "b", 0)])
    reasons = [entry.reason for entry in unserved(instance, [], wavelengths=1)]
    assert reasons == ["shut out by lit channels on a -> b", "lost to other lightpaths"]


@each_of_five
def test_no_number_of_lower_ranks_displaces_a_higher_one(mix):
    """Each rank and those above it get what they would get if the lower ones were not there."""
    for seed in range(3):
        given, wavelengths = tiny_case(mix, seed)
        draw = random.Random(seed)
        demands = list(given.demand_list)
        ranks = [draw.randint(1, 3) for _ in demands]
        result = exact(given.replace(demands=weighed_by_rank(demands, ranks)), wavelengths)
        got = Counter()
        for each in result.lightpaths:
            got[ranks[each.demand]] += round(10 * demands[each.demand].value)
        # No rank's tenths add up to 10,000, so these weights are apart for certain.
        apart = [
            replace(demand, value=round(10 * demand.value) * 10_000 ** (3 - rank))
            for demand, rank in zip(demands, ranks, strict=True)
        ]
        best = sum(amount * 10_000 ** (3 - rank) for rank, amount in got.items())
        assert result.status == "optimal"
        assert best == best_value(given.replace(demands=apart), wavelengths)


@each_of_five
@pytest.mark.parametrize("has_ids", [True, False])
def test_any_order_of_the_demands_verifies(mix, has_ids, folder):
    given, wavelengths = tiny_case(mix, 0)
    demands = [
        replace(demand, name=f"00{number}" if has_ids else "")
        for number, demand in enumerate(given.demand_list)
    ]
    instance = given.replace(demands=demands)
    result = exact(instance, wavelengths)
    files = ["plan.json", "plan.xlsx", "plan.csv"] if has_ids else ["plan.json", "plan.xlsx"]
    for name in files:
        save_result(result, name, instance)
    draw = random.Random(1)
    for _ in range(3):
        save_instance(given.replace(demands=draw.sample(demands, len(demands))), "sorted.json")
        for plan in (result, *files):
            verdict = verify("sorted.json", plan, wavelengths)
            assert (verdict.violations, verdict.value) == ((), result.value)
        if has_ids:
            left = [{e.name for e in unserved(each, result)} for each in (instance, "sorted.json")]
            assert left[0] == left[1]
