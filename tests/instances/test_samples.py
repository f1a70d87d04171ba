"""Other people's real files, read in place."""

import pytest

from maxrwa.instances import load_instance
from maxrwa.models import flow_bound
from support import SAMPLES, needs_samples

ALL_PAIRS = {"traffic": "all-pairs"}


@needs_samples
@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@pytest.mark.parametrize(
    ("file", "options", "nodes", "arcs", "requests", "bound"),
    [
        ("sndlib-native/polska.txt", {"unit": 50}, 12, 36, 231, 141),
        ("sndlib-xml/polska.xml", {"unit": 50}, 12, 36, 231, 141),
        ("sndlib-native/nobel-us.txt", {"unit": 10}, 14, 42, 585, 189),
        ("sndlib-native/sun.txt", {}, 27, 102, 476, 142),
        ("sndlib-xml/sun.xml", {}, 27, 102, 476, 142),
        ("sndlib-native/ta1.txt", {"unit": 10000}, 24, 110, 1268, 552),
        ("sndlib-xml/abilene.xml", {"unit": 10000}, 12, 30, 378, 147),
        ("zoo-gml/Abilene.gml", ALL_PAIRS, 11, 28, 110, 90),
        ("zoo-gml/Eunetworks.gml", ALL_PAIRS, 15, 38, 210, 124),
        ("zoo-gml/Interoute.gml", ALL_PAIRS, 110, 312, 11990, 1276.68),
        ("zoo-graphml/Interoute.graphml", ALL_PAIRS, 110, 312, 11990, 1276.68),
        ("zoo-graphml/Nordu2010.graphml", ALL_PAIRS, 18, 34, 306, 124),
        ("npbenchmark/NSF-01.n14e42t284.txt", {}, 14, 42, 284, 197),
    ],
)
def test_gives_its_counts_and_bound(file, options, nodes, arcs, requests, bound):
    instance = load_instance(SAMPLES / file, **options)
    assert [*map(len, (instance.nodes, instance.arcs, instance.requests))] == [
        nodes,
        arcs,
        requests,
    ]
    found = flow_bound(instance, 10)
    assert found.lp_value == pytest.approx(bound, abs=0.005)
    assert found.upper_bound == int(bound)
