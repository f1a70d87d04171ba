"""The compiled baselines against their definitions, written out plainly."""

from collections import Counter
from itertools import count, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import ff_ksp, ksp_ff, ms_rpt
from maxrwa.heuristics.engine.network import build_network
from maxrwa.heuristics.engine.packing import unpack
from maxrwa.heuristics.greedy import decoder, route_lists
from maxrwa.instances import Demand, InputError, Instance, Mode, generate, load_instance
from maxrwa.models import fewest
from maxrwa.models.methods.fewest import fewest_to_compare
from support import allowed_paths, each_mix, fibres_taken, ruled_instances


class Layers:
    """The free fibres of each wavelength."""

    def __init__(self, instance, wavelengths):
        self.instance, self.lightpaths = instance, []
        self.free = [Counter(instance.arcs) for _ in range(wavelengths)]
        for *arc, wavelength in instance.lit:
            self.free[wavelength].subtract(fibres_taken(instance, arc))

    def ranked(self, pair, by="hops"):
        """By km if that is asked for, then by hops, and then by the order of the arcs."""
        instance = self.instance
        km = dict(zip(instance.arcs, instance.lengths, strict=False))

        def rank(path):
            arcs = list(pairwise(path))
            length = sum(map(km.get, arcs)) if by == "km" else 0
            return length, len(path), [*map(instance.arcs.index, arcs)]

        return sorted(allowed_paths(instance, *pair), key=rank)

    def take_first(self, options):
        for path, wavelength in options:
            if all(self.free[wavelength][arc] > 0 for arc in pairwise(path)):
                self.free[wavelength].subtract(fibres_taken(self.instance, path))
                self.lightpaths.append((tuple(path), wavelength))
                return


def first_fit(instance, wavelengths, k, wavelength_first, by):
    layers = Layers(instance, wavelengths)
    ranked = {pair: layers.ranked(pair, by)[:k] for pair in instance.demands}
    for pair in instance.requests:
        options = [(path, w) for path in ranked[pair] for w in range(wavelengths)]
        layers.take_first(sorted(options, key=lambda option: option[1] * wavelength_first))
    return layers.lightpaths


@each_mix
@settings(max_examples=40)
@given(st.data(), st.integers(1, 3), st.integers(1, 4))
def test_first_fit_on_tiny_graphs(mix, data, wavelengths, k):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    for method, by in product((ksp_ff, ff_ksp), ("hops", "km")):
        found = method(instance, wavelengths, k=k, order="given", by=by).lightpaths
        assert list(found) == first_fit(instance, wavelengths, k, method is ff_ksp, by)


def measured(instance, reach):
    return instance.replace(
        lengths=[1 + (u * v + u + v) % 5 for u, v in instance.arcs], reach=reach
    )


@pytest.mark.parametrize("by", ["hops", "km"])
@pytest.mark.parametrize("method", [ksp_ff, ff_ksp])
@pytest.mark.parametrize(("wavelengths", "k", "reach"), [(3, 12, None), (70, 4, None), (4, 9, 9)])
def test_first_fit_on_a_saturated_network(method, wavelengths, k, reach, by):
    instance = measured(
        generate("random", 10, degree=4, traffic="uniform", requests=30 * wavelengths), reach
    )
    found = method(instance, wavelengths, k=k, order="given", by=by).lightpaths
    assert list(found) == first_fit(instance, wavelengths, k, method is ff_ksp, by)


def test_the_shortest_route_in_km_keeps_to_the_hop_limit():
    arcs = ["ab", "bc", "cd", "ac", "ad"]
    instance = Instance("abcd", arcs, ["ad"] * 3, lengths=[1, 1, 1, 5, 9])
    for max_hops, path in ((None, "abcd"), (2, "acd"), (1, "ad")):
        (found,) = ksp_ff(instance, 1, k=1, by="km", max_hops=max_hops).lightpaths
        assert found.path == tuple(path)


@pytest.mark.parametrize(("by", "words"), [("km", "every fibre's length"), ("miles", "hops or km")])
def test_routes_cannot_be_ranked_by_what_is_unknown(by, words):
    with pytest.raises(InputError, match=words):
        ksp_ff(generate("ring", 4), 1, by=by)


