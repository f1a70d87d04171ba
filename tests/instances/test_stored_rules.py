"""What a stored instance keeps for new demands, and plans that were made for the other grid."""

import json
import pickle
import warnings
from pathlib import Path

import pandas as pd
import pytest

from maxrwa.heuristics import ksp_ff
from maxrwa.instances import (
    InputError,
    InputWarning,
    Lightpath,
    Solution,
    load_instance,
    save_instance,
    save_result,
    verify,
)

pytestmark = pytest.mark.filterwarnings("error::maxrwa.instances.InputWarning")


@pytest.fixture(autouse=True)
def tables(write):
    write("l.csv", "from,to,km\na,b,400\nb,c,400\n")
    write("old.csv", "from,to,Gb/s,reach\na,c,100,\na,b,100,3000\n")
    write("new.csv", "from,to,Gb/s\na,c,400\n")
    write("slots.csv", "from,to,slots\na,c,3\n")
    write("near.csv", "reach,SE\n500,4\n2000,2\n")
    write("far.csv", "reach,SE\n500,4\n4000,1\n")


def stored(says_how=True, **options):
    save_instance(load_instance("l.csv", **options), "i.json")
    if not says_how:  # as an earlier release stored it
        document = json.loads(Path("i.json").read_text())
        del document["spectrum"]
        Path("i.json").write_text(json.dumps(document))
    return "i.json"


def modes(instance):
    return [list(map(tuple, demand.modes)) for demand in instance.demand_list]


FIRST = {"demands": "old.csv", "modulations": "near.csv", "guard": 1, "slot_width": 6.25}


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"demands": "new.csv"},
        {"modulations": "far.csv"},
        {"guard": 0},
        {"guard": 2},
        {"rates": "50,400"},
        {"values": "1:9"},
        {"demands": "new.csv", "modulations": "far.csv", "slot_width": 12.5},
        {"demands": None, "traffic": "all-pairs", "rates": "200"},
    ],
    ids=str,
)
def test_changing_a_stored_instance_is_like_loading_it_anew(change):
    anew = load_instance("l.csv", **FIRST | change)
    changed = load_instance(stored(**FIRST), **change)
    assert changed.fingerprint == anew.fingerprint and changed.spectrum == anew.spectrum
    assert pickle.loads(pickle.dumps(changed)).spectrum == anew.spectrum


@pytest.mark.parametrize("change", [{}, {"modulations": "far.csv"}, {"guard": 3}], ids=str)
def test_the_demands_of_another_stored_instance_bring_their_own_grid(change):
    save_instance(load_instance("l.csv", demands="slots.csv", guard=2), "other.json")
    anew = load_instance("l.csv", **FIRST | change)
    for network in ("l.csv", "other.json"):
        taken = load_instance(network, demands=stored(**FIRST), **change)
        assert taken.fingerprint == anew.fingerprint and taken.spectrum == anew.spectrum


def test_the_summary_says_what_was_kept(cli):
    done = cli("solve", stored(**FIRST), "--demands", "new.csv", "-w", 40, "--method", "ksp-ff")
    assert "i.json: kept its flex grid, 2 modulations, a guard of 1 slot" in done.out


def test_widths_of_their_own_keep_the_grid_and_the_guard():
    file = stored(demands="slots.csv", guard=1)
    assert modes(load_instance(file, demands="slots.csv")) == [[(4, None)]]
    assert modes(load_instance(file, guard=2)) == [[(5, None)]]
    with pytest.raises(InputError, match="bit rates but no widths"):
        load_instance(file, demands="new.csv")
    plain = load_instance(file, demands="new.csv", unit=100, fixed_grid=True)
    assert (plain.rules, len(plain.requests)) == ({}, 4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"demands": "slots.csv"}, "no Gb/s, which the modulations need"),
        ({"slot_width": 12.5}, "for slots of 6.25 GHz; give --modulations again"),
        ({"fixed_grid": True}, "--fixed-grid needs --demands"),
    ],
)
def test_what_cannot_be_kept_is_asked_for(change, message):
    with pytest.raises(InputError, match=message), warnings.catch_warnings(action="ignore"):
        load_instance(stored(**FIRST), **change)


def test_values_do_not_go_in_silence():
    file = stored(**FIRST, value_column="Gb/s")
    with pytest.warns(InputWarning, match="had values, but each new request counts 1"):
        load_instance(file, demands="new.csv")
    assert load_instance(file, demands="new.csv", value_column="Gb/s").demand_list[0].value == 400


