"""GNPy's and Net2Plan's files mean to us what they mean to those tools."""

import json
import re

import pytest

from maxrwa.instances import InputError, InputWarning, load_instance
from support import ROOT, workbook

INPUTS = ROOT / "tests" / "inputs"
PAIR = json.loads((INPUTS / "gnpy-pair.json").read_text())
SERVICES = json.loads((INPUTS / "gnpy-opposite-services.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")


def gnpy_workbook(*links, services=()):
    above = [[], [], [], [None, None, "east", "west"]]
    return workbook(
        Nodes=[*above[:3], [], ["City"], ["A"], ["M"], ["B"]],
        Links=[*above, ["Node A", "Node Z", "Distance (km)", "Distance (km)"], *links],
        Service=[*above[:3], [], ["route id", "Source", "Destination", "TRX type"], *services],
    )


def test_a_blank_distance_is_80_km_and_west_follows_east(write):
    write("n.xlsx", gnpy_workbook(["A", "M"], ["M", "B", 50, 60]))
    with pytest.warns(InputWarning, match="1 blank distance as 80 km"):
        assert load_instance("n.xlsx", traffic="all-pairs", reach=500).lengths == (130, 140)


def test_a_link_repeated_from_z_to_a_is_an_error(write):
    with pytest.raises(InputError, match="line 8: the link 'B' -> 'M' is repeated"):
        load_instance(write("n.xlsx", gnpy_workbook("AM", "MB", "BM")), traffic="all-pairs")


def test_a_planners_own_sheets_keep_their_sites_with_two_links(write):
    own = workbook(Nodes=[["City"], *"AMB"], Links=[["Node A", "Node Z"], "AM", "MB"])
    assert load_instance(write("n.xlsx", own), traffic="all-pairs").nodes == ("A", "M", "B")


@pytest.mark.parametrize("unit", [None, 100, 0.001])
def test_a_service_with_no_bandwidth_is_one_lightpath(write, unit):
    write("n.xlsx", gnpy_workbook("AM", "MB", services=[[1, "A", "B", "T"]]))
    services = INPUTS / "gnpy-service-no-bw.json"
    assert load_instance("n.xlsx", unit=unit).requests == (("A", "B"),)
    assert len(load_instance(INPUTS / "gnpy-pair.json", demands=services, unit=unit).requests) == 1


@pytest.mark.parametrize(
    "document",
    [
        {
            "gnpy-api:topology": PAIR,
            "gnpy-api:equipment": {"Edfa": []},
            "gnpy-api:service": SERVICES,
        },
        {
            "gnpy-api:api": {
                "gnpy-eqpt-config:equipment": {"Edfa": []},
                "gnpy-network-topology:topology": PAIR,
                "gnpy-path-computation:services": SERVICES,
            }
        },
    ],
)
def test_the_apis_wrapper_with_prefixed_types_and_opposite_services(write, document):
    text = re.sub(
        r'"(Roadm|Fiber|Transceiver|km)"', r'"gnpy-network-topology:\1"', json.dumps(document)
    )
    instance = load_instance(write("n.json", text), bidirectional=True)
    assert (instance.lengths, instance.demands) == ((80, 80), {("A", "B"): 2})
    assert len(load_instance("n.json", bidirectional=True, opposite_demands="max").requests) == 1


def test_net2plans_volumes_are_warned_of_and_its_anycast_is_left_out(write):
    demands = "".join(
        f'<demand id="2{end}" ingressNodeId="3" egressNodeId="{end}" offeredTraffic="100.0"/>'
        for end in "24"
    )
    write(
        "n.n2p",
        (INPUTS / "anycast-nodes.n2p").read_text().replace("</layer>", f"{demands}</layer>"),
    )
    with pytest.warns(InputWarning) as caught:
        assert load_instance("n.n2p").demands == {("A", "B"): 100}
    assert re.search("1 anycast demand.*--unit", " ".join(str(w.message) for w in caught))
    assert load_instance("n.n2p", unit=100).requests == (("A", "B"),)
