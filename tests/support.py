"""Oracles, strategies and markers that several test modules use."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from functools import cache
from itertools import pairwise, permutations, product
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import pytest
from hypothesis import strategies as st

from maxrwa.instances import Certificate, Instance
from maxrwa.instances.problem.graphs import both_ways

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("MAXRWA_DATA") or "no-data").resolve()
SAMPLES = DATA.parent / "samples"
MAXRWA = [sys.executable, "-m", "maxrwa.bench"]

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="set MAXRWA_DATA to sets W, Y and Z")
needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(), reason="needs third-party files in a samples folder beside MAXRWA_DATA"
)
needs_posix = pytest.mark.skipif(
    sys.platform == "win32", reason="needs POSIX signals, links or a shell"
)
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc, or pinned cores")
each_mix = pytest.mark.parametrize(
    "mix",
    list(product((False, True), repeat=3)),
    ids=lambda mix: (
        "+".join(r for r, on in zip(("both", "reach", "lit"), mix, strict=True) if on) or "plain"
    ),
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

    def has_an_outcome_of(self, outcomes, is_right):
        """As a cases.csv names them, such as "right or ask"."""
        is_refused = self.status == 2 and self.err.count("\n") == 1
        met = {
            "right": is_right,
            "read": is_right,
            "warn": is_right and "warning" in self.err,
            "refuse": is_refused,
            "ask": is_refused and " --" in self.err,
        }
        return any(met[outcome] for outcome in outcomes.split(" or "))


def workbook(**sheets):
    import openpyxl

    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(out)
    return out.getvalue()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.02)


def in_browser(page, probe, folder):
    """The page's DOM in a window of 1280 pixels, with a probe in place of its policy."""
    (folder / "probed.html").write_text(re.sub(r"<meta http-equiv[^>]*>", probe, page))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update --window-size=1280,900"
    flags += " --no-sandbox" if sys.platform == "linux" and os.geteuid() == 0 else ""
    command = ["chromium", *flags.split(), f"--user-data-dir={folder / 'profile'}"]
    return subprocess.check_output(
        [*command, (folder / "probed.html").as_uri()], timeout=120
    ).decode()


def conflict_ring(nodes=5):
    """One-way, each request two hops long. For odd `nodes` the flow LP is loose at W = 2."""
    arcs = [(v, (v + 1) % nodes) for v in range(nodes)]
    return Instance(range(nodes), arcs, [(v, (v + 2) % nodes) for v in range(nodes)], name="ring")


@cache
def one_of(*values):
    """Hypothesis checks each new strategy, which takes longer than drawing from it."""
    return st.sampled_from(values)


@cache
def pair_lists(nodes, most):
    return st.lists(one_of(*permutations(range(nodes), 2)), max_size=most)


@st.composite
def tiny_instances(draw, most_nodes=5, most_requests=7, most_count=1):
    """With one-way arcs, parallel fibres, unreachable pairs, and sometimes no requests."""
    nodes = draw(st.integers(2, most_nodes))
    ring = list(conflict_ring(nodes).arcs) if nodes > 2 and draw(st.booleans()) else []
    arcs = ring + draw(pair_lists(nodes, 2 * nodes))
    demands = Counter()
    for pair in draw(pair_lists(nodes, most_requests)):
        demands[pair] += draw(st.integers(1, most_count))
    return Instance(range(nodes), arcs, demands)


@st.composite
def loose_instances(draw):
    """An odd cycle of conflicts, with a little added at random."""
    ring = conflict_ring(draw(one_of(3, 5, 7)))
    pairs = pair_lists(len(ring.nodes), 1)
    return Instance(ring.nodes, [*ring.arcs, *draw(pairs)], [*ring.requests, *draw(pairs)])


_PLAIN = tiny_instances(most_requests=6) | loose_instances().filter(lambda i: len(i.nodes) < 7)


@st.composite
def ruled_instances(draw, bidirectional, reach, lit, wavelengths):
    """Tiny, with the given mix of rules. Parallel fibres are equally long."""
    plain = draw(_PLAIN)
    arcs = both_ways(plain.arcs[:7]) if bidirectional else list(plain.arcs)
    km = {frozenset(arc): draw(one_of(0, 1, 2.5, 4)) for arc in sorted(set(arcs))}
    channels = [(*arc, w) for arc in arcs[:: 1 + bidirectional] for w in range(wavelengths)]
    return plain.replace(
        arcs=arcs,
        lengths=[km[frozenset(arc)] for arc in arcs],
        bidirectional=bidirectional,
        reach=draw(one_of(1, 3.5, 5, 7.5)) if reach else None,
        lit=[channel for channel in channels if lit and draw(st.integers(0, 3)) == 1],
    )


@st.composite
def certificates(draw, instance, wavelengths, with_channels):
    """Any prices that keep to the form."""
    is_both, price = instance.bidirectional, one_of(0, 0, 1, 2, 5, 9)
    arcs = sorted({tuple(sorted(arc)) if is_both else arc for arc in instance.arcs})
    nodes = st.lists(one_of(*instance.nodes), unique=True).map(tuple)
    sets = draw(st.lists(st.tuples(nodes, price), max_size=2 * is_both))
    prices = tuple((*arc, draw(price)) for arc in arcs[:: draw(one_of(1, 9))])
    channels = [(*arc, w, draw(price)) for arc in arcs for w in range(wavelengths * with_channels)]
    by_channel = tuple(channels[:: draw(one_of(1, 2, 9))]) if with_channels else None
    return Certificate(draw(st.integers(1, 9)), prices, tuple(sets), by_channel)


def allowed_paths(instance, source, target, max_hops=None):
    km = dict(zip(instance.arcs, instance.lengths, strict=False))
    graph = nx.DiGraph(instance.arcs)
    graph.add_nodes_from(instance.nodes)
    paths = nx.all_simple_paths(graph, source, target, max_hops)
    return [
        p for p in paths if not instance.reach or sum(map(km.get, pairwise(p))) <= instance.reach
    ]


def fibres_taken(instance, path):
    arcs = list(pairwise(path))
    return tuple(both_ways(arcs) if instance.bidirectional else arcs)


def shorter_route(instance, lightpaths, wavelengths, max_hops=None):
    """A lightpath that could be shorter by itself, with that route and wavelength; or None."""
    km = dict(zip(instance.arcs, instance.lengths, strict=False)) if any(instance.lengths) else {}
    free = Counter((arc, w) for arc in instance.arcs for w in range(wavelengths))
    for path, w in [*((arc, w) for *arc, w in instance.lit), *lightpaths]:
        free.subtract((arc, w) for arc in fibres_taken(instance, path))

    def length(path):
        return round(sum(km.get(arc, 1) for arc in pairwise(path)), 6)

    for path, own in lightpaths:
        released = {(arc, own) for arc in fibres_taken(instance, path)}
        for other in allowed_paths(instance, path[0], path[-1], max_hops):
            for w in range(wavelengths * (length(other) < length(path))):
                channels = ((arc, w) for arc in fibres_taken(instance, other))
                if all(free[channel] or channel in released for channel in channels):
                    return path, other, w
    return None


def brute_force(instance, wavelengths, max_hops=None):
    """The optimum, by trying every route on every wavelength for every request."""
    fibres = Counter(instance.arcs)
    options = [
        [fibres_taken(instance, path) for path in allowed_paths(instance, *pair, max_hops)]
        for pair in instance.requests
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

    lit = [
        [fibres_taken(instance, arc) for *arc, on in instance.lit if on == w]
        for w in range(wavelengths)
    ]
    return best(0, tuple(sum(layer, ()) for layer in lit))
