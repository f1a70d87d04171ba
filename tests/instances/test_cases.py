"""Files that were once misread. tests/inputs/cases.csv has the right outcome of each.

read: exit 0 with these counts. warn: the same, and a warning. refuse: exit 2. ask: exit 2, and
an option that settles the doubt.
"""

import csv

import pytest

from maxrwa.instances import load_instance
from support import DATA, ROOT, SAMPLES, needs_samples

INPUTS = ROOT / "tests" / "inputs"
CASES = list(csv.DictReader((INPUTS / "cases.csv").read_text(encoding="utf-8").splitlines()))


def located(word):
    """The files of other people lie beside the data."""
    if word.startswith("../"):
        return DATA.parent / word[3:]
    return INPUTS / word if (INPUTS / word).is_file() else word


@pytest.mark.parametrize(
    "case",
    [
        pytest.param(c, id=c["arguments"], marks=[needs_samples] * ("../" in c["arguments"]))
        for c in CASES
    ],
)
def test_has_its_outcome(cli, case):
    done = cli("info", *map(located, case["arguments"].split()), "--json")
    is_read = done.status == 0 and all(
        case[count] in ("", str(done.json[count])) for count in ("nodes", "arcs", "requests")
    )
    assert done.has_an_outcome_of(case["outcome"], is_read), done


@needs_samples
@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@pytest.mark.parametrize(
    ("file", "km"),
    [
        ("gnpy/meshTopologyExampleV2.json", 1180),
        ("gnpy/meshTopologyExampleV2.xls", 1180),
        ("gnpy/CORONET_CONUS_Topology.json", 78371),
        ("gnpy/Sweden_OpenROADMv5_example_network.json", 8076),
        ("net2plan/example4nodes.n2p", 4084),
        ("matrix/pol12.net", 7180),
    ],
)
def test_keeps_the_lengths(file, km):
    lengths = load_instance(SAMPLES / file, traffic="all-pairs").lengths
    assert sum(lengths) == pytest.approx(km, abs=1)


@needs_samples
@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
def test_a_gnpy_network_is_the_same_as_json_and_as_workbook():
    mesh = SAMPLES / "gnpy" / "meshTopologyExampleV2"
    first = load_instance(f"{mesh}.json", demands=f"{mesh}_services.json", unit=100)
    for options in ({}, {"demands": f"{mesh}_services.json"}):
        second = load_instance(f"{mesh}.xls", unit=100, **options)
        assert (set(second.arcs), second.demands) == (set(first.arcs), first.demands)


@needs_samples
def test_dnils_json_is_the_instance_of_set_w():
    ours, theirs = load_instance("NSF.1"), load_instance(SAMPLES / "dnils-json" / "NSF.1.json")
    assert (sorted(ours.arcs), ours.demands) == (sorted(theirs.arcs), theirs.demands)
