"""The bit-mask kernel against Figure 1 of the paper, written out plainly."""

import random
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrwa.heuristics.engine.network import build_network, paper_hop_limit
from maxrwa.heuristics.engine.packing import unpack
from maxrwa.heuristics.greedy import route_lists
from maxrwa.heuristics.greedy.decoder import decode, make_decoder, make_workspace
from maxrwa.instances import Instance, generate, load_instance
from support import tiny_instances

GOING = np.zeros(1, bool)  # never halted


class Arcs(tuple):
    """Known by its identity, so that a route is quickly found again."""

    __hash__, __eq__ = object.__hash__, object.__eq__


@cache
def shortest_route(arcs, source, target):
    routes, queue = {source: (source,)}, [source]
    for node in queue:
        for tail, head in arcs:
            if tail == node and head not in routes:
                routes[head] = (*routes[node], head)
                queue.append(head)
    return routes.get(target)


def figure_1(instance, wavelengths, order, max_hops):
    copies, lightpaths = [Arcs(instance.arcs)] * wavelengths, []
    for source, target in order:
        routes = [(shortest_route(copy, source, target), w) for w, copy in enumerate(copies)]
        fitting = [(route, w) for route, w in routes if route and len(route) - 1 <= max_hops]
        if fitting:
            route, w = min(fitting, key=lambda option: len(option[0]))
            lightpaths.append((route, w))
            for hop in range(len(route) - 1):
                place = copies[w].index(route[hop : hop + 2])
                copies[w] = Arcs(copies[w][:place] + copies[w][place + 1 :])
    return lightpaths


def assert_kernel_is_figure_1(instance, wavelengths, max_hops, seed, listed_arcs):
    network = build_network(instance, GOING)
    with patch.object(route_lists, "_MOST_ARCS_A_MODE", listed_arcs):
        decoder = make_decoder(network, wavelengths, max_hops, GOING)
    work, nodes = make_workspace(decoder), instance.nodes
    for start in range(2):  # the second shows that nothing is left over from the first
        random.Random(seed + start).shuffle(work.order)
        order = [(nodes[network.source[p]], nodes[network.target[p]]) for p in work.order]
        decode(decoder, work, -1)
        found = unpack(instance, network, work.found())
        assert list(found) == figure_1(instance, wavelengths, order, max_hops)


@pytest.mark.parametrize("wavelengths", [1, 2, 64, 65, 130])
@given(st.data(), st.integers(1, 5), st.integers(0, 99), st.sampled_from([0, 4, 120]))
def test_on_tiny_graphs(wavelengths, data, max_hops, seed, listed_arcs):
    instance = data.draw(tiny_instances(most_requests=4, most_count=min(2 * wavelengths, 150)))
    assert_kernel_is_figure_1(instance, wavelengths, max_hops, seed, listed_arcs)


@pytest.mark.parametrize("listed_arcs", [0, 120])
@pytest.mark.parametrize(("wavelengths", "requests"), [(5, 500), (66, 1300), (130, 2000)])
def test_on_a_saturated_network(wavelengths, requests, listed_arcs):
    nodes = 25 if wavelengths == 5 else 8
    instance = generate("random", nodes, traffic="gravity", requests=requests)
    assert_kernel_is_figure_1(instance, wavelengths, 7, 0, listed_arcs)


def test_the_hop_limit_is_the_papers():
    limits = {"dfn-gwin": 6, "giul39": 9, "nobel-eu": 8, "nobel-germany": 6, "norway": 7}
    assert {n: paper_hop_limit(build_network(load_instance(n), GOING)) for n in limits} == limits
    disconnected = Instance(range(5), [(0, 1), (1, 2), (2, 3)], [])
    assert paper_hop_limit(build_network(disconnected, GOING)) == 3
