"""Parallel fibres that differ: their kinds, and the search for one on each hop."""

import random
import warnings
from collections import Counter
from itertools import product

import pytest

from maxrwa.instances import Demand, InputError, InputWarning, Instance, Lightpath, Mode, verify
from maxrwa.instances.checker.fibre_choice import Crossing, FibreChoice, FibreOption
from maxrwa.instances.problem.fibres import Kind, kinds_by_hop, longest_by_hop


def is_a_choice(chosen, spare, room):
    detours, uses = Counter(), Counter()
    for crossing, option in chosen.items():
        detours[crossing.lightpath] += option.detour
        uses.update((crossing.bundle, option.kind, slot) for slot in crossing.slots)
    is_near = all(detours[number] <= metres for number, metres in spare.items())
    return is_near and all(count <= room[channel] for channel, count in uses.items())


@pytest.mark.parametrize("seed", range(4))
def test_the_search_finds_a_choice_just_where_there_is_one(seed):
    outcomes = Counter()
    for draw in map(random.Random, range(150 * seed, 150 * seed + 150)):
        kinds = [[0, *sorted(draw.sample(range(1, 5), draw.randint(1, 2)))] for _ in range(3)]
        crossings = []
        for number in range(4):
            first = draw.randint(0, 1)
            slots = range(first, first + draw.randint(1, 2))
            for hop, bundle in enumerate(draw.sample(range(3), draw.randint(1, 2))):
                options = tuple(FibreOption(*each) for each in enumerate(kinds[bundle]))
                crossings.append(Crossing(number, hop, bundle, slots, options))
        spare = {number: draw.randint(0, 6) for number in range(4)}
        room = dict.fromkeys(product(range(3), repeat=3), 1)
        every = product(*(each.options for each in crossings))
        exists = any(is_a_choice(dict(zip(crossings, c, strict=True)), spare, room) for c in every)
        found = FibreChoice(crossings, spare, room)
        assert exists == (not found.conflicts) and all(c.is_certain for c in found.conflicts)
        if exists:
            assert len(found.chosen) == len(crossings) and is_a_choice(found.chosen, spare, room)
        outcomes[exists] += 1
    assert min(outcomes[True], outcomes[False]) > 20


def test_lit_channels_fill_the_earlier_kinds_first():
    second = Kind(metres=5, is_dark=False, fibres=2, fibres_before=1)
    assert [second.room(lit) for lit in range(5)] == [2, 2, 1, 0, 0]


def test_a_link_is_as_long_as_its_longer_direction_and_dark_if_either_is():
    ahead, back = ("a", "b"), ("b", "a")
    assert longest_by_hop([ahead, back], [1, 2], bidirectional=True) == {ahead: 2000, back: 2000}
    kinds = kinds_by_hop([ahead, ahead, back, back], [1, 5, 2, 4], bidirectional=True, dark={1})
    assert kinds[ahead] == kinds[back] == (Kind(2000, False, 1, 0), Kind(5000, True, 1, 1))


@pytest.mark.parametrize("place", [-1, 2, 0.0])
def test_a_dark_fibre_is_one_of_the_arcs(place):
    with pytest.raises(InputError, match="a dark fibre is a place in the arcs"):
        Instance("ab", ["ab", "ab"], ["ab"], dark_fibres=[place])


def test_a_fault_names_the_lightpaths_the_hop_and_only_the_causes_that_apply():
    pair = Instance("ab", ["ab", "ab"], {("a", "b"): 3}, lengths=[1, 9], reach=5)
    first, second = (Lightpath(("a", "b"), wavelength) for wavelength in (0, 1))
    no_fibres = "cannot have free fibres on 'a' -> 'b'"
    assert verify(pair, [first, first], 2).violations == (
        f"lightpaths 0, 1 {no_fibres} and stay within the reach",
    )
    assert verify(pair.replace(lit=[("a", "b", 1)]), [first, second], 2).violations == (
        f"lightpath 1 {no_fibres} and stay within the reach, "
        "with the lit channels on the first fibres",
    )


def test_with_no_reach_only_a_lit_channel_is_blamed():
    wide = [Demand("a", "b", modes=[Mode(2)])]
    pair = Instance("ab", ["ab", "ab"], wide, lit=[("a", "b", 0)], dark_fibres=[1])
    on_the_old = Lightpath(("a", "b"), 0, slots=2, fibres=(0,))
    (fault,) = verify(pair, [on_the_old], 2).violations
    assert fault.endswith("'a' -> 'b', with the lit channels on the first fibres")


def test_links_that_are_longer_one_way_get_a_warning_where_a_route_could_have_two():
    def line(lengths):
        arcs = ["ab", "ba", "bc", "cb"]
        return Instance("abc", arcs, ["ac"], lengths=lengths, reach=20, bidirectional=True)

    with pytest.warns(InputWarning, match="2 links, such as 'a' -> 'b', are longer one way"):
        line([8, 11, 11, 8])
    with warnings.catch_warnings(action="error"):
        assert line([8, 11, 9, 9]).unroutable == {} != line([8, 11, 10, 10]).unroutable


def test_the_first_kind_is_a_detour_where_a_dark_fibre_is_shorter():
    pair = Instance("ab", ["ab", "ab"], ["ab"], lengths=[9, 1], reach=5, dark_fibres=[1])
    on_each = (verify(pair, [Lightpath(("a", "b"), 0, fibres=(kind,))], 1) for kind in (0, 1))
    assert list(map(bool, on_each)) == [False, True]
