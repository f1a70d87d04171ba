"""Each stage that bounds the optimum, alone, from poor starts and with too little room."""

import random
from collections import Counter
from functools import cache, partial
from itertools import product
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csc_array

from maxrwa.heuristics import ksp_ff
from maxrwa.heuristics.building_blocks import Run, Settings, guidance_for, pack
from maxrwa.instances import Demand, Instance, Lightpath, Mode, Solution
from maxrwa.instances.problem.graphs import both_ways
from maxrwa.instances.problem.totals import routable_units, to_units
from maxrwa.models import flow_bound, ilp
from maxrwa.models.formulations import configurations, near_cheapest, route_ilp
from maxrwa.models.formulations.compiled_ilp import IlpProblem
from maxrwa.models.formulations.near_cheapest import Incomplete, lightpaths_within
from maxrwa.models.highs import solver as highs
from maxrwa.models.highs.background import messages
from maxrwa.models.stages import turns
from maxrwa.models.stages.certificates import lp_duals
from maxrwa.models.stages.proof import Proof
from maxrwa.models.stages.running import run_stages
from maxrwa.models.stages.solver_bounds import all_lightpaths, whole_routes
from maxrwa.models.stages.solver_bounds.arc_flows import by_configurations
from spectrum_support import MIXES, best_value, placements, tiny_case, worth
from support import conflict_ring, fibres_taken

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WIDE = [mix for mix in MIXES if "widths" in mix]


def in_words(mix):
    return "+".join(sorted(mix))


class Listing:
    """Random costs on a tiny network, with every lightpath and its cost."""

    def __init__(self, mix, seed):
        instance, self.slots = tiny_case(mix, seed)
        self.network = network = Run(instance, self.slots, Settings()).network
        draw = np.random.default_rng(seed)
        self.cost = draw.integers(0, 4, (len(network.tail), self.slots)) / 4
        self.by_mode = [dict(self._lightpaths(mode)) for mode in range(len(network.width))]
        self.cheapest = np.array([min(costs.values()) for costs in self.by_mode])

    def _lightpaths(self, mode):
        network, graph = self.network, nx.MultiDiGraph()
        graph.add_edges_from(zip(network.tail, network.head, range(len(network.tail)), strict=True))
        for edges in nx.all_simple_edge_paths(graph, network.source[mode], network.target[mode]):
            arcs, width = [arc for *_, arc in edges], int(network.width[mode])
            if network.metres[arcs].sum() <= network.reach[mode]:
                for first in range(self.slots - width + 1):
                    yield (first, tuple(arcs)), self.cost[arcs, first : first + width].sum()

    def costs(self, width):
        firsts = range(self.slots - width + 1)
        return np.column_stack([self.cost[:, w : w + width].sum(axis=1) for w in firsts])

    def found(self, gap, cheapest=None):
        cheapest = self.cheapest if cheapest is None else cheapest
        within = lightpaths_within(self.network, self.costs, cheapest, gap, lambda: None)
        return sorted((demand, s.start, len(s), tuple(arcs)) for demand, s, arcs in within)

    def expected(self, gap):
        network, routes_so_far, within = self.network, set(), []
        for mode, costs in enumerate(self.by_mode):
            demand = int(network.demand[mode])
            for (first, arcs), cost in costs.items():
                if cost <= self.cheapest[mode] + gap and (demand, arcs) not in routes_so_far:
                    within.append((demand, first, int(network.width[mode]), arcs))
            routes_so_far |= {(demand, arcs) for _, arcs in costs}
        return sorted(within)


@pytest.mark.parametrize("gap", [0, 0.5, 1.25])
def test_the_list_has_every_lightpath_within_the_gap_and_no_other(gap):
    for mix, seed in product(WIDE, range(4)):
        case = Listing(mix, seed)
        assert case.found(gap) == case.expected(gap)


