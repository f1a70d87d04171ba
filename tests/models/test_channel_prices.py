"""Certificates that follow each wavelength, for networks with lit channels."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import ksp_ff
from maxrwa.heuristics.building_blocks import Settings
from maxrwa.instances import Certificate, InputError, Instance, generate, save_instance, verify
from maxrwa.models import fewest, flow_bound
from maxrwa.models.stages.certificates.lp_duals import certify_by_lp
from maxrwa.models.stages.running import run_stages
from maxrwa.models.stages.solutions.lp_favourites import by_lp_favourites
from support import SAMPLES, brute_force, certificates, each_mix, needs_samples, ruled_instances

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LINE = Instance("abc", ["ab", "bc"], {("a", "c"): 3}, lit=[("a", "b", 0), ("b", "c", 1)])


@each_mix
@settings(max_examples=25)
@given(st.data(), st.integers(1, 3))
def test_no_channel_prices_prove_less_than_the_optimum(mix, data, wavelengths):
    instance = data.draw(ruled_instances(*mix, wavelengths))
    certificate = data.draw(certificates(instance, wavelengths, with_channels=True))
    assert certificate.bound(instance, wavelengths) >= brute_force(instance, wavelengths)


def test_the_formula_by_hand():
    assert [Certificate(1, (), (), prices).bound(LINE, 2) for prices in (None, ())] == [3, 0]
    doubled = LINE.replace(arcs=["ab", "ab", "bc"])  # on 0, one of its two fibres is unlit
    prices = ("a", "b", 0, 4), ("a", "b", 2, 3), ("b", "c", 1, 100)
    total = 5 * 1 + (4 + 2 * 3 + 0) + 3 * (10 - 1 - 3)
    assert Certificate(10, (("a", "b", 1),), (), prices).bound(doubled, 3) == total // 10 == 3


def test_bound_solve_and_fewest_see_that_free_channels_do_not_line_up(cli, folder):
    found = flow_bound(LINE, 3)
    assert (found.lp_value, found.upper_bound) == (2, 1)
    least = fewest(LINE)
    assert (least.wavelengths, verify(LINE, least).fewest.proven) == (5, True)
    save_instance(LINE, "line.json")
    stored = cli("solve", "line.json", "-w", 3, "--json", "--out", "r.json").json
    assert (stored["format"], stored["certified_bound"]) == (3, 1)
    assert "optimal: proven" in cli("verify", "line.json", "r.json").out
    del stored["certificate"]["channel_prices"]
    (folder / "r.json").write_text(json.dumps(stored))
    assert cli("verify", "line.json", "r.json").status == 1


@pytest.mark.parametrize(
    ("prices", "fault"),
    [
        ([("a", "b", 2, -1)], "not a whole number"),
        ([("a", "b", 2, 0.5)], "not a whole number"),
        ([("a", "b", 3, 1)], "outside 0 to 2"),
        ([("a", "b", -1, 1)], "outside 0 to 2"),
        ([("a", "c", 2, 1)], "no such arc"),
        ([("a", "b", 2, 1), ("a", "b", 2, 0)], "two prices"),
    ],
)
def test_a_bad_channel_price_is_named(prices, fault):
    with pytest.raises(InputError, match=fault):
        Certificate(1, channel_prices=tuple(prices)).bound(LINE, 3)


@each_mix
def test_a_second_year_is_bounded_and_planned_by_the_lp_over_lightpaths(mix):
    draw, torus = random.Random(0), generate("torus", 3, traffic="uniform", requests=150)
    arcs = [*torus.arcs, *torus.arcs[:2]]
    network = torus.replace(
        arcs=arcs, lengths=[10] * len(arcs), bidirectional=mix[0], reach=20 if mix[1] else None
    )
    first = ksp_ff(network, 8).lightpaths
    instance = network.replace(lit=draw.sample(first, len(first) * (2 + mix[2]) // 4))

    def stages(proof):
        certify_by_lp(proof)
        by_lp_favourites(proof, 60)

    result = run_stages("exact", stages, instance, 8, Settings(), None)
    assert 0.9 * result.certified_bound <= result.accepted <= result.certified_bound
    blind = replace(result.certificate, channel_prices=None)
    if result.certificate != blind:
        assert not verify(instance, replace(result, certificate=blind))


@needs_samples
@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
def test_conus_names_its_bottleneck_and_its_second_year_is_proven_by_verify_alone(cli):
    network = [SAMPLES / "gnpy" / "CORONET_CONUS_Topology.json", "--traffic", "gravity"]
    network += ["--bidirectional", "--reach", 2500, "-w", 96]
    first = cli("solve", *network, "--requests", 3000, "--out", "1.xlsx").out
    assert "site Nashville is exhausted" in first
    assert "links to Birmingham, Louisville and Memphis" in first
    network += ["--requests", 1000, "--traffic-seed", 1, "--lit", "1.xlsx"]
    assert cli("solve", *network, "--time-limit", 20, "--out", "2.json").status == 0
    verdict = cli("verify", *network, "2.json", "--json").json
    assert verdict["gap"] <= 0.01 * verdict["upper_bound"]
