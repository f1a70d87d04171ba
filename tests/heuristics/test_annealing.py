import math
from dataclasses import asdict, replace
from itertools import pairwise

import numpy as np
import pytest

from maxrwa.heuristics import local_search
from maxrwa.heuristics.annealing import chains, peeling
from maxrwa.heuristics.annealing.chains import Chain, guidance_for
from maxrwa.heuristics.annealing.cooling import Cooling
from maxrwa.heuristics.annealing.costs import make_costs
from maxrwa.heuristics.annealing.moves import Mover
from maxrwa.heuristics.annealing.parameters import DEFAULTS
from maxrwa.heuristics.annealing.schedule import Schedule
from maxrwa.heuristics.annealing.worths import HOTTEST, Worths
from maxrwa.heuristics.engine.fractional import FractionalRouting
from maxrwa.heuristics.engine.jit import random_state
from maxrwa.heuristics.engine.options import Settings
from maxrwa.heuristics.engine.run import Run
from maxrwa.instances import InputError, Instance, generate, verify
from maxrwa.models import flow_bound

MESH = generate("random", 16, traffic="uniform", requests=900, seed=2)


def cool(rounds, freezing):
    """On a made-up network, whose rate of upheavals is 0.1% at `freezing`. A record a round."""
    cooling, records = Cooling(DEFAULTS), []
    for left in reversed(range(rounds)):
        rate = min(1, 0.001 * (cooling.temperature / freezing) ** 6)
        now = {"rate": rate, "wanted": cooling.wanted_rate, "temperature": cooling.temperature}
        records.append(now | {"ended": cooling.advance(rate, left)})
    return records


def ends(records):
    return [number + 1 for number, record in enumerate(records) if record["ended"]]


@pytest.mark.parametrize("rounds", [1, 5, 8, 9, 100, 3000])
def test_the_last_cooling_ends_with_the_budget(rounds):
    assert ends(cool(rounds, 0.05))[-1] == rounds


def test_coolings_get_longer_and_the_last_has_most_of_the_budget():
    lengths = [end - start for start, end in pairwise([0, *ends(cool(3000, 0.05))])]
    assert len(lengths) > 5 and lengths[-1] > 0.75 * 3000
    assert all(longer > 1.4 * shorter for shorter, longer in pairwise(lengths))


@pytest.mark.parametrize("freezing", [0.01, 0.05, 0.3])
def test_the_thermostat_finds_any_networks_temperatures(freezing):
    records = cool(3000, freezing)
    last = records[ends(records)[-2] :]
    assert (last[0]["wanted"], last[-1]["wanted"]) == pytest.approx(
        (DEFAULTS.hot, DEFAULTS.cold), rel=0.01
    )
    assert all(abs(math.log(each["rate"] / each["wanted"])) < 0.2 for each in last[300:])


@pytest.mark.parametrize("freezing", [1e-9, 1e9])
def test_the_temperature_keeps_within_what_lanes_can_hold(freezing):
    assert all(0.001 < each["temperature"] <= HOTTEST for each in cool(500, freezing))


@pytest.mark.parametrize("wavelengths", [1, 16, 17, 24, 25, 80, 5000])
def test_batches_cover_all_but_the_last_wavelengths_from_the_top(wavelengths):
    peeled = [w for batch in peeling.batches(wavelengths) for w in reversed(batch)]
    assert peeled == list(range(wavelengths - 1, 15, -1))


@pytest.mark.parametrize("gain, peelings", [(-5, 1), (5, 2)])
def test_the_rest_of_the_budget_goes_to_peeling_only_if_its_trial_wins(monkeypatch, gain, peelings):
    kept = []

    def peel(schedule, seconds):
        kept.append(seconds)
        schedule.value += gain
        yield True

    monkeypatch.setattr(Schedule, "_peel", peel)
    assert local_search(generate("random", 30, seed=1), 17, iterations=80).iterations == 80
    assert len(kept) == peelings and kept[0] > 0 and kept[1:] in ([], [0])


@pytest.mark.parametrize("bidirectional", [False, True])
@pytest.mark.parametrize("requests", [500, 1200])
def test_peeling_alone_gives_a_good_solution_around_lit_channels(bidirectional, requests):
    instance = generate("random", 16, traffic="uniform", requests=requests, seed=2)
    if bidirectional:
        pairs = {(s, t): count for (s, t), count in instance.demands.items() if s < t}
        instance = instance.replace(demands=pairs, bidirectional=True)
    links = [(u, v) for u, v in instance.arcs if u < v]
    instance = instance.replace(lit=[(*link, 7 * n % 36) for n, link in enumerate(links)])
    run = Run(instance, 36, Settings(iterations=40))
    run.ceiling = flow_bound(instance, 36).upper_bound
    for _ in Schedule(run, run.network, guidance_for(run), 40, random_state(0))._peel(0):
        pass
    assert verify(instance, run.best_solution(), 36).valid
    assert run.best.accepted >= 0.97 * local_search(instance, 36, iterations=40).accepted


