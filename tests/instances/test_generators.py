from collections import Counter

import networkx as nx
import pytest

from maxrwa.instances import InputError, generate


@pytest.mark.parametrize(
    ("kind", "size", "expected"),
    [
        ("ring", 6, nx.cycle_graph(6)),
        ("ring", 2, nx.path_graph(2)),
        ("grid", "3x4", nx.grid_2d_graph(3, 4)),
        ("torus", "3x4", nx.grid_2d_graph(3, 4, periodic=True)),
        ("torus", 2, nx.cycle_graph(4)),
    ],
)
def test_has_its_shape_and_all_pairs(kind, size, expected):
    instance = generate(kind, size)
    assert len(instance.arcs) == 2 * expected.number_of_edges()
    assert nx.is_isomorphic(nx.DiGraph(instance.arcs), expected.to_directed())
    assert len(instance.demands) == len(expected) * (len(expected) - 1)


@pytest.mark.parametrize("traffic", ["uniform", "gravity"])
def test_a_random_network_is_connected_and_follows_its_seed(traffic):
    one, same, other = (
        generate("random", 30, degree=4, traffic=traffic, requests=500, seed=seed)
        for seed in (1, 1, 2)
    )
    assert one == same
    assert one.arcs != other.arcs
    assert one.demands != other.demands
    assert (len(one.arcs), len(one.requests)) == (120, 500)
    assert nx.is_strongly_connected(one.to_networkx())


def test_gravity_traffic_is_less_even_than_uniform():
    def spread(traffic):
        sent = Counter(s for s, _ in generate("ring", 20, traffic=traffic, requests=9000).requests)
        return max(sent.values()) / min(sent.values())

    assert spread("uniform") < 1.5 < 3 < spread("gravity")


@pytest.mark.parametrize(
    ("kind", "size"), [("rng", 5), ("ring", "3x4"), ("ring", 1), ("grid", 999)]
)
def test_refuses_a_bad_kind_or_size(kind, size):
    with pytest.raises(InputError):
        generate(kind, size)
