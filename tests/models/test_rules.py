"""Bidirectional lightpaths, reach and lit channels, in every mix."""

import csv
import json
import pickle
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import brkga, ff_ksp, ksp_ff, local_search, ms_lpt, ms_rpt
from maxrwa.instances import (
    Certificate,
    InputError,
    InputWarning,
    Instance,
    Solution,
    generate,
    load_instance,
    save_instance,
    unserved,
    verify,
)
from maxrwa.instances.explanations.bottlenecks import describe_bottlenecks
from maxrwa.instances.problem import distances
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.models import column_generation, exact, flow_bound, ilp
from support import (
    SAMPLES,
    brute_force,
    certificates,
    each_mix,
    needs_data,
    needs_samples,
    ruled_instances,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
STAR = Instance("oabc", both_ways(["oa", "ob", "oc"]), ["ab", "bc", "ca"], bidirectional=True)
LINE = Instance(
    "abcd", both_ways(["ab", "bc"]), ["ac", "ca", "ab", "ad"], lengths=[80, 80, 40.001, 40.001]
)
LINKS = "from,to,km\na,b,80\nb,c,40\na,c,500\nc,d,90\n"


@each_mix
@settings(max_examples=12)
@given(st.data(), st.integers(1, 3))
def test_heuristics_exact_ilp_brute_force_and_bounds_agree(mix, data, wavelengths):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    optimum = brute_force(instance, wavelengths)
    for heuristic in (ms_rpt, ms_lpt, brkga, ksp_ff, ff_ksp, local_search):
        assert heuristic(instance, wavelengths, iterations=1).accepted <= optimum
    for result in (ilp(instance, wavelengths, warm_start=Solution()), exact(instance, wavelengths)):
        assert (result.accepted, result.upper_bound, result.status) == (optimum, optimum, "optimal")
        assert verify(instance, result).valid
    generated, bound = (
        column_generation(instance, wavelengths, iterations=1),
        flow_bound(instance, wavelengths),
    )
    assert generated.accepted <= optimum <= generated.upper_bound <= bound.upper_bound
    assert bound.upper_bound <= int(bound.lp_value)
    assert bound.upper_bound == int(bound.lp_value) or bound.certificate.channel_prices is not None


@each_mix
@settings(max_examples=10)
@given(st.data(), st.integers(1, 2), st.integers(1, 3))
def test_a_hop_limit_goes_with_any_rules(mix, data, wavelengths, max_hops):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    result = ilp(instance, wavelengths, warm_start=Solution(), max_hops=max_hops)
    assert result.accepted == brute_force(instance, wavelengths, max_hops)


@each_mix
@settings(max_examples=30)
@given(st.data(), st.integers(1, 3))
def test_no_certificate_proves_less_than_the_optimum(mix, data, wavelengths):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    certificate = data.draw(certificates(instance, wavelengths, with_channels=False))
    assert certificate.bound(instance, wavelengths) >= brute_force(instance, wavelengths)


@each_mix
@settings(max_examples=12)
@given(st.data(), st.integers(1, 2))
def test_tampering_is_rejected(mix, data, wavelengths):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    result = exact(instance, wavelengths)
    if result.accepted:
        worse = replace(result, solution=Solution(result.lightpaths[1:]))
        for bound in ("certified_bound", "solver_bound"):
            assert not verify(instance, replace(worse, **{bound: worse.accepted}))
    for pair in instance.demands:  # nothing more fits in an optimum
        for w in range(wavelengths):
            for path in nx.all_simple_paths(instance.to_networkx(simple=True), *pair):
                assert not verify(instance, [*result.lightpaths, (path, w)], wavelengths)


@given(st.data(), st.sampled_from([1, 7, 10**12]))
def test_the_verifiers_two_searches_agree(data, below):
    costs = st.sampled_from([0, 1, below // 3, below - 1, below, 10**30])
    arcs = data.draw(
        st.lists(st.permutations(range(6)).map(lambda p: tuple(p[:2])), min_size=1, unique=True)
    )
    steps = [(*arc, data.draw(costs), 0) for arc in arcs]
    wanted = {0: [(1, 0), (2, 0), (5, 0)], 3: [(0, 0), (4, 0)]}
    plain = dict(distances.least_costs(steps, wanted, below))
    assert dict(distances._by_scipy(steps, 6, wanted, below, lambda: None)) == plain


def test_the_compiled_search_takes_the_cheaper_of_parallel_steps(monkeypatch):
    monkeypatch.setattr(distances, "_MOST_PYTHON_WORK", 0)
    steps = [(0, 1, 5, 0), (0, 1, 3, 0), (0, 1, 4, 0)]
    assert list(distances.least_costs(steps, {0: [(1, 0)]}, 100)) == [(0, {(1, 0): 3})]


def test_an_odd_set_proves_the_star():
    assert Certificate(2, odd_sets=((("o",), 1),)).bound(STAR, 2) == 2
    result = exact(STAR, 2)
    assert (result.accepted, result.certified_bound, verify(STAR, result).optimal) == (2, 2, True)
    assert "site o is exhausted" in str(result)
    around = Certificate(2, odd_sets=((("o", "a"), 1),))
    assert describe_bottlenecks(around, STAR) == [
        "the border around o and a is exhausted for through traffic, by o <-> b and o <-> c"
    ]


@needs_data
@pytest.mark.parametrize(("wavelengths", "bound"), [(10, 153), (30, 312)])
def test_odd_sets_tighten_att(wavelengths, bound):
    instance = load_instance("ATT", bidirectional=True, opposite_demands="sum")
    assert flow_bound(instance, wavelengths).upper_bound == bound


@pytest.mark.parametrize(
    ("instance", "certificate", "fault"),
    [
        (STAR, Certificate(2, odd_sets=((("o",), -1),)), "not a whole number"),
        (STAR, Certificate(2, odd_sets=((("x",), 1),)), "unknown node"),
        (STAR, Certificate(2, (("o", "a", 1), ("a", "o", 1))), "two prices"),
        (LINE, Certificate(2, odd_sets=((("a",), 1),)), "bidirectional lightpaths only"),
    ],
)
def test_a_bad_certificate_is_named(instance, certificate, fault):
    with pytest.raises(InputError, match=fault):
        certificate.bound(instance, 2)


@pytest.mark.parametrize(
    ("rules", "lightpaths", "violation"),
    [
        (
            {"bidirectional": True},
            [("ab", 0), ("cba", 0)],
            "0, 1 clash in opposite directions on arc 'a' -> 'b'",
        ),
        ({"reach": 120}, [("abc", 0)], "0 is 120.001 km long, beyond the reach of 120 km"),
        (
            {"lit": [("b", "c", 1)]},
            [("abc", 1)],
            "0 uses a lit channel on arc 'b' -> 'c', wavelength 1",
        ),
        ({"lit": [("b", "c", 1)], "bidirectional": True}, [("cba", 1)], "lit channel"),
    ],
)
def test_each_new_violation_is_named(rules, lightpaths, violation):
    lightpaths = [(list(path), wavelength) for path, wavelength in lightpaths]
    assert verify(LINE, lightpaths, 2).valid
    (found,) = verify(LINE.replace(**rules), lightpaths, 2).violations
    assert violation in found


def test_opposite_demands_are_summed_unless_they_are_symmetric():
    assert LINE.replace(bidirectional=True).demands["a", "c"] == 2
    assert LINE.replace(bidirectional=True, opposite_demands="max").demands["a", "c"] == 1
    ring = generate("ring", 4).replace(bidirectional=True)
    assert (len(ring.requests), "max of opposite" in str(exact(ring, 1))) == (6, True)


def test_each_unserved_pair_has_its_reason():
    instance = LINE.replace(reach=100, lit=[("a", "b", 0)])
    assert [row[:2] + row[4:] for row in unserved(instance, exact(instance, 1).solution)] == [
        ("a", "b", "lost to other lightpaths", None),
        ("a", "c", "no route within the reach", 120.001),
        ("a", "d", "no route", None),
        ("c", "a", "no route within the reach", 120.001),
    ]


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
def test_rules_change_the_fingerprint_and_the_format(folder):
    mixes = {"bidirectional": True}, {"reach": 99}, {"reach": 98}, {"lit": [("a", "b", 0)]}, {}
    instances = [LINE.replace(**rules) for rules in mixes]
    assert len({instance.fingerprint for instance in instances}) == len(mixes)
    for instance, version in zip(instances, (2, 2, 2, 2, 1), strict=True):
        save_instance(instance, "a.json")
        assert load_instance("a.json") == instance == pickle.loads(pickle.dumps(instance))
        assert json.loads((folder / "a.json").read_text())["format"] == version
    with pytest.raises(InputError, match="cannot hold reach 99 km"):
        save_instance(instances[1], "a.net")


def test_a_network_grows_year_by_year(cli, write, folder):
    network = (
        write("l.csv", LINKS),
        "--traffic",
        "all-pairs",
        "--bidirectional",
        "--reach",
        200,
        "-w",
        4,
    )
    first = cli("solve", *network, "--out", "1.json", "--unserved", "u.csv", "--json").json
    assert (first["format"], first["accepted"], first["status"]) == (2, 5, "optimal")
    (row,) = csv.DictReader((folder / "u.csv").read_text().splitlines())
    assert (row["reason"], row["shortest_km"]) == ("no route within the reach", "210.0")
    assert cli("solve", *network, "--lit", "1.json", "--out", "2.csv").status == 0
    write("3.csv", "source,target,wavelength\na,c,3\nc,a,3\n")
    lit = "--lit", "1.json", "--lit", "2.csv", "--lit", "3.csv"
    third = load_instance(
        "l.csv", traffic="all-pairs", bidirectional=True, reach=200, lit=lit[1::2]
    )
    assert cli("solve", *network, *lit, "--json").json["accepted"] == brute_force(third, 4) < 3
    assert cli("plot", *network, "--lit", "1.json", "2.csv", "--out", "p.png").status == 0
    assert "made with --bidirectional and --reach" in cli("verify", *network[:3], "1.json").err


@pytest.mark.parametrize(
    ("links", "options", "message"),
    [
        ("from,to\na,b\n", "--reach 100", "has none"),
        ("from,to,km\na,b,5\nb,c,\n", "--reach 100", "'b' -> 'c' has none"),
        ("from,to,km\na,b,far\n", "--reach 100", "line 2: 'far' is not a number"),
        (LINKS, "--directed --bidirectional", "1 fibre 'a' -> 'b' and 0 back"),
        (LINKS, "--lit off.csv", "off.csv: a channel is lit on 'a' -> 'd', which is no fibre"),
        (LINKS, "--lit high.csv", "wavelength 7 is lit on 'a' -> 'b', but W = 4"),
        (LINKS, "--lit high.csv --lit high.csv", "lit 2 times"),
        (LINKS, "--opposite-demands sum", "only for bidirectional"),
    ],
)
def test_a_rule_that_cannot_apply_is_one_clear_error(cli, write, links, options, message):
    write("off.csv", "source,target,wavelength\na,d,0\n")
    write("high.csv", "source,target,wavelength\na,b,7\n")
    status, out, err = cli(
        "solve", write("l.csv", links), "--traffic", "all-pairs", "-w", 4, *options.split()
    )
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_lengths_come_from_latitude_and_longitude_with_a_warning(write):
    places = "node [ id 0 Longitude 0 Latitude 0 ] node [ id 1 Longitude 1 Latitude 0 ]"
    write("a.gml", f"graph [ {places} edge [ source 0 target 1 ] ]")
    with pytest.warns(InputWarning, match="latitude and longitude"):
        lengths = load_instance("a.gml", traffic="all-pairs", reach=200).lengths
    assert lengths == pytest.approx((111.195, 111.195), abs=0.001)


@needs_samples
def test_a_gnpy_network_suggests_bidirectional_lightpaths(cli):
    line = (
        "bound",
        SAMPLES / "gnpy" / "meshTopologyExampleV2.json",
        "--traffic",
        "all-pairs",
        "-w",
        2,
    )
    assert "add --bidirectional" in cli(*line).err
    assert cli(*line, "--bidirectional").err == ""
