"""No plan is made on a channel that an earlier one took."""

import json
import warnings
from collections import Counter
from itertools import combinations, pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import ms_rpt
from maxrwa.instances import InputError, InputWarning, Instance, load_instance, save_result
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.models import exact
from support import fibres_taken

PAIRS = list(permutations("abcd", 2))


@pytest.mark.filterwarnings("ignore:.*(be served|symmetric|separate networks)")
@pytest.mark.filterwarnings("error:.*(missing here|does not say|opposite directions)")
@settings(max_examples=120)
@given(st.data(), st.integers(1, 3))
def test_no_two_lightpaths_of_any_years_share_a_channel(write, data, wavelengths):
    chords = data.draw(st.lists(st.sampled_from(list(combinations("abcd", 2))), max_size=4))
    links = [*pairwise("abcd"), *chords]
    write("l.csv", "from,to,km\n" + "".join(f"{u},{v},1\n" for u, v in links))
    fibres, used, files, results = Counter(both_ways(links)), Counter(), [], []
    for year in range(data.draw(st.integers(2, 4))):
        requests = data.draw(st.lists(st.sampled_from(PAIRS), min_size=1, max_size=5))
        write("d.csv", "from,to\n" + "".join(f"{s},{t}\n" for s, t in requests))
        rules = {
            "bidirectional": data.draw(st.booleans()),
            "reach": data.draw(st.sampled_from([None, 2])),
        }
        lit = data.draw(st.permutations(files))
        instance = load_instance("l.csv", demands="d.csv", directed=False, lit=lit, **rules)
        assert instance.replace(lit=results).lit == instance.lit
        if not instance.bidirectional:
            assert Counter(instance.lit) == used
        result = data.draw(st.sampled_from([exact, ms_rpt]))(instance, wavelengths, iterations=3)
        for path, wavelength in result.lightpaths:
            used.update((*arc, wavelength) for arc in fibres_taken(instance, path))
        assert all(count <= fibres[u, v] for (u, v, _), count in used.items())
        files.append(f"{year}.{data.draw(st.sampled_from(['json', 'csv']))}")
        results.append(result)
        save_result(result, files[-1])


def lit(write, links, *files, **rules):
    names = [write(f"{number}.lit", text) for number, text in enumerate(files)]
    write("l.csv", f"from,to,fibres\nA,B,{links}\n")
    return load_instance("l.csv", traffic="all-pairs", lit=names, **rules).lit


def plan(*paths, **rules):
    lightpaths = [{"path": list(path), "wavelength": 0} for path in paths]
    return json.dumps({"rules": rules, "lightpaths": lightpaths})


def test_each_files_channels_add_to_the_others(write):
    assert len(lit(write, 2, "A,B,0\n", "B,A,0\n", bidirectional=True)) == 2
    assert len(lit(write, 2, "A,B,0\nB,A,0\n", bidirectional=True)) == 1
    assert len(lit(write, 1, plan("AB"), plan("BA"), bidirectional=True)) == 1
    assert len(lit(write, 1, "A,B,0\n", plan("BA"), bidirectional=True)) == 1


@pytest.mark.parametrize(
    ("files", "bidirectional"),
    [
        ((plan("AB", bidirectional=True), plan("BA", bidirectional=True)), True),
        ((plan("AB", bidirectional=True), plan("BA", bidirectional=True)), False),
        ((plan("AB", bidirectional=True), plan("BA")), False),
        (("A,B,0\n", "B,A,0\n"), True),
    ],
)
def test_plans_that_clash_in_opposite_directions_are_refused(write, files, bidirectional):
    with pytest.raises(InputError, match=r"1.lit: wavelength 0 is lit 2 times.*with 0.lit"):
        lit(write, 1, *files, bidirectional=bidirectional)


def test_lightpaths_that_do_not_say_their_rules_are_warned_of(write):
    with pytest.warns(InputWarning, match="does not say whether"):
        assert lit(write, 1, "path,wavelength\nA > B,0\n") == (("A", "B", 0),)
    with pytest.warns(InputWarning, match="taken to go one way"):
        assert len(lit(write, 1, "path,wavelength\nA > B,0\nB > A,0\n", bidirectional=True)) == 1


def test_a_route_that_cannot_be_split_does_not_light_nothing(write):
    assert len(lit(write, 1, "path,wavelength,directions\nA\u00a0>\u00a0B,0,2\n")) == 2
    with pytest.raises(InputError, match="fewer than two nodes"):
        lit(write, 1, "path,wavelength,directions\nA-B,0,2\n")


def test_leaving_out_the_bidirectional_rule_keeps_both_directions_lit():
    link = Instance("ab", ["ab", "ba"], ["ba"], bidirectional=True, lit=[("a", "b", 0)])
    assert link.replace(bidirectional=False).lit == (("a", "b", 0), ("b", "a", 0))


def test_a_plan_without_the_one_that_it_stood_on_is_warned_of(cli, write):
    network = write("l.csv", "from,to\nA,B\nB,C\n"), "--traffic", "all-pairs", "-w", 6
    cli("solve", *network, "--out", "2027.json")
    cli("solve", *network, "--lit", "2027.json", "--out", "2028.json")
    alone = cli("solve", *network, "--lit", "2028.json")
    assert "2028.json: this plan was made around 8 lit channels from 2027.json" in alone.err
    assert "warning" not in cli("solve", *network, "--lit", "2028.json", "--lit", "2027.json").err


@pytest.mark.parametrize("wavelength", ["0E+00", "0.0", "0,00", "+0"])
def test_wavelengths_are_numbers_as_in_any_table(write, wavelength):
    assert lit(write, 1, f"from;to;wavelength\nA;B;{wavelength}\n") == (("A", "B", 0),)


def test_nearly_symmetric_demands_are_warned_of():
    arcs, even = both_ways(pairwise("abcd")), dict.fromkeys(PAIRS, 4)
    with pytest.warns(InputWarning, match="up to 49 lightpaths; --opposite-demands max makes 25"):
        Instance("abcd", arcs, even | {("a", "b"): 5}, bidirectional=True)
    with warnings.catch_warnings(action="error"):
        Instance("abcd", arcs, even, bidirectional=True)
        Instance("abcd", arcs, ["ab", "ac", "ad", "ba", "cd"], bidirectional=True)
        Instance("abcd", arcs, even | {("a", "b"): 5}, bidirectional=True, opposite_demands="sum")
