import pickle

import networkx as nx
import numpy as np
import pytest

from maxrwa.instances import InputError, InputWarning, Instance, Solution


def test_keeps_labels_parallel_fibres_and_counts():
    instance = Instance("abc", [("a", "b"), ("a", "b")], [("a", "c"), ("a", "b"), ("a", "c")])
    assert instance.arcs == (("a", "b"), ("a", "b"))
    assert instance.demands == {("a", "b"): 1, ("a", "c"): 2}
    assert instance.requests == (("a", "b"), ("a", "c"), ("a", "c"))


def test_is_immutable_hashable_and_picklable():
    instance = Instance([0, 1], [(0, 1)], {(0, 1): 2}, positions={0: (1, 2)})
    with pytest.raises(AttributeError):
        instance.name = "other"
    with pytest.raises(TypeError):
        instance.demands[0, 1] = 3
    assert {instance} == {pickle.loads(pickle.dumps(instance))}


def test_fingerprint_follows_content_and_not_name():
    one = Instance([0, 1], [(0, 1)], {(0, 1): 1}, name="a")
    assert one.fingerprint == Instance([0, 1], [(0, 1)], [(0, 1)], name="b").fingerprint
    assert one.fingerprint != Instance([0, 1], [(0, 1)], {(0, 1): 2}).fingerprint


def test_networkx_round_trip():
    graph = nx.MultiGraph([((0, 0), (0, 1)), ((0, 0), (0, 1)), ((0, 1), (0, 1))])
    with pytest.warns(InputWarning, match="1 self-loop"):
        instance = Instance.from_networkx(graph, {((0, 0), (0, 1)): np.int64(3)})
    assert len(instance.arcs) == 4
    again = Instance.from_networkx(instance.to_networkx(), instance.demands)
    assert (sorted(again.arcs), again.demands) == (sorted(instance.arcs), instance.demands)


@pytest.mark.parametrize(
    ("nodes", "arcs", "demands", "message"),
    [
        ("aa", [], [], "listed twice"),
        (["Oslo", "Rome"], [("Oslo", "Roma")], [], "unknown node 'Roma'; nearest: 'Rome'"),
        ("ab", [], [("a", "a")], "same node"),
        ("ab", [], {("a", "b"): -1}, "at least 0"),
        ("ab", [], {("a", "b"): 1.5}, "whole number"),
        ("ab", [], {("a", "b"): 10**7}, "limit"),
        ("ab", [("a",)], [], "not a pair"),
        ([None], [], [], "label"),
    ],
)
def test_refuses_bad_parts(nodes, arcs, demands, message):
    with pytest.raises(InputError, match=message):
        Instance(nodes, arcs, demands)


@pytest.mark.parametrize("lightpaths", [None, 5, [1], [("ab", 0)], [([0, 1], 0.5)], [([0], True)]])
def test_solution_refuses_what_is_not_lightpaths(lightpaths):
    with pytest.raises(InputError):
        Solution(lightpaths)
