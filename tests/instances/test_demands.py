"""Demands with values and modes: as data, from files, and in the verifier's words."""

import copy
import json
import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from maxrwa.instances import (
    Demand,
    InputError,
    InputWarning,
    Instance,
    Lightpath,
    Mode,
    Solution,
    generate,
    load_instance,
    load_solution,
    save_instance,
    unserved,
    verify,
)
from maxrwa.instances.problem.graphs import both_ways
from support import workbook

LINKS = "from,to,km\na,b,600\nb,c,600\n"
FORMATS = "name,reach,spectral efficiency\n16QAM,625,4\n8QAM,1250,3\nQPSK,2500,2\nTotal,4375,9\n"
LINE = Instance(
    "abc",
    both_ways(["ab", "bc"]),
    [Demand("a", "c", 2, 5, [Mode(2, 1000), Mode(3, 1500)]), Demand("a", "b", 1, 2, [Mode(2)])],
    lengths=[600] * 4,
)


@pytest.fixture
def read(write):
    def read(demands, formats=FORMATS, links=LINKS, **options):
        if options.get("modulations"):
            options["modulations"] = write("m.csv", formats)
        return load_instance(write("l.csv", links), demands=write("d.csv", demands), **options)

    return read


def terms(instance):
    return [(d.count, d.value, *map(tuple, d.modes)) for d in instance.demand_list]


def test_a_lightpath_is_still_a_pair():
    wide = Lightpath(("a", "b"), 4, slots=3, demand=0)
    path, first = wide
    assert (path, first, len(wide), wide) == (("a", "b"), 4, 2, (("a", "b"), 4))
    assert wide != Lightpath(path, first) and wide._replace(wavelength=1).slots == 3
    assert pickle.loads(pickle.dumps(wide)) == copy.deepcopy(wide) == wide
    assert repr(Lightpath(path, 0)) == "Lightpath(path=('a', 'b'), wavelength=0)"
    with pytest.raises(AttributeError):
        wide.slots = 1


def test_counts_and_requests_stay_what_they_were():
    assert dict(LINE.demands) == {("a", "b"): 1, ("a", "c"): 2}
    assert LINE.requests == (("a", "b"), ("a", "c"), ("a", "c"))
    assert LINE.rules == {"values": True, "flex_grid": True}
    plain = Instance("ab", ["ab"], {("a", "b"): 2})
    assert plain.demand_list == (Demand("a", "b", 2),) and plain.rules == {}


@pytest.mark.parametrize(
    "change", [{"value": 6}, {"modes": [Mode(2, 999), Mode(3, 1500)]}, {"modes": [Mode(3, 1500)]}]
)
def test_values_and_modes_change_the_fingerprint_and_names_do_not(change):
    first, second = LINE.demand_list
    fields = {"count": 2, "value": 5, "modes": first.modes[::-1], "name": "x", "gbps": 100}
    assert LINE.replace(demands=[Demand("a", "c", **fields), second]) == LINE
    changed = LINE.replace(demands=[Demand("a", "c", **fields | change), second])
    assert changed != LINE and changed.fingerprint != LINE.fingerprint


@pytest.mark.parametrize("value", [2.5, Decimal("2.50"), Fraction(5, 2), np.float64(2.5)])
def test_a_value_may_be_any_kind_of_number(value):
    assert terms(Instance("ab", ["ab"], [Demand("a", "b", value=value)])) == [(1, 2.5, (1, None))]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"value": 0}, "demand 0, 'a' -> 'b': its value must be a number above 0, not 0"),
        ({"value": -1.5}, "above 0"),
        ({"value": float("nan")}, "above 0"),
        ({"value": "5"}, "above 0"),
        ({"value": True}, "above 0"),
        ({"value": 1 / 3}, "limit of 9 decimals"),
        ({"value": 10**15}, "limit of 15 digits"),
        ({"value": 10**14, "count": 10}, "add up to more than the limit of 15 digits"),
        ({"count": 0}, "its count must be at least 1"),
        ({"modes": []}, "no mode"),
        ({"modes": [3]}, r"\(slots, reach\) modes"),
        ({"modes": [Mode(0)]}, "at least 1"),
        ({"modes": [Mode(2.5)]}, "whole number"),
        ({"modes": [Mode(10_001)]}, "limit of 10,000"),
        ({"modes": [Mode(n) for n in range(1, 34)]}, "33 modes are more than the limit of 32"),
        ({"modes": [Mode(2, 0)]}, "a reach must be a number above 0"),
        ({"modes": [Mode(2, 100)]}, "a reach needs the fibres' lengths"),
    ],
)
def test_a_bad_demand_is_refused_with_its_cause(fields, message):
    with pytest.raises(InputError, match=message):
        Instance("ab", ["ab"], [Demand("a", "b", **fields)])


