"""Simulated annealing over valid solutions, on a fixed grid. There a demand has one mode.

A move accepts a waiting request and ejects the lightpaths in its way. What is ejected waits, and
is soon drawn itself.
"""

from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, random_fraction, signed, step
from ..engine.network import Network, total_value
from ..engine.packed import PackedSolution, place_in_demand
from ..engine.records import record
from .backlog import Backlog, draw_demand, make_backlog, return_request, take_request
from .corridors import Corridors, is_spent, lay, make_corridors, use
from .costs import Costs
from .insertion import Labels, find_insertion, make_labels
from .occupancy import NO_ARC, Occupancy, keep_as_best, make_occupancy, occupy, release, solution_of
from .worths import Worths, gumbel_noise, insist, worth_of

_ACCEPTED, _VALUE, _BEST_ACCEPTED, _BEST_VALUE = range(4)


@record
class State(NamedTuple):
    occupancy: Occupancy
    backlog: Backlog
    corridors: Corridors
    labels: Labels
    tally: Array  # lightpaths and their value: now, and in the best solution
    random: Array


class Mover:
    """One thread's solution, and the moves that change it. It serves the network's demand."""

    def __init__(
        self,
        network: Network,
        wavelengths: int,
        costs: Costs,
        worths: Worths,
        surplus: Array,
        start: PackedSolution,
        random: Array,
    ) -> None:
        """`surplus` is as the backlog takes it. What `start` has beyond the demand is dropped."""
        self._network = network
        self._costs = costs
        self._worths = worths
        is_wanted = place_in_demand(start.routes.mode) < network.requests[start.routes.mode]
        start = start.select(is_wanted)
        occupancy = make_occupancy(network, wavelengths, start)
        backlog = make_backlog(network.requests - start.served(network), surplus)
        labels = make_labels(len(network.hops), occupancy.channels)
        tally = np.zeros(16, np.int64)
        tally[_ACCEPTED] = start.accepted
        tally[_VALUE] = start.value(network)
        self._state = State(occupancy, backlog, make_corridors(network), labels, tally, random)
        self._gumbel = gumbel_noise(random)

    def set_cap(self, cap: float) -> None:
        self._worths = self._worths._replace(cap=cap)

    def run(self, moves: int, temperature: float, goal: int, halt: Array) -> float:
        """Returns the upheavals: the moves that pushed out more than one lightpath."""
        noise = (temperature * self._gumbel).astype(np.int16)
        state = self._state
        self._worths.fade(moves, self.accepted)
        goal = min(goal, total_value(self._network))
        return _anneal(self._network, self._costs, self._worths, state, noise, moves, goal, halt)

    @property
    def accepted(self) -> int:
        return int(self._state.tally[_ACCEPTED])

    @property
    def best_accepted(self) -> int:
        return int(self._state.tally[_BEST_ACCEPTED])

    @property
    def best_value(self) -> int:
        return int(self._state.tally[_BEST_VALUE])

    @property
    def has_all(self) -> bool:
        return not self._state.backlog.size.any()

    def solution(self) -> PackedSolution:
        return solution_of(self._state.occupancy.routes, self.accepted)

    def best_solution(self) -> PackedSolution:
        return solution_of(self._state.occupancy.best, self.best_accepted)


@kernel
def _anneal(
    network: Network,
    costs: Costs,
    worths: Worths,
    state: State,
    noise: Array,
    moves: int,
    goal: int,
    halt: Array,
) -> int:
    occupancy = state.occupancy
    backlog = state.backlog
    corridors = state.corridors
    labels = state.labels
    tally = state.tally
    random = state.random
    _revalue(costs.cost, worths, occupancy)
    upheavals = 0
    for _ in range(moves):
        if tally[_VALUE] >= goal or halt[0]:
            break
        demand = signed(draw_demand(backlog, random))
        insist(worths, demand)
        # Tolls are counted from the cheapest route of any length, which the reach may bar.
        least = np.float64(costs.to_target[network.target[demand], network.source[demand]])
        if is_spent(corridors, demand):
            drawn = worths.slack * (1 / random_fraction(random) - 1)
            wider = min(drawn, worths.cap / worths.detour)
            slack = worths.cheapest[demand] - least + wider + 1e-4
            lay(network, costs, corridors, demand, slack, worths.detour, random)
        start, end = use(corridors, demand)
        if start == end:
            continue
        corridor = corridors.rows[start:end]
        budget = worth_of(worths, demand, least)
        hops, wavelength = find_insertion(
            corridor, occupancy.channels, costs.limit, labels, noise, random, budget
        )
        route = labels.route[len(labels.route) - hops :]
        cost = 0.0
        metres = 0
        for arc in route:
            cost += costs.cost[arc]
            metres += network.metres[arc]
        if 0 < hops <= costs.max_hops and metres <= network.longest_reach:
            _keep_if_best(occupancy, tally)
            ejected = _clear_the_way(network, state, wavelength, route)
            occupy(occupancy, demand, wavelength, route, worth_of(worths, demand, cost))
            take_request(backlog, demand)
            tally[_VALUE] += network.value[demand]
            tally[_ACCEPTED] += 1 - ejected
            upheavals += ejected > 1
    _keep_if_best(occupancy, tally)
    return upheavals


@step
def _revalue(arc_cost: Array, worths: Worths, occupancy: Occupancy) -> None:
    routes = occupancy.routes
    channels = occupancy.channels
    for wavelength in range(routes.mode.shape[0]):
        for first in range(routes.mode.shape[1]):
            demand = signed(routes.mode[wavelength, first])
            if demand >= 0:
                arc = first
                cost = 0.0
                while arc != NO_ARC:
                    cost += arc_cost[arc]
                    arc = routes.next_arc[wavelength, arc]
                arc = first
                worth = worth_of(worths, demand, cost)
                while arc != NO_ARC:
                    channels.worth[channels.resource[arc], wavelength] = worth
                    arc = routes.next_arc[wavelength, arc]


@step
def _clear_the_way(network: Network, state: State, wavelength: int, route: Array) -> int:
    occupancy = state.occupancy
    ejected = 0
    for arc in route:
        first = signed(occupancy.first_arc[wavelength, occupancy.channels.resource[arc]])
        if first != NO_ARC:
            demand = occupancy.routes.mode[wavelength, first]
            return_request(state.backlog, demand)
            state.tally[_VALUE] -= network.value[demand]
            release(occupancy, wavelength, first)
            ejected += 1
    return ejected


@step
def _keep_if_best(occupancy: Occupancy, tally: Array) -> None:
    if tally[_VALUE] > tally[_BEST_VALUE]:
        tally[_BEST_ACCEPTED] = tally[_ACCEPTED]
        tally[_BEST_VALUE] = tally[_VALUE]
        keep_as_best(occupancy)