def test_a_file_that_does_not_say_how_its_widths_came_about():
    file = stored(says_how=False, demands="new.csv", modulations="near.csv", guard=1)
    assert modes(load_instance(file, modulations="near.csv")) == [[(9, 500), (17, 2000)]]
    with pytest.raises(InputError, match="whether its widths include a guard; pass --guard"):
        load_instance(file, modulations="far.csv")
    with pytest.warns(InputWarning, match="those of the new modulations replace them"):
        assert modes(load_instance(file, modulations="far.csv", guard=0)) == [
            [(8, 500), (32, 4000)]
        ]
    with pytest.warns(InputWarning) as caught:
        assert load_instance(file, demands="slots.csv").flex_grid
    assert "the new ones have none" in str(caught[0].message) and len(caught) == 2


@pytest.mark.parametrize(
    "spectrum", [[], {}, {"guard": 0, "formats": [{"gbps": 0}]}, {"guard": 0, "own_reaches": [1]}]
)
def test_a_damaged_spectrum_is_refused(write, folder, spectrum):
    document = json.loads((folder / stored(**FIRST)).read_text())
    with pytest.raises(InputError, match=r"bad\.json"):
        load_instance(write("bad.json", json.dumps(document | {"spectrum": spectrum})))


FIXED = {"demands": "new.csv", "unit": 200}  # two lightpaths
FLEX = {"demands": "slots.csv", "flex_grid": True}


def plan(name, options):
    instance = load_instance("l.csv", **options)
    save_result(ksp_ff(instance, 4), name, instance)
    return name


def lit_on_the_first_link(instance):
    return [slot for *arc, slot in instance.lit if arc == ["a", "b"]]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(("made", "lit", "closed"), [(FIXED, FLEX, 4), (FLEX, FIXED, 2)])
def test_a_plan_for_the_other_grid_is_asked_about_and_converted(suffix, made, lit, closed):
    file = plan(f"p.{suffix}", made)
    with pytest.raises(InputError, match="--slots-per-wavelength"):
        load_instance("l.csv", lit=file, **lit)
    converted = load_instance("l.csv", lit=file, slots_per_wavelength=2, **lit)
    assert lit_on_the_first_link(converted) == list(range(closed))
    assert load_instance("l.csv", lit=file, slots_per_wavelength=2, **made).lit == (
        load_instance("l.csv", lit=file, **made).lit
    )


def test_a_table_whose_widths_are_all_one_could_be_for_either_grid():
    file = plan("p.csv", FIXED | {"values": "5"})
    with pytest.warns(InputWarning, match="each lit lightpath takes one slot"):
        load_instance("l.csv", lit=file, **FLEX)


def test_a_stored_instances_own_lit_channels_are_on_its_own_grid():
    file = stored(**FIXED, lit=plan("p.json", FIXED))
    with pytest.raises(InputError, match=r"i\.json: .*--slots-per-wavelength"):
        load_instance(file, **FLEX)
    assert len(lit_on_the_first_link(load_instance(file, slots_per_wavelength=4, **FLEX))) == 8


def test_in_python_a_result_for_the_other_grid_gets_a_warning():
    fixed, flex = load_instance("l.csv", **FIXED), load_instance("l.csv", **FLEX)
    for made, lit in ((fixed, flex), (flex, fixed)):
        result = ksp_ff(made, 4)
        for given in (result, result.lightpaths, result.to_frame()):
            with pytest.warns(InputWarning, match="closes one here"):
                lit.replace(lit=given)


def test_a_lightpath_keeps_its_width_in_a_frame_a_dictionary_and_json():
    flex = load_instance("l.csv", **FLEX)
    result = ksp_ff(flex, 4)
    frame, records = result.to_frame(), [each._asdict() for each in result.lightpaths]
    assert frame.loc[0, ["source", "target", "slots", "demand", "hops"]].tolist() == [
        *"ac",
        3,
        0,
        2,
    ]
    for form in (frame, records, json.loads(json.dumps(records))):
        assert Solution(form) == result.solution and verify(flex, form, 4).optimal
        assert len(flex.replace(lit=form).lit) == 6
    assert flex.replace(lit=[frame]).lit == flex.replace(lit=result).lit


def test_bare_pairs_cannot_be_lit_on_a_flex_grid():
    flex = load_instance("l.csv", **FLEX)
    lightpaths = [Lightpath(("a", "b"), 0, slots=3)]
    for bare in (pd.DataFrame(lightpaths), json.loads(json.dumps(lightpaths))):
        with pytest.raises(InputError, match="has no width"):
            flex.replace(lit=bare)


def test_a_plain_or_empty_result_makes_a_frame_too():
    result = ksp_ff(load_instance("l.csv", **FIXED), 4)
    assert Solution(result.to_frame()) == result.solution
    assert list(Solution().to_frame().columns) == list(result.to_frame().columns)