def test_opposite_demands_are_summed_even_if_symmetric(read):
    text = "from,to,slots\na,b,2\nb,a,2\n"
    assert dict(read(text, flex_grid=True, bidirectional=True).demands) == {("a", "b"): 2}
    with pytest.raises(InputError, match="are summed"):
        read(text, flex_grid=True, bidirectional=True, opposite_demands="max")


def test_the_json_loses_nothing_and_has_a_new_version(folder):
    instance = LINE.replace(reach=1400, bidirectional=True, lit=[Lightpath(("a", "b"), 0, 2)])
    save_instance(instance, "i.json")
    document = json.loads((folder / "i.json").read_text())
    assert document["format"] == 3 and len(instance.lit) == 2
    assert load_instance("i.json") == pickle.loads(pickle.dumps(instance)) == instance
    document["demands"][0][2] += 1
    (folder / "i.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="not the sum of `demand_list`"):
        load_instance("i.json")
    with pytest.raises(InputError, match="cannot hold flex-grid, values"):
        save_instance(LINE, "i.trf")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("from,to,count,prio\na,b,2,1.5", {"value_column": "PRIO"}, [(2, 1.5, (1, None))]),
        ("from,to,Gb/s\na,b,400", {"value_column": "Gb/s"}, [(1, 400, (1, None))]),
        ("from,to,rate\na,b,1.2T", {"value_column": "3"}, [(1, 1200, (1, None))]),
        (
            "from;to;Gb/s;revenue\na;b;200;0,1",
            {"value_column": "revenue", "unit": 100},
            [(2, 0.1, (1, None))],
        ),
        ("from,to,width,Gb/s\na,b,3,400", {"flex_grid": True}, [(1, 1, (3, None))]),
        ("from,to,slots,count,reach\na,b,3,2,", {"guard": 1}, [(2, 1, (4, None))]),
        ("from,to,Slots,max_length\na,b,3,700 km", {"flex_grid": True}, [(1, 1, (3, 700))]),
        ("from,to,width (GHz),reach (m)\na,b,40,7e5", {"flex_grid": True}, [(1, 1, (4, 700))]),
        ("from,to,far\na,b,700", {"reach_column": "far"}, [(1, 1, (1, 700))]),
        ("from,to,slots\na,b,3", {"flex_grid": True, "value_column": "slots"}, [(1, 3, (3, None))]),
        (
            "a b 3 700\nb c 2 900",
            {"slots_column": "3", "reach_column": "4"},
            [(1, 1, (3, 700)), (1, 1, (2, 900))],
        ),
        (
            "from,to,Gb/s,count\na,b,100,2\na,c,25,1",
            {"modulations": True, "guard": 1},
            [(2, 1, (3, 625), (4, 1250), (5, 2500)), (1, 1, (2, 2500))],
        ),
        (
            "from,to,rate (Mb/s),reach\na,b,37500,1000",
            {"modulations": True, "slot_width": 6.25},
            [(1, 1, (2, 1000), (3, 1000))],
        ),
        (
            "from,to,line\na,b,200G",
            {"modulations": True, "formats": "Gb/s,slots,km\n100,3,3000\n200,4,900\n400,6,1500"},
            [(1, 1, (4, 900), (6, 1500))],
        ),
    ],
)
def test_a_demand_list_gives_values_and_modes(read, text, options, expected):
    assert terms(read(text, **options)) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ends", [None, "2,3"])