def test_a_list_that_takes_too_long_is_not_passed_off_as_whole(monkeypatch):
    monkeypatch.setattr(near_cheapest, "_MOST_STEPS", 2)
    with pytest.raises(Incomplete):
        Listing(WIDE[0], 0).found(9)


def test_a_route_cheaper_than_the_bound_assumed_ends_the_listing():
    case = Listing(WIDE[0], 0)
    with pytest.raises(Incomplete):
        case.found(0, case.cheapest + 1e-3)


def test_a_route_one_metre_beyond_the_narrower_mode_is_listed_in_the_wider():
    demand = Demand("a", "c", modes=[Mode(1, 2), Mode(2, 9)])
    for second_hop, width in ((1, 1), (1.001, 2)):
        triangle = Instance("abc", ["ac", "ab", "bc"], [demand], lengths=[1, 1, second_hop])
        network = Run(triangle, 2, Settings()).network
        found = lightpaths_within(network, lambda _: np.zeros((3, 1)), np.zeros(2), 0, lambda: None)
        assert [len(slots) for _, slots, arcs in found if len(arcs) == 2] == [width]


def by_lightpaths(proof):
    lp_duals._by_lightpaths(proof, lp_duals.flow_problem(proof.run), lambda: False)
    return all_lightpaths.by_all_lightpaths(proof, 60)


def by_routes(proof):
    """A solution that it finds on the way may end a turn."""
    return all(whole_routes.by_whole_routes(guidance_for(proof.run), proof, 60) for _ in range(9))


def by_selection(proof):
    return whole_routes.by_whole_selection(guidance_for(proof.run), proof, 60)


def bounds_of(stage, instance, wavelengths, start=None, needed=0):
    """All that HiGHS sends, also those that are no news. The value at the end comes second."""
    sent = []

    def stages(proof):
        run = proof.run
        run.needs_solution = False
        run.lower_ceiling = lambda bound: None  # so that no certificate ends the run
        lp_duals.certify_by_lp(proof)
        run.needed = min(needed, run.total)
        proof.offer_solver_bound = sent.append
        assert stage(proof) is False  # it came to its end

    result = run_stages("alone", stages, instance, wavelengths, Settings(), start)
    return sent, to_units(instance, result.value)


def cases(mixes, seeds):
    for mix, seed in product(mixes, seeds):
        instance, wavelengths = tiny_case(mix, seed)
        if turns.can_bound_by_fibre(instance) and (best := best_value(instance, wavelengths)):
            yield instance, wavelengths, to_units(instance, float(best))


@pytest.mark.parametrize("most", [1, 2, 4, 8])
@pytest.mark.parametrize(
    ("module", "stage"),
    [(all_lightpaths, by_lightpaths), (whole_routes, by_routes), (whole_routes, by_selection)],
)
def test_a_list_that_was_cut_short_bounds_nothing(monkeypatch, module, stage, most):
    monkeypatch.setattr(module, "MOST_LISTED", most)
    for instance, wavelengths, optimum in cases(WIDE[::3], [0]):
        start = Solution(ksp_ff(instance, wavelengths).lightpaths[:1])
        sent, _ = bounds_of(stage, instance, wavelengths, start)
        assert min(sent, default=optimum) >= optimum


@pytest.mark.parametrize("mix", WIDE[::2] + MIXES[2:12:4], ids=in_words)
def test_choosing_ends_at_the_optimum_from_any_start_short_of_it(mix):
    for instance, wavelengths, optimum in cases([mix], range(2, 4)):
        best = ilp(instance, wavelengths).lightpaths
        for start in (best[1:], best[:1], best):
            sent, value = bounds_of(by_lightpaths, instance, wavelengths, Solution(start))
            assert min(sent) == value == optimum