@pytest.mark.parametrize("by", ["hops", "km"])
def test_ksp_ff_for_the_fewest_widens_the_band_only_when_no_route_fits(by):
    network = measured(generate("random", 8, degree=4, traffic="uniform", requests=250), None)
    modes = [Mode(2, reach=4), Mode(5)]
    instance = network.replace(demands=[Demand(*pair, modes=modes) for pair in network.requests])
    km = dict(zip(network.arcs, network.lengths, strict=True))
    routes = Layers(network, 0)
    taken = set()
    band = 1
    expected = []
    for pair in network.requests:
        options = []
        for path in routes.ranked(pair, by)[:3]:
            width = 2 if sum(map(km.get, pairwise(path))) <= 4 else 5
            blocks = (set(product(pairwise(path), range(w, w + width))) for w in count())
            first, block = next((w, own) for w, own in enumerate(blocks) if not own & taken)
            options.append((max(first + width, band), tuple(path), first, block))
        band, path, first, block = min(options, key=lambda option: option[0])
        taken |= block
        expected.append((path, first))
    result = fewest_to_compare(instance, "ksp-ff", k=3, order="given", by=by)
    assert (list(map(tuple, result.lightpaths)), result.wavelengths) == (expected, band)
    assert band > 64


def test_the_order_of_requests_and_the_seed():
    sun = load_instance("sun")
    for order, sign in (("shortest", 1), ("longest", -1)):
        hops = [sign * len(path) for path, _ in ksp_ff(sun, 10, k=1, order=order).lightpaths]
        assert hops == sorted(hops)
    assert (
        ff_ksp(sun, 10, seed=1).solution
        == ff_ksp(sun, 10, seed=1).solution
        != ff_ksp(sun, 10).solution
    )
    assert ff_ksp(sun, 10, iterations=50).accepted > ff_ksp(sun, 10).accepted


@pytest.mark.parametrize("listed_arcs", [0, 120])
@pytest.mark.parametrize("bidirectional", [False, True])
def test_the_decoder_takes_the_fewest_hops_within_the_reach(
    monkeypatch, listed_arcs, bidirectional
):
    monkeypatch.setattr(route_lists, "_MOST_ARCS_A_MODE", listed_arcs)
    instance = measured(generate("random", 11, degree=4, traffic="uniform", requests=200), 8)
    instance = instance.replace(bidirectional=bidirectional, lit=[(*instance.arcs[0], 1)])
    network, layers = build_network(instance, going := np.zeros(1, bool)), Layers(instance, 4)
    prepared = decoder.make_decoder(network, 4, 11, going)
    work = decoder.make_workspace(prepared)
    for pair in zip(network.source[work.order], network.target[work.order], strict=True):
        options = [(path, w) for path in layers.ranked(tuple(map(int, pair))) for w in range(4)]
        layers.take_first(sorted(options, key=lambda option: (len(option[0]), option[1])))
    decoder.decode(prepared, work, -1)
    assert list(unpack(instance, network, work.found())) == layers.lightpaths


def test_best_fit_decreasing_opens_a_wavelength_only_when_it_must():
    instance = generate("random", 8, traffic="gravity", requests=900)
    result, limit = (
        fewest(instance, "bfd"),
        ms_rpt(instance, 1, iterations=1).parameters["max_hops"],
    )
    layers, opened = Layers(instance, result.wavelengths), 1
    ranked = {
        pair: [p for p in layers.ranked(pair) if len(p) <= limit + 1] for pair in instance.demands
    }
    order = [(path[0], path[-1]) for path, _ in result.lightpaths]
    for done, pair in enumerate(order):
        while len(layers.lightpaths) == done:
            options = [(path, w) for path in ranked[pair] for w in range(opened)]
            layers.take_first(sorted(options, key=lambda option: (len(option[0]), option[1])))
            opened += len(layers.lightpaths) == done
    hops = [len(ranked[pair][0]) for pair in order]
    assert (list(result.lightpaths), hops) == (layers.lightpaths, sorted(hops, reverse=True))
    assert opened == result.wavelengths > 64