def test_columns_without_telling_names_go_by_the_options(read, ends):
    links = " Index ; Origin ; Destination; Length ; Nbr slices ;\n1;1;2;447.0;9;\n2;2;3;304.0;9;"
    text = "Var1;Var2;Var3;Var4;Var5\n1;1;2;3;1500\n2;3;1;2;3000\n3;2;3;1;600\n"
    options = {"links": links, "demands_ends": ends, "slots_column": "4"}
    instance = read(text, reach_column="Var5", **options)
    assert [(d.source, d.target, *d.modes[0]) for d in instance.demand_list] == [
        ("1", "2", 3, 1500),
        ("3", "1", 2, 3000),
        ("2", "3", 1, 600),
    ]
    with pytest.raises(InputError, match=r"cannot tell whether 'Var5' gives .*--count-column Var5"):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "from,to,p\na,b,1\nb,c,0",
            {"value_column": "p"},
            "line 3: a value must be a number above",
        ),
        ("from,to,p\na,b,-2", {"value_column": "p"}, "line 2: '-2' is negative"),
        ("from,to,p\na,b,1\nb,c,", {"value_column": "p"}, "line 3: this row has no value"),
        ("from,to,p\na,b,1", {"value_column": "q"}, "no column 'q'"),
        ("from,to,Gb/s\na,b,250", {"value_column": "Gb/s", "unit": 100}, "whole bit rate"),
        ("from,to,slots\na,b,2.5", {"flex_grid": True}, "line 2: a width is a whole number"),
        ("from,to,slots\na,b,0", {"flex_grid": True}, "line 2: a width is a whole number"),
        ("from,to,slots\na,b,1e9", {"flex_grid": True}, "from 1 to 10,000"),
        ("from,to,slots,reach\na,b,1,0", {"flex_grid": True}, "line 2: a reach must be above 0"),
        ("from,to,slots,width\na,b,1,2", {"flex_grid": True}, "--slots-column"),
        ("from,to,slots,traffic\na,b,1,20", {"flex_grid": True}, "--count-column"),
        ("from,to,slots\na,b,2", {"flex_grid": True, "unit": 100}, "never split"),
        ("from,to,slots\na,b,2", {"guard": -1}, "--guard must be at least 0"),
        ("from,to,slots\na,b,2", {}, "pass --flex-grid"),
        ("from,to,count,value\na,b,2,3", {}, "pass --value-column value"),
        ("from,to,Gb/s\na,b,100", {"flex_grid": True}, "bit rates but no widths"),
        ("from,to,volume\na,b,100", {"modulations": True}, "--rate-column"),
        ("from,to\na,b", {"modulations": True}, "has no Gb/s"),
        ("from,to,Gb/s\na,b,1", {"modulations": True, "links": "from,to\na,b"}, "has no km"),
        ("from,to,Gb/s\na,b,1", {"modulations": True, "formats": "a,b\n1,2"}, "expected a table"),
        ("from,to,Gb/s\na,b,1", {"modulations": True, "formats": "reach,SE\n9,0"}, "line 2"),
        ("from,to,Gb/s\na,b,1", {"modulations": True, "formats": "reach,SE\n9,2\n,1"}, "no reach"),
        ("from,to\na,b", {"rates": "100"}, "--rates needs --modulations"),
        ("from,to\na,b", {"widths": "0:3"}, "--widths: a width in slots must be at least 1"),
        ("from,to\na,b", {"values": "5:1"}, "nothing to draw"),
    ],
)
def test_bad_input_names_its_cause(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("column", "option"),
    [("slots", "--flex-grid"), ("Width", "--flex-grid"), ("reach", "--reach-column")],
)
def test_a_fixed_grid_asks_about_widths_and_reaches(read, column, option):
    text = f"from,to,count,{column}\na,b,2,3\n"
    with pytest.raises(InputError, match=f"'{column}'.*{option}.*--column demands:{column}=ignore"):
        read(text)
    assert read(text, column={column: "ignore"}) == read("from,to,count\na,b,2\n")


@pytest.mark.parametrize(
    ("column", "option"),
    [
        ("revenue", "--value-column"),
        ("priority", "--priority-column"),
        ("distance", "--reach-column"),
    ],
)
def test_values_and_lengths_that_are_not_read_get_a_warning_with_the_option(read, column, option):
    with pytest.warns(InputWarning, match=f"ignored '{column}'.*{option}"):
        instance = read(f"from,to,count,{column}\na,b,2,3\n")
    assert instance.fingerprint == read("from,to,count\na,b,2\n").fingerprint


def test_a_column_called_value_is_still_the_count_but_says_so(read):
    with pytest.warns(InputWarning, match="counted requests by 'value'.*--value-column"):
        assert dict(read("from,to,value\na,b,3\n").demands) == {("a", "b"): 3}
    with warnings.catch_warnings(action="error"):
        read("from,to,value\na,b,3\n", count_column="value")


def test_a_matrix_of_rates_is_one_request_an_entry(read):
    with pytest.warns(InputWarning, match="with its volume in Gb/s"):
        instance = read(
            ",a,b,c\na,0,50,0\nb,0,0,0\nc,25,0,0", modulations=True, value_column="Gb/s"
        )
    assert terms(instance) == [(1, 50, (1, 625), (2, 2500)), (1, 25, (1, 2500))]


def test_modulations_may_be_a_sheet_of_the_networks_workbook(write):
    links, demands = (
        [("from", "to", "km"), ("a", "b", 80)],
        [("from", "to", "Gb/s"), ("a", "b", 75)],
    )
    book = write(
        "n.xlsx", workbook(Links=links, Demands=demands, Modulations=[("reach", "SE"), (90, 1.5)])
    )
    assert terms(load_instance(book, modulations=book)) == [(1, 1, (4, 90))]


