"""Oracles, strategies and markers that several test modules use."""

import json
import os
import shutil
import sys
import time
from collections import Counter
from functools import cache
from itertools import pairwise, permutations
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import strategies as st

from maxrwa.instances import Instance

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("MAXRWA_DATA") or "no-data").resolve()
SAMPLES = DATA.parent / "samples"
MAXRWA = [sys.executable, "-m", "maxrwa.bench"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="set MAXRWA_DATA to sets W, Y and Z")
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(), reason="needs third-party files in a samples folder beside MAXRWA_DATA"
)


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)


def conflict_ring(nodes=5):
    """One-way, each request two hops long. For odd `nodes` the flow LP is loose at W = 2."""
    arcs = [(v, (v + 1) % nodes) for v in range(nodes)]
    return Instance(range(nodes), arcs, [(v, (v + 2) % nodes) for v in range(nodes)], name="ring")


@st.composite
def tiny_instances(draw, most_nodes=5, most_requests=7, most_count=1):
    """With one-way arcs, parallel fibres, unreachable pairs, and sometimes no requests."""
    nodes = draw(st.integers(2, most_nodes))
    pairs = st.sampled_from(list(permutations(range(nodes), 2)))
    ring = list(conflict_ring(nodes).arcs) if nodes > 2 and draw(st.booleans()) else []
    arcs = ring + draw(st.lists(pairs, max_size=2 * nodes))
    demands = Counter()
    for pair in draw(st.lists(pairs, max_size=most_requests)):
        demands[pair] += draw(st.integers(1, most_count))
    return Instance(range(nodes), arcs, demands)


@st.composite
def loose_instances(draw):
    """An odd cycle of conflicts, with a little added at random."""
    ring = conflict_ring(draw(st.sampled_from([3, 5, 7])))
    pairs = st.lists(st.sampled_from(list(permutations(ring.nodes, 2))), max_size=1)
    return Instance(ring.nodes, [*ring.arcs, *draw(pairs)], [*ring.requests, *draw(pairs)])


def brute_force(instance, wavelengths, max_hops=None):
    """The optimum, by trying every route on every wavelength for every request."""
    graph, fibres = nx.DiGraph(instance.to_networkx()), Counter(instance.arcs)
    options = [
        [tuple(pairwise(path)) for path in nx.all_simple_paths(graph, s, t, max_hops)]
        for s, t in instance.requests
    ]

    @cache
    def best(done, layers):
        if done == len(options):
            return 0
        values = [best(done + 1, layers)]
        for w, used in enumerate(layers):
            for route in options[done]:
                if all(used.count(arc) < fibres[arc] for arc in route):
                    after = (*layers[:w], tuple(sorted(used + route)), *layers[w + 1 :])
                    values.append(1 + best(done + 1, tuple(sorted(after))))
        return max(values)

    return best(0, ((),) * wavelengths)
