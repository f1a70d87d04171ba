import pytest

from maxrwa.instances import InputError, load_instance
from maxrwa.instances.sources.catalogue import entries, expand
from support import DATA, needs_data


def sizes(instance):
    return len(instance.nodes), len(instance.arcs), len(instance.requests)


@pytest.mark.parametrize(
    "group", ["SNDlib", *(pytest.param(group, marks=needs_data) for group in "WYZ")]
)
def test_every_entry_has_its_listed_size(group):
    listed = [entry for entry in entries() if entry.group == group]
    assert len(listed) == {"SNDlib": 11, "W": 13, "Y": 75, "Z": 25}[group]
    for entry in listed:
        assert sizes(load_instance(entry.name)) == (entry.nodes, entry.arcs, entry.requests)


@needs_data
@pytest.mark.parametrize(
    ("spelling", "name"),
    [("NSF212", "NSF2.12"), ("nsf12", "NSF.12"), ("FINLAND", "Finland"), ("giul", "giul39")],
)
def test_takes_the_papers_spellings(spelling, name):
    assert load_instance(spelling).name == name


@needs_data
@pytest.mark.parametrize("file", ["W/ATT", "W/NSF2.12", "Y/Y.3.20_seed=2", "Z/Z.4x25.20"])
def test_a_trf_finds_its_net(file):
    assert load_instance(DATA / f"{file}.trf") == load_instance(file[2:])


def test_a_missing_set_says_how_to_get_it(empty_cache):
    with pytest.raises(InputError, match="run `maxrwa fetch W`, or point MAXRWA_DATA"):
        load_instance("NSF.1")


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(InputError, match="nearest: 'norway'"):
        load_instance("norwey")
    with pytest.raises(InputError, match="nearest: 'topozoo/Abilene'"):
        load_instance("topozoo/Abeline")


def test_a_topohub_key_needs_traffic_and_names_its_nodes():
    with pytest.raises(InputError, match="--traffic all-pairs"):
        load_instance("topozoo/Abilene")
    instance = load_instance("TopoZoo/abilene", traffic="all-pairs")
    assert sizes(instance) == (11, 28, 110)
    assert "New York" in instance.nodes


def test_other_traffic_does_not_pass_for_the_papers():
    assert load_instance("sun", traffic="all-pairs").name == "sun (other traffic)"


@needs_data
def test_a_topology_keeps_its_name_and_stays_out_of_patterns():
    assert load_instance("nsfnet", traffic="all-pairs").name == "NSFNET"
    assert expand("topologies") == ["NSFNET", "COST239", "USNET", "JPN48"]
    assert "NSFNET" not in expand("NSF*")


@needs_data
def test_tokyo_lies_in_tokyo():
    assert load_instance("JPN48", traffic="all-pairs").positions[12] == (139.77, 35.68)


def modes_under(modulations, **options):
    traffic = {"traffic": "all-pairs", "rates": [100]}
    return load_instance("nobel-us", modulations=modulations, **traffic, **options).demand_list


def test_the_standard_modulations_are_those_of_the_usual_table(write):
    table = "name,reach,spectral efficiency\n16QAM,625,4\n8QAM,1250,3\nQPSK,2500,2\nBPSK,100000,1\n"
    for options in ({}, {"slot_width": 6.25, "guard": 1}):
        from_file = modes_under(write("m.csv", table), **options)
        assert modes_under("standard", **options) == from_file
        assert modes_under("16-QAM, 8qam, QPSK, BPSK", **options) == from_file
    assert modes_under("BPSK,16QAM")[0].modes == ((2, 625), (8, 100_000))


def test_a_file_comes_before_the_modulations_of_its_name(write):
    write("standard", "reach,spectral efficiency\n9000,8\n")
    assert modes_under("standard")[0].modes == ((1, 9000),)
    with pytest.raises(InputError, match="8QAM and 16QAM, or all four as standard"):
        modes_under("QPSK,64QAM")