def test_on_one_wavelength_the_prices_go_on_until_the_routes_have_spread():
    grid = generate("grid", "15x15", traffic="uniform", requests=90)
    paths = grid.replace(bidirectional=True, opposite_demands="sum")
    run = Run(paths, 1, Settings(iterations=1))
    bound = guidance_for(run).prices.bound(run.network, 1, run.halt)
    assert bound < 1.05 * flow_bound(paths, 1).lp_value


def test_on_one_wavelength_the_prices_of_a_bound_settle():
    grid = generate("grid", "20x20", traffic="uniform", requests=120)
    paths = grid.replace(bidirectional=True, opposite_demands="sum")
    run = Run(paths, 1, Settings())
    fractional = FractionalRouting(run.network, 1, run.halt)
    fractional.improve(48)
    bound = fractional.prices.bound(run.network, 1, run.halt)
    assert bound < 1.3 * local_search(paths, 1, iterations=5).accepted


def test_a_chain_seeks_just_the_wanted_requests():
    run = Run(MESH, 30, Settings(time_limit=30))
    run.needs_solution, wanted = False, run.network.requests // 3
    Chain(run, guidance_for(run), wanted=wanted).run()
    assert np.bincount(run.best.routes.mode, minlength=len(wanted)).tolist() == wanted.tolist()


def test_a_chain_remembers_its_best_when_peeling_begins_anew(monkeypatch):
    def rounds(schedule):
        for schedule.value in (7, 3):
            schedule.rounds_left -= 1
            yield True

    monkeypatch.setattr(Schedule, "rounds", rounds)
    run = Run(MESH, 4, Settings())
    chain = Chain(run, guidance_for(run), rounds=2)
    chain.run()
    assert chain.best_value == 7


def test_a_chain_pauses_once_a_cooling_has_brought_nothing():
    run = Run(MESH, 4, Settings(iterations=1000))
    (chain,) = chains.chains(run, guidance_for(run))
    chain.run(patience=0)
    assert run.iterations == 8 and chain.has_rounds_left


def test_crowding_prices_a_fibre_before_it_is_full():
    run = Run(Instance("ab", ["ab"], {("a", "b"): 9}), 10, Settings())
    fractional = FractionalRouting(run.network, 10, run.halt)
    fractional.improve(100)
    assert fractional.prices.of_resource[0] < 1e-4
    fractional.improve(100, 0.04, 0.01)
    assert fractional.prices.of_resource[0] == pytest.approx(0.09, rel=0.01)


def test_a_dear_route_within_the_reach_never_takes_a_closed_channel():
    arcs, lit = ["ab", "ad", "bc", "dc"], [("a", "b", w) for w in range(32)]
    instance = Instance("abcd", arcs, {("a", "c"): 3}, lengths=[1, 9, 1, 9], reach=2, lit=lit)
    run, zero = Run(instance, 32, Settings()), np.zeros(1, np.float32)
    costs = make_costs(run.network, np.array([1.0, 0, 1, 0]), 0.01, None, run.halt)
    worths = Worths(costs.cheapest, zero + 1, zero.copy(), 3.0, 1.0, 1.0, 1.0, 100.0)
    mover = Mover(run.network, 32, costs, worths, zero, run.best, random_state(0))
    mover.run(10_000, HOTTEST, 3, run.halt)
    assert mover.best_accepted == 0


@pytest.mark.parametrize("name", asdict(DEFAULTS))
def test_each_parameter_changes_the_search_and_is_recorded(name):
    changed = replace(DEFAULTS, **{name: 3 * getattr(DEFAULTS, name)})
    hard = generate("random", 40, traffic="uniform", requests=900)
    plain, other = (local_search(hard, 12, iterations=12, **asdict(p)) for p in (DEFAULTS, changed))
    assert plain.solution != other.solution
    assert other.parameters == asdict(changed) | {"iterations": 12}


@pytest.mark.parametrize(
    "given, message",
    [
        ({"hot": 0}, "hot must be a number above 0"),
        ({"slack": "wide"}, "slack must be a number above 0"),
        ({"premium": math.nan}, "premium must be a number above 0"),
        ({"softness": 2}, "softness must be from 0.000001 to 1, not 2"),
        ({"detour": 1e9}, "detour must be from 0.000001 to 100"),
        ({"cold": 0.5}, "cold must be at most hot"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(given, message):
    with pytest.raises(InputError, match=message):
        local_search(MESH, 8, **given)


@pytest.mark.parametrize("value", [1e-6, 1])
def test_extreme_parameters_still_give_a_valid_solution(value):
    result = local_search(MESH, 20, iterations=100, **dict.fromkeys(asdict(DEFAULTS), value))
    assert result.accepted > 0 and verify(MESH, result).valid
