"""How the checker reads a solution and an instance, before it judges anything."""

import pytest

from maxrwa.instances import Demand, InputError, Instance, Lightpath, Mode, Solution, verify
from maxrwa.instances.checker.bundles import Bundles
from maxrwa.instances.checker.claims import hop_limit_of
from maxrwa.instances.checker.tracing import Tracing, demands_served, named_solution
from maxrwa.instances.problem.demand_table import Same, by_row
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.instances.problem.instance import demand_table

TWO_WAY = Instance("ab", both_ways(["ab"]), {("a", "b"): 2})
TWO_VALUES = TWO_WAY.replace(demands=[Demand("a", "b", value=1), Demand("a", "b", value=9)])


def on(path, wavelength=0, **fields):
    return Lightpath(tuple(path), wavelength, **fields)


def test_a_lightpath_serves_the_opposite_pair_only_if_it_is_bidirectional():
    back = Solution([on("ba")])
    assert Tracing(TWO_WAY, back).by_pair == {("b", "a"): [0]}
    assert Tracing(TWO_WAY.replace(bidirectional=True), back).by_pair == {("a", "b"): [0]}


def test_a_path_of_one_node_joins_no_pair():
    assert not Tracing(TWO_WAY, Solution([on("a")])).by_pair


def test_a_wide_lightpath_takes_each_of_its_slots():
    solution = Solution([on("ab", 1, slots=2), on("ab", 2)])
    assert Tracing(TWO_WAY, solution).by_slot(4) == {1: [0], 2: [0, 1]}


def test_the_demands_served_are_those_named_or_else_the_dearest():
    assert demands_served(TWO_VALUES, Solution([on("ab", demand=0)])) == [0]
    assert demands_served(TWO_VALUES, Solution([on("ab")])) == [1]
    assert demands_served(TWO_VALUES, Solution([on("ab", demand=1), on("ab", 1)])) == [1, 0]
    assert named_solution(TWO_VALUES, Solution([on("ab")])).lightpaths[0].demand == 1


def test_a_plain_instance_has_no_demands_to_name():
    assert demands_served(TWO_WAY, Solution([on("ab", demand=7)])) == [0]


def test_the_shorter_of_two_reaches_decides_which_fibres_will_do():
    demands = [Demand("a", "b", 2, modes=[Mode(1, 5)])]
    pair = Instance("ab", ["ab", "ab"], demands, lengths=[1, 9], reach=100)
    assert verify(pair, [on("ab")], 1).valid
    assert not verify(pair, [on("ab"), on("ab")], 1).valid


def test_one_lightpath_too_many_is_a_violation():
    (fault,) = verify(TWO_WAY, [on("ab", w) for w in range(3)], 3).violations
    assert "is served 3 times but requested 2 times" in fault
    (fault,) = verify(TWO_WAY, [on("ba")], 3).violations
    assert "is served 1 time but requested 0 times" in fault


def test_a_lightpath_names_only_a_demand_that_exists():
    (fault,) = verify(TWO_VALUES, [on("ab", demand=2)], 1).violations
    assert fault == "lightpath 0 names demand 2, outside 0 to 1"


def test_a_wavelength_past_the_edge_is_not_called_a_range_of_slots():
    (fault,) = verify(TWO_WAY, [on("ab", 5)], 1).violations
    assert "takes slots" not in fault


def test_lightpaths_that_the_fibres_would_hold_are_blamed_on_the_lit_channel():
    pair = Instance("ab", ["ab", "ab"], {("a", "b"): 2}, lit=[("a", "b", 0)])
    (fault,) = verify(pair, [on("ab"), on("ab")], 1).violations
    assert "use a lit channel" in fault


def test_lit_channels_are_not_free():
    assert Bundles(TWO_WAY.replace(lit=[("a", "b", 0)])).free_channels(3) == [2, 3]


def test_any_fibre_may_be_dark_unless_it_is_needed_for_what_is_lit():
    lit = [("a", "b", 0)]
    assert Instance("ab", ["ab", "ab"], ["ab"], lit=lit, dark_fibres=[0]).dark_fibres == (0,)
    with pytest.raises(InputError, match="wavelength 0 is lit on a dark fibre"):
        Instance("ab", ["ab", "ab"], ["ab"], lit=lit * 2, dark_fibres=[0])


@pytest.mark.parametrize(
    ("hops", "limit"), [(1, 1), (3, 3), (4.0, 4), (0, None), (2.5, None), ("3", None)]
)
def test_only_a_whole_number_limits_the_hops(hops, limit):
    assert hop_limit_of({"max_hops": hops}) == limit
    assert hop_limit_of(hops) is None


def test_a_plain_table_has_the_defaults():
    table = demand_table(Instance("ab", ["ab"], {("a", "b"): 2}))
    assert table.is_plain and table.demand(0) == Demand("a", "b", 2)


def test_a_bidirectional_demand_keeps_its_own_ends_and_shares_its_pair():
    demands = [Demand("a", "b", value=2), Demand("b", "a", value=3)]
    table = demand_table(TWO_WAY.replace(demands=demands, bidirectional=True))
    assert not table.is_plain
    assert list(table.pair) == [("a", "b"), ("a", "b")]
    assert [table.ends(0), table.ends(1)] == [("a", "b"), ("b", "a")]


def test_a_new_column_is_the_same_in_every_row_only_if_all_its_sources_are():
    assert by_row(max, Same(1, 2), Same(5, 2)) == Same(5, 2)
    assert by_row(max, Same(1, 2), (0, 5)) == (1, 5)
