"""Routes are shortened until no lightpath has a shorter one by itself."""

import random
from itertools import pairwise
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import local_search
from maxrwa.heuristics.building_blocks import Run, Settings, execute_and_shorten, pack
from maxrwa.heuristics.engine import shortening
from maxrwa.instances import Instance, Solution, generate, verify
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.models import exact, fewest
from support import allowed_paths, each_mix, ruled_instances, shorter_route


def shortened(instance, solution, wavelengths, **options):
    run = Run(instance, wavelengths, Settings(**options))
    remarks = execute_and_shorten(run, lambda: run.offer(pack(instance, run.network, solution)))
    return run.result("given", remarks)


def wasteful(instance, wavelengths, max_hops, draw):
    """Each request on its longest route that fits, among a few wavelengths."""
    lightpaths = []
    for pair in instance.requests:
        paths = sorted(allowed_paths(instance, *pair, max_hops), key=len, reverse=True)
        options = ((p, w) for p in paths for w in draw.sample(wavelengths, len(wavelengths)))
        fitting = (o for o in options if verify(instance, [*lightpaths, o], max(wavelengths) + 1))
        lightpaths += filter(None, [next(fitting, None)])
    return Solution(lightpaths)


@each_mix
@settings(max_examples=25)
@given(st.data(), st.sampled_from([[0], [0, 1], [1, 64]]), st.sampled_from([None, 2, 3]))
def test_it_keeps_every_request_and_leaves_no_shorter_route(mix, data, wavelengths, max_hops):
    instance, count = data.draw(ruled_instances(*mix, 1)), wavelengths[-1] + 1
    if not mix[1] and data.draw(st.booleans()):
        instance = instance.replace(lengths=())
    before = wasteful(instance, wavelengths, max_hops, random.Random(0))
    lowered = shortened(instance, before, count, max_hops=max_hops)
    with mock.patch.object(shortening, "repacked", lambda network, solution, *_: solution):
        unlowered = shortened(instance, before, count, max_hops=max_hops)
    for after in (lowered, unlowered):
        assert verify(instance, after).valid
        assert [{p[0], p[-1]} for p, _ in after.lightpaths] == [{p[0], p[-1]} for p, _ in before]
    assert shorter_route(instance, unlowered.lightpaths, count, max_hops) is None
    is_band_full = any(wavelength == count - 1 for _, wavelength in lowered.lightpaths)
    assert not (is_band_full and shorter_route(instance, lowered.lightpaths, count, max_hops))


@each_mix
def test_the_searching_methods_end_with_short_routes(mix):
    draw, grid = random.Random(1), generate("grid", "3x3", traffic="uniform", requests=40)
    instance = grid.replace(
        lengths=[km for _ in grid.arcs[::2] for km in [draw.randint(10, 99)] * 2],
        bidirectional=mix[0],
        reach=260 if mix[1] else None,
        lit=[(*arc, draw.randrange(4)) for arc in grid.arcs[::4] if mix[2]],
    )
    found = exact(instance, 4, time_limit=0.3), local_search(instance, 5, iterations=2)
    for result in (*found, fewest(instance, time_limit=0.3)):
        assert shorter_route(instance, result.lightpaths, result.wavelengths) is None
    start = wasteful(instance, [0, 1, 2, 3], None, draw)
    assert shorter_route(instance, start.lightpaths, 4)


@pytest.mark.parametrize(("max_hops", "route"), [(None, "abcde"), (3, "acde"), (1, "ae")])
def test_under_a_hop_limit_a_longer_way_to_a_node_may_be_the_one_to_go_on_from(max_hops, route):
    links = {"ab": 1, "bc": 1, "ac": 5, "cd": 1, "de": 1, "ae": 99}
    lengths = [km for km in links.values() for _ in range(2)]
    instance = Instance("abcde", both_ways(links), ["ae"], lengths=lengths)
    result = shortened(instance, Solution([(["a", "e"], 0)]), 1, max_hops=max_hops)
    assert "".join(result.lightpaths[0].path) == route


def test_one_move_makes_room_for_the_next_on_another_word_of_wavelengths():
    links = {"ab": 1, "bc": 1, "ac": 1, "ad": 5, "db": 5}
    lit = [(*arc, w) for arc in ("ab", "bc") for w in range(70) if w != 66]
    instance = Instance("abcd", links, ["ab", "ac"], lengths=links.values(), lit=lit)
    result = shortened(instance, Solution([(list("adb"), 0), (list("abc"), 66)]), 70)
    assert [[*pairwise(path)] for path, _ in result.lightpaths] == [[("a", "b")], [("a", "c")]]


def test_when_the_time_runs_out_it_says_so_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(Run, "halt_when", lambda run, stop: ~(run.halt & False))
    ring = generate("ring", 4)
    result = shortened(ring, Solution([([0, 3, 2, 1], 0)]), 1)
    assert (result.accepted, result.parameters["shortened"]) == (1, False)
    assert "the time ran out" in str(result)
