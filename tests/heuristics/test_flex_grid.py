"""The heuristics with values and widths, against plain descriptions of them."""

import pickle
import random
import subprocess
import sys
from itertools import pairwise

import pytest

from maxrwa.heuristics import brkga, ff_ksp, ksp_ff, local_search, ms_lpt, ms_rpt
from maxrwa.heuristics.engine.network import build_network
from maxrwa.heuristics.engine.options import Settings
from maxrwa.heuristics.engine.packing import unpack
from maxrwa.heuristics.engine.run import Run
from maxrwa.heuristics.greedy.decoder import decode, make_decoder, make_workspace
from maxrwa.instances import Demand, InputError, Instance, Mode, generate
from maxrwa.models import flow_bound
from spectrum_support import channels_of, free_channels, placements


def mesh(scale, bidirectional=False, requests=40, nodes=6):
    """Widths grow with `scale`, and each demand has a narrow mode of short reach."""
    draw, plain = (
        random.Random(scale),
        generate("random", nodes, traffic="uniform", requests=requests),
    )
    km = {frozenset(arc): draw.choice((100, 200, 350)) for arc in plain.arcs}
    demands = [
        Demand(*pair, 1, draw.randint(1, 9), [Mode(width, 400), Mode(width + scale, 2000)])
        for pair in plain.requests
        for width in [draw.randint(1, 3) * scale]
    ]
    lengths, lit = [km[frozenset(arc)] for arc in plain.arcs], [(*plain.arcs[0], 3 * scale)]
    return plain.replace(demands=demands, lengths=lengths, bidirectional=bidirectional, lit=lit)


def fitting(instance, free, demand, wavelengths):
    options = placements(instance, demand, wavelengths)
    return [each for each in options if all(map(free.get, channels_of(instance, *each)))]


@pytest.mark.parametrize("bidirectional", [False, True])
@pytest.mark.parametrize(("scale", "slots"), [(1, 12), (7, 70), (33, 200)])
def test_the_decoder_takes_the_narrowest_mode_fewest_hops_and_lowest_slot(
    scale, slots, bidirectional
):
    instance, halt = mesh(scale, bidirectional), Run(mesh(1), 9, Settings()).halt
    network = build_network(instance, halt)
    decoder = make_decoder(network, slots, 6, halt)
    value = decode(decoder, work := make_workspace(decoder), -1)
    free, placed = free_channels(instance, slots), unpack(instance, network, work.found())
    for each in placed:
        options = fitting(instance, free, instance.demand_list[each.demand], slots)
        best = min((width, len(path), first) for path, first, width in options)
        assert (each.slots, len(each.path), each.wavelength) == best
        free.subtract(channels_of(instance, *each, each.slots))
    left = [d for n, d in enumerate(instance.demand_list) if n not in {e.demand for e in placed}]
    assert left and not any(fitting(instance, free, demand, slots) for demand in left)
    assert value == sum(instance.demand_list[each.demand].value for each in placed)


@pytest.mark.parametrize(("scale", "slots"), [(1, 12), (23, 140)])
def test_ff_ksp_with_all_routes_takes_the_lowest_slot_in_the_given_order(scale, slots):
    instance = mesh(scale, requests=20)
    result, free = ff_ksp(instance, slots, k=99, order="given"), free_channels(instance, slots)
    assert [each.demand for each in result.lightpaths] == sorted(
        e.demand for e in result.lightpaths
    )
    for each in result.lightpaths:
        options = fitting(instance, free, instance.demand_list[each.demand], slots)
        assert each.wavelength == min(first for _, first, _ in options)
        assert each.slots == min(width for path, _, width in options if path == each.path)
        free.subtract(channels_of(instance, *each, each.slots))


@pytest.mark.parametrize("method", [ms_rpt, ms_lpt, ksp_ff, ff_ksp])
@pytest.mark.parametrize(
    ("order", "first"), [("widest", 0), ("value", 1), ("density", 2), ("narrowest", 3)]
)
def test_an_order_decides_who_goes_first(method, order, first):
    terms = (8, 1), (7, 9), (6, 8), (5, 2)
    instance = Instance("ab", ["ab"], [Demand("a", "b", 1, v, [Mode(w)]) for w, v in terms])
    result = method(instance, 8, order=order, iterations=3)
    assert [each.demand for each in result.lightpaths] == [first]
    assert result.parameters["order"] == order


def test_an_unknown_order_is_refused():
    with pytest.raises(InputError, match="unknown order 'wide'; nearest: 'widest'"):
        ms_rpt(mesh(1), 12, order="wide")


@pytest.mark.parametrize("method", [ms_rpt, brkga, local_search])
def test_the_best_is_the_most_valuable_and_not_the_most_numerous(method):
    demands = [Demand("a", "c", value=2.5), Demand("a", "b"), Demand("b", "c")]
    result = method(Instance("abc", ["ab", "bc"], demands), 1, iterations=60)
    assert (result.accepted, result.value, result.trace[-1][1]) == (1, 2.5, 2.5)


@pytest.mark.parametrize("method", [ms_rpt, local_search])
def test_neither_the_order_of_rows_nor_the_cores_change_the_value(method):
    instance = mesh(2, requests=90, nodes=9)
    turned = instance.replace(demands=instance.demand_list[::-1])
    one, other = (
        method(instance, 30, iterations=5, jobs=1),
        method(turned, 30, iterations=5, jobs=2),
    )
    assert (one.value, *map(tuple, one.lightpaths)) == (other.value, *map(tuple, other.lightpaths))


@pytest.mark.parametrize(("scale", "slots"), [(2, 40), (40, 1300)])
def test_the_search_comes_near_the_bound_and_leaves_short_narrow_lightpaths(scale, slots):
    instance = mesh(scale, requests=5 * slots // scale, nodes=7)
    result, free = local_search(instance, slots, iterations=12), free_channels(instance, slots)
    assert result.value >= 0.95 * flow_bound(instance.replace(lit=()), slots).upper_bound
    assert result.value > ms_rpt(instance, slots, iterations=100).value
    km = dict(zip(instance.arcs, instance.lengths, strict=True))
    for each in result.lightpaths:
        free.subtract(channels_of(instance, *each, each.slots))
    for each in result.lightpaths[:: scale // 2]:
        demand, own = instance.demand_list[each.demand], channels_of(instance, *each, each.slots)
        length = sum(map(km.get, pairwise(each.path)))
        assert each.slots == next(width for width, reach in demand.modes if length <= reach)
        free.update(own)
        for path, _, width in fitting(instance, free, demand, min(slots, 200)):
            assert width != each.slots or sum(map(km.get, pairwise(path))) >= length
        free.subtract(own)


ON_THE_CLOCK = """
import gc, pickle, sys
from numba.core.dispatcher import Dispatcher
from maxrwa.heuristics.engine.run import Run
from maxrwa.models import exact, fewest

def loaded():
    return sum(len(each.signatures) for each in gc.get_objects() if isinstance(each, Dispatcher))

instance, counts, enter = pickle.load(sys.stdin.buffer), [], Run.__enter__
Run.__enter__ = lambda run: counts.append(loaded()) or enter(run)
for call in (lambda: exact(instance, 40, time_limit=0.6), lambda: fewest(instance, time_limit=0.6)):
    call()
    assert counts[-1] == loaded()
"""


def test_no_kernel_is_compiled_or_loaded_on_the_clock():
    subprocess.run([sys.executable, "-c", ON_THE_CLOCK], input=pickle.dumps(mesh(2)), check=True)
