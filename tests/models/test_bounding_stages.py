"""Each stage that bounds the optimum, alone, from poor starts and with too little room."""

from itertools import product

import networkx as nx
import numpy as np
import pytest

from maxrwa.heuristics import ksp_ff
from maxrwa.heuristics.building_blocks import Run, Settings, guidance_for
from maxrwa.instances import Demand, Instance, Mode, Solution
from maxrwa.instances.totals import to_units
from maxrwa.models import flow_bound, ilp
from maxrwa.models.highs import solver as highs
from maxrwa.models.stages import choosing, closing, listing, relaxations, whole_routes
from maxrwa.models.stages.listing import Incomplete, lightpaths_within
from maxrwa.models.stages.running import run_stages
from spectrum_support import MIXES, best_value, tiny_case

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
    monkeypatch.setattr(listing, "_MOST_STEPS", 2)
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


def by_choosing(proof):
    relaxations._by_lightpaths(proof, relaxations.flow_problem(proof.run), lambda: False)
    return choosing.by_choosing_among_all(proof, 60)


def by_routes(proof):
    return whole_routes.by_whole_routes(guidance_for(proof.run), proof, 60)


def bounds_of(stage, instance, wavelengths, start=None, needed=0):
    """All that HiGHS sends, also those that are no news. The value at the end comes second."""
    sent = []

    def stages(proof):
        relaxations.certify_by_lp(proof)
        proof.run.checkpoint()
        proof.run.needs_solution, proof.run.needed = False, min(needed, proof.certified)
        proof.offer_solver_bound = sent.append
        assert stage(proof) is False  # it came to its end

    result = run_stages("alone", stages, (instance, wavelengths), Settings(), start)
    return sent, to_units(instance, result.value)


def cases(mixes, seeds):
    for mix, seed in product(mixes, seeds):
        instance, wavelengths = tiny_case(mix, seed)
        if closing.can_bound_by_fibre(instance) and (best := best_value(instance, wavelengths)):
            yield instance, wavelengths, to_units(instance, float(best))


@pytest.mark.parametrize("most", [1, 2, 4, 8])
@pytest.mark.parametrize(("module", "stage"), [(choosing, by_choosing), (whole_routes, by_routes)])
def test_a_list_that_was_cut_short_bounds_nothing(monkeypatch, module, stage, most):
    monkeypatch.setattr(module, "MOST_LISTED", most)
    for instance, wavelengths, optimum in cases(WIDE[::3], [0]):
        start = Solution(ksp_ff(instance, wavelengths).lightpaths[:1])
        sent, _ = bounds_of(stage, instance, wavelengths, start)
        assert min(sent, default=optimum) >= optimum


@pytest.mark.parametrize("mix", WIDE[::2] + MIXES[2:12:4], ids=in_words)
def test_choosing_ends_at_the_optimum_from_any_start_short_of_it(mix):
    for instance, wavelengths, optimum in cases([mix], range(2, 5)):
        best = ilp(instance, wavelengths).lightpaths
        for start in (best[1:], best[:-1], best[:1]):
            sent, value = bounds_of(by_choosing, instance, wavelengths, Solution(start))
            assert min(sent, default=optimum) == value == optimum


@pytest.mark.parametrize("mix", WIDE[::2], ids=in_words)
def test_routes_that_only_a_target_needs_do_not_bound_the_solutions_below_it(mix):
    for instance, wavelengths, optimum in cases([mix], range(12)):
        for needed in (0, optimum, 10**9):
            sent, _ = bounds_of(by_routes, instance, wavelengths, needed=needed)
            assert min(sent, default=optimum) >= optimum


def test_the_lps_value_is_not_below_the_optimum_where_values_differ_greatly():
    demands = [Demand("a", "b", 1, 10**12), Demand("b", "c", 5, 1), Demand("a", "c", 1, 1)]
    line = Instance("abc", ["ab", "bc"], demands)
    assert flow_bound(line, 3).lp_value >= best_value(line, 3) == 10**12 + 3


@pytest.mark.parametrize(
    ("dual_bound", "whole"),
    [(-97.99999999999999, 98), (-97.99, 97), (-98.9, 98), (-1e12, 10**12 + 1000), (-np.inf, None)],
)
def test_a_solvers_bound_is_rounded_with_a_margin(dual_bound, whole):
    assert highs.whole_bound(dual_bound) == whole