def test_mixes_are_drawn_for_each_request_by_their_shares(write):
    options = {"traffic": "uniform", "requests": 2000, "modulations": write("m.csv", FORMATS)}
    options |= {"rates": "100=3,400=1", "value_column": "Gb/s"}
    instance = load_instance(links := write("l.csv", LINKS), **options)
    slow = sum(d.count for d in instance.demand_list if d.value == d.gbps == 100)
    assert len(instance.requests) == 2000 and 1400 < slow < 1600
    assert (
        instance
        == load_instance(links, **options)
        != load_instance(links, traffic_seed=1, **options)
    )
    ring = generate("ring", 8, widths=[2, 5], values={0.5: 1, 2: 1})
    assert {(d.value, d.modes[0].slots) for d in ring.demand_list} == {
        (0.5, 2),
        (0.5, 5),
        (2, 2),
        (2, 5),
    }


@pytest.mark.parametrize(
    ("lightpaths", "violation"),
    [
        (
            [("abc", 0, 4, 0)],
            "lightpath 0 has the wrong width: 4 slots, where demand 0 takes 2 or 3",
        ),
        ([("abc", 0, 1, None)], "wrong width: 1 slot, where its pair takes 2 or 3"),
        ([("abc", 0, 2, 0)], "is 1200 km long, beyond the reach of 1000 km that demand 0 has on 2"),
        ([("abc", 6, 3, 0)], "takes slots 6 to 8, past the band's edge: 0 to 7"),
        ([("ab", 1, 2, 1), ("abc", 0, 3, 0)], "overlap on arc 'a' -> 'b', slot 1"),
        ([("ab", 0, 2, 0)], "joins 'a' -> 'b', but names demand 0, which is 'a' -> 'c'"),
        ([("ab", 0, 2, 2)], "names demand 2, outside 0 to 1"),
    ],
)
def test_the_verifier_names_each_fault_once(lightpaths, violation):
    (found,) = verify(LINE, [Lightpath(tuple(p), *rest) for p, *rest in lightpaths], 8).violations
    assert violation in found


def test_a_demand_cannot_be_served_more_often_than_it_was_requested():
    instance = Instance("ab", ["ab"], [Demand("a", "b", 1, 9), Demand("a", "b", 1, 1)])
    twice = [Lightpath(("a", "b"), w, demand=0) for w in range(2)]
    assert "demand 0 is served 2 times but requested 1" in verify(instance, twice, 2).violations[0]


def test_unnamed_lightpaths_count_for_the_most_that_they_can_serve():
    either, narrow = Demand("a", "b", 1, 9, [Mode(1), Mode(2)]), Demand("a", "b", 1, 5)
    instance = Instance("ab", ["ab"], [Demand("a", "b", 1, 1), either, narrow])
    one, two, other = (Lightpath(("a", "b"), *place) for place in ((0, 1), (1, 2), (3, 2)))
    assert [verify(instance, s, 5).value for s in ([one], [one, two])] == [9, 14]
    assert "serve in full" in verify(instance, [two, other], 5).violations[0]


def test_unserved_tells_each_demands_reason():
    near = Demand("a", "c", 1, 3, [Mode(1, 700)], name="near")
    instance = LINE.replace(demands=[*LINE.demand_list, near])
    short = unserved(instance, Solution(), wavelengths=2)
    assert [(each.demand, each.reason, each.shortest_km, each.name) for each in short] == [
        (0, "wider than the band", None, ""),
        (1, "lost to other lightpaths", None, ""),
        (2, "no route within the reach", 1200, "near"),
    ]
    assert not instance.unroutable


def test_a_lit_lightpath_closes_all_its_slots_as_does_a_row_of_channels(read, write):
    routes = write("r.csv", "path,first slot,slots,directions\na > b,2,3,1\n")
    assert load_solution(routes).lightpaths == (Lightpath(("a", "b"), 2, 3),)
    rows = write("c.csv", "source,target,slot,width\nb,c,0,2\n")
    lit = read("from,to,slots\na,b,1\n", lit=[routes, rows], flex_grid=True).lit
    assert lit == (("a", "b", 2), ("a", "b", 3), ("a", "b", 4), ("b", "c", 0), ("b", "c", 1))


@pytest.mark.parametrize("title", ["slots", "Nbr slices", "wavelengths"])
def test_links_with_bands_of_their_own_get_a_warning(write, title):
    links = write("links.csv", f"from,to,{title}\na,b,8\nb,c,16\n")
    with pytest.warns(InputWarning, match=f"ignored '{title}': every fibre has W channels; --lit"):
        assert len(load_instance(links, traffic="all-pairs").arcs) == 4