def test_choosing_lists_all_that_a_solution_one_unit_better_could_hold(monkeypatch):
    ring = conflict_ring(5)
    ring = ring.replace(demands=[Demand(*pair, value=2 + n) for n, pair in enumerate(ring.demands)])
    gaps = []

    def spying(network, costs, cheapest, gap, checkpoint):
        gaps.append(gap * network.typical)
        return lightpaths_within(network, costs, cheapest, gap, checkpoint)

    monkeypatch.setattr(all_lightpaths, "lightpaths_within", spying)
    sent, value = bounds_of(by_lightpaths, ring, 1, Solution([((0, 1, 2), 0)]))
    assert min(sent) == value == best_value(ring, 1) == 10
    assert gaps == [pytest.approx(flow_bound(ring, 1).lp_value - (2 + 1), abs=0.05)]


def best_with_slots_merged(instance, wavelengths):
    """Whole lightpaths, on fibres that each hold so many slots in all.

    A bidirectional one takes two links of each node that it passes through.
    """
    fibres = sorted(Counter(instance.arcs).elements())
    lit = Counter(arc for *ends, _ in instance.lit for arc in fibres_taken(instance, ends))
    room = {arc: wavelengths - lit[arc] for arc in fibres}
    if instance.bidirectional:
        links = Counter(tail for tail, _ in fibres)
        room |= {node: wavelengths * (count // 2) for node, count in links.items()}
    places = list(room)
    requests = [demand for demand in instance.demand_list for _ in range(demand.count)]

    @cache
    def best(done, room):
        if done == len(requests):
            return 0
        values = [best(done + 1, room)]
        for path, _, slots in (
            p for p in placements(instance, requests[done], wavelengths) if not p[1]
        ):
            taken = [*fibres_taken(instance, path), *path[1:-1]]
            left = tuple(
                free - slots * (place in taken) for place, free in zip(places, room, strict=True)
            )
            if min(left) >= 0:
                values.append(worth(requests[done]) + best(done + 1, left))
        return max(values)

    return to_units(instance, float(best(0, tuple(room.values()))))


def loose_ring(seed):
    """Wide requests in an odd cycle of conflicts, of which the LP takes halves."""
    draw = random.Random(seed)
    ring = conflict_ring(5)
    modes = [[Mode(draw.choice((2, 3)))] for _ in ring.demands]
    values = draw.choices((1, 2, 3, 5), k=5)
    demands = map(Demand, *zip(*ring.demands, strict=True), [1] * 5, values, modes)
    return ring.replace(arcs=[*ring.arcs, draw.choice([(0, 2), (1, 4)])], demands=[*demands]), 4


@pytest.mark.parametrize("seed", range(12))
def test_whole_routes_prove_the_optimum_with_slots_merged_or_that_a_target_is_missed(seed):
    tiny = [tiny_case(mix, seed) for mix in WIDE[seed % 4 :: 4]]
    for instance, wavelengths in [loose_ring(seed), *tiny]:
        if len(set(instance.arcs)) < len(instance.arcs):
            continue
        if not (optimum := best_with_slots_merged(instance, wavelengths)):
            continue
        total = routable_units(instance)
        for needed in {0, optimum, min(optimum + 1, total), min(optimum + 2, total)}:
            if needed <= optimum:
                sent, _ = bounds_of(by_selection, instance, wavelengths, needed=needed)
                assert min(sent, default=optimum) >= optimum
            sent, _ = bounds_of(by_routes, instance, wavelengths, needed=needed)
            assert min(sent) >= optimum
            assert min(sent) <= max(optimum, needed - 1) or needed > optimum


@pytest.mark.parametrize("seed", range(12))
def test_whole_routes_never_prove_less_than_the_solution_at_hand(seed):
    instance, wavelengths = loose_ring(seed)
    optimum = best_with_slots_merged(instance, wavelengths)
    best = ilp(instance, wavelengths)
    for start in (best.solution, Solution(best.lightpaths[1:])):
        sent, _ = bounds_of(by_routes, instance, wavelengths, start)
        assert min(sent) == optimum


@pytest.mark.parametrize(("needed", "better"), [(0, 5), (7, 7), (8, 8)])
def test_whole_routes_list_what_a_better_solution_could_take_and_bound_no_other(
    monkeypatch, needed, better
):
    demands = [Demand("a", "b", 2, 4, [Mode(3)]), Demand("b", "c", 2, 1, [Mode(2)])]
    line = Instance("abc", ["ab", "bc"], demands)
    proof = Proof(run := Run(line, 4, Settings(time_limit=60)))
    run.offer(pack(line, run.network, Solution([Lightpath(("a", "b"), 0, 3, 0)])))
    run.needed = needed
    typical = run.network.typical
    proof.price = np.array([1, 0.75]) / typical  # a request costs 3 of its 4, and 1.5 of its 1
    seen, sent = {}, []

    def listing_one_poor_route(network, costs, cheapest, gap, checkpoint):
        seen.update(cheapest=[*cheapest * typical], gap=gap * typical)
        return iter([near_cheapest.Placement(1, range(2), [1])])

    monkeypatch.setattr(whole_routes, "lightpaths_within", listing_one_poor_route)
    proof.offer_solver_bound = sent.append
    whole_routes.by_whole_routes(None, proof, 60)
    bound = 4 * (1 + 0.75) + 2 * (4 - 3)
    assert seen == {"cheapest": pytest.approx([3, 1]), "gap": pytest.approx(bound - better)}
    assert set(sent) == {max(better - 1, 4 + 2)}  # the start's own route is listed too


def test_whole_requests_prove_what_the_lp_misses_and_the_search_then_carries_them():
    demands = [
        Demand("a", "b", 1, value, [Mode(slots)]) for slots, value in ((6, 7), (5, 5), (5, 5))
    ]
    link = Instance("ab", ["ab"], demands)
    assert flow_bound(link, 10).lp_value == 11
    sent, value = bounds_of(by_selection, link, 10)
    assert min(sent) == value == 10


def test_a_room_holds_only_whole_blocks():
    """On either of two routes, 8 slots hold two lightpaths of 3, though 16 would hold five."""
    square = Instance("abcd", ["ab", "bd", "ac", "cd"], [Demand("a", "d", 9, 1, [Mode(3)])])
    assert min(bounds_of(by_selection, square, 8)[0]) == 4


def test_one_lightpath_a_slot_passes_through_a_node_of_three_links():
    demands = [Demand(*pair, 9, 1, [Mode(2)]) for pair in ("ab", "bc", "ca")]
    star = Instance("oabc", both_ways(["oa", "ob", "oc"]), demands, bidirectional=True)
    assert min(bounds_of(by_selection, star, 12)[0]) == 6
    assert min(bounds_of(by_selection, star.replace(bidirectional=False), 12)[0], default=18) == 18


def test_a_lightpath_that_ends_at_a_node_does_not_pass_through_it():
    demands = [Demand(end, "o", 9, 1, [Mode(2)]) for end in "abc"]
    star = Instance("oabc", both_ways(["oa", "ob", "oc"]), demands, bidirectional=True)
    network = Run(star, 12, Settings()).network
    (arc,) = np.flatnonzero((network.tail == 1) & (network.head == 0))
    direct = near_cheapest.Placement(0, range(2), [arc])
    assert route_ilp._rows_of(network, direct).tolist() == [network.resource[arc]]


@pytest.mark.parametrize(("better", "kept"), [(10, {5}), (9, {5, 4}), (8, {5, 4, 3})])
def test_a_route_is_dropped_only_if_no_better_solution_can_take_it(better, kept):
    link = Instance("ab", ["ab"], [Demand("a", "b", 3, value, [Mode(5)]) for value in (5, 4, 3)])
    network = Run(link, 10, Settings()).network
    routes = [near_cheapest.Placement(demand, range(5), [0]) for demand in range(3)]
    model = route_ilp.route_ilp(network, np.array([10, np.inf, np.inf]), routes)
    problem = route_ilp.RouteProblem(model, 3, np.zeros(6), better)
    by_route, by_demand = route_ilp._useful_uses(problem, lambda: False).reshape(2, 3)
    assert set(network.value[by_route * by_demand > 0]) == kept


def test_configurations_allow_for_the_solvers_tolerance_on_each_wavelength(monkeypatch):
    monkeypatch.setattr(configurations._Pricing, "solve", lambda *_: (1 - 5e-6, [], True))
    link = Instance("ab", ["ab"], {("a", "b"): 2000})
    problem = IlpProblem(link, 1000, None, 0, Solution())
    call = partial(configurations.solve_configurations, problem, np.ones(1), 2000)
    *bounds, solution = messages(call, lambda: False, small=True)
    assert min(bounds) == 1000 and isinstance(solution, Solution)


def test_a_model_that_highs_cannot_solve_is_an_error_and_no_bound():
    one = np.ones(1)
    infeasible = highs.LinearModel(-one, 0 * one, one, csc_array([[1.0]]), 2 * one, 2 * one, True)
    with pytest.raises(RuntimeError, match="HiGHS ended with"):
        highs.branch(highs.load(infeasible, lambda: False), print, lambda: False)


@pytest.mark.parametrize("lit", [[], [(0, 1, 0), (2, 3, 1), (2, 3, 2)]])
@pytest.mark.parametrize("wavelengths", [3, 4])
def test_configurations_prove_the_optimum_of_an_odd_ring(wavelengths, lit):
    ring = conflict_ring(5)
    ring = ring.replace(demands=[Demand(*pair, 2, 3) for pair in ring.demands], lit=lit)
    sent, _ = bounds_of(partial(by_configurations, seconds=60), ring, wavelengths)
    assert min(sent) == to_units(ring, float(best_value(ring, wavelengths)))


def stages_for(instance, **settings):
    """The names of those that would run on a large instance of this kind."""
    proof = Proof(Run(instance, 4, Settings(time_limit=60, **settings)))
    proof.lightpath_lp = proof.route_lp = True
    stages = turns._stages_that_pay(proof, SimpleNamespace(guidance=None), is_alone=False)
    return {getattr(stage, "func", stage).__name__.removeprefix("by_") for stage in stages}


def test_a_stage_runs_only_where_its_bound_holds(monkeypatch):
    monkeypatch.setattr(turns, "SMALL_MODEL", 0)
    fixed = conflict_ring(5)
    flex = fixed.replace(arcs=[*fixed.arcs, (0, 1)], flex_grid=True)
    always = {"rounded_selection", "ilp"}
    by_flows = always | {"whole_flows", "configurations"}
    by_routes = always | {"whole_selection", "whole_routes"}
    lit = [(1, 2, 0)]
    assert stages_for(fixed) == by_flows
    assert stages_for(fixed.replace(lit=lit)) == by_flows | {"all_lightpaths"}
    assert stages_for(fixed.replace(lit=lit), max_hops=2) == by_flows
    assert stages_for(flex) == by_routes
    assert stages_for(flex.replace(lit=lit)) == by_routes | {"all_lightpaths"}
    assert stages_for(flex.replace(lit=[(1, 2, 0), (0, 1, 0)])) == always
    assert turns.can_bound_by_fibre(flex.replace(lit=[(0, 1, 0)], flex_grid=False, demands={}))


def test_the_lps_value_is_not_below_the_optimum_where_values_differ_greatly():
    demands = [Demand("a", "b", 1, 10**12), Demand("b", "c", 5, 1), Demand("a", "c", 1, 1)]
    line = Instance("abc", ["ab", "bc"], demands)
    assert flow_bound(line, 3).lp_value >= best_value(line, 3) == 10**12 + 3
