"""Simulated annealing over valid solutions.

A move accepts a waiting request and ejects the lightpaths in its way. What is ejected waits, and
is soon drawn itself.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, random_fraction, signed, step
from ..engine.network import Network
from ..engine.packed import PackedSolution
from .backlog import Backlog, draw_pair, make_backlog, return_request, take_request
from .corridors import UNIT, Corridors, is_spent, lay, make_corridors, use
from .costs import Costs
from .insertion import Labels, find_insertion, make_labels
from .occupancy import (
    NO_ARC,
    Occupancy,
    keep_as_best,
    make_occupancy,
    occupy,
    release,
    solution_of,
)

# A closed channel costs 16 requests, the most that a lane holds, and a lane may start below 0 by
# 12 × the temperature. These two limits keep every budget under the difference.
HOTTEST, _MOST_WORTH = 0.5, 9.0
_LEAST_WORTH = 8  # in a lane
_MEMORY = 200  # moves for each lightpath, after which a bonus has faded to 1 / e
_ACCEPTED, _BEST = 0, 1


class Worths(NamedTuple):
    """A lightpath is worth min(cap, its pair's cheapest cost + premium + the pair's bonus).

    So a long one may push out several short ones, which then find room more easily.
    """

    cheapest: Array  # by pair
    bonus: Array  # by pair
    cap: float
    premium: float
    insistence: float
    slack: float
    detour: float


class State(NamedTuple):
    occupancy: Occupancy
    backlog: Backlog
    corridors: Corridors
    labels: Labels
    tally: Array  # lightpaths now, and in the best solution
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
        self._network, self._costs, self._worths = network, costs, worths
        start = start.select(_place_in_pair(start.routes.pair) < network.demand[start.routes.pair])
        occupancy = make_occupancy(network, wavelengths, start)
        served = np.bincount(start.routes.pair, minlength=len(network.demand))
        backlog = make_backlog(network.demand - served, surplus)
        labels, tally = make_labels(len(network.hops), occupancy.channels), np.zeros(16, np.int64)
        tally[_ACCEPTED] = start.accepted
        self._state = State(occupancy, backlog, make_corridors(network), labels, tally, random)
        draws = np.random.default_rng(random).exponential(size=8192)
        self._gumbel = UNIT * np.log(np.maximum(draws, 1e-5))

    def set_cap(self, cap: float) -> None:
        self._worths = self._worths._replace(cap=cap)

    def run(self, moves: int, temperature: float, goal: int, halt: Array) -> int:
        """Returns the upheavals: the moves that pushed out more than one lightpath."""
        noise, state = (temperature * self._gumbel).astype(np.int16), self._state
        self._worths.bonus[:] *= math.exp(-moves / (_MEMORY * self.accepted + 2 * moves))
        goal = min(goal, int(self._network.demand.sum()))
        return _anneal(self._network, self._costs, self._worths, state, noise, moves, goal, halt)

    @property
    def accepted(self) -> int:
        return int(self._state.tally[_ACCEPTED])

    @property
    def best_accepted(self) -> int:
        return int(self._state.tally[_BEST])

    @property
    def has_all(self) -> bool:
        return not self._state.backlog.size.any()

    def solution(self) -> PackedSolution:
        return solution_of(self._state.occupancy.routes, self.accepted)

    def best_solution(self) -> PackedSolution:
        return solution_of(self._state.occupancy.best, self.best_accepted)


def _place_in_pair(pair: Array) -> Array:
    """For each lightpath, how many of its pair come before it."""
    order, place = np.argsort(pair, kind="stable"), np.empty(len(pair), np.int64)
    place[order] = np.arange(len(pair)) - np.searchsorted(pair[order], pair[order])
    return place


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
    occupancy, backlog, corridors, labels, tally, random = state
    _revalue(costs.cost, worths, occupancy)
    upheavals = 0
    for _ in range(moves):
        if tally[_ACCEPTED] >= goal or halt[0]:
            break
        pair = signed(draw_pair(backlog, random))
        worths.bonus[pair] += worths.insistence
        # Tolls are counted from the cheapest route of any length, which the reach may bar.
        least = np.float64(costs.to_target[network.target[pair], network.source[pair]])
        if is_spent(corridors, pair):
            wider = min(
                worths.slack * (1 / random_fraction(random) - 1), worths.cap / worths.detour
            )
            slack = worths.cheapest[pair] - least + wider + 1e-4
            lay(network, costs, corridors, pair, slack, worths.detour, random)
        start, end = use(corridors, pair)
        if start == end:
            continue
        corridor, budget = corridors.rows[start:end], _worth(worths, pair, least)
        hops, wavelength = find_insertion(
            corridor, occupancy.channels, costs.limit, labels, noise, random, budget
        )
        route, cost, metres = labels.route[len(labels.route) - hops :], 0.0, 0
        for arc in route:
            cost, metres = cost + costs.cost[arc], metres + network.metres[arc]
        if 0 < hops <= costs.max_hops and metres <= network.reach:
            _keep_if_best(occupancy, tally)
            ejected = _clear_the_way(occupancy, backlog, wavelength, route)
            occupy(occupancy, pair, wavelength, route, _worth(worths, pair, cost))
            take_request(backlog, pair)
            tally[_ACCEPTED], upheavals = tally[_ACCEPTED] + 1 - ejected, upheavals + (ejected > 1)
    _keep_if_best(occupancy, tally)
    return upheavals


@step
def _worth(worths: Worths, pair: int, cost: float) -> Any:
    cheapest = worths.cheapest[pair]
    worth = min(worths.cap, cheapest + worths.premium + worths.bonus[pair])
    worth = min(worth - worths.detour * (cost - cheapest), _MOST_WORTH)
    return max(_LEAST_WORTH, signed(UNIT * worth))


@step
def _revalue(arc_cost: Array, worths: Worths, occupancy: Occupancy) -> None:
    routes, channels = occupancy.routes, occupancy.channels
    for wavelength in range(routes.pair.shape[0]):
        for first in range(routes.pair.shape[1]):
            pair = signed(routes.pair[wavelength, first])
            if pair >= 0:
                arc, cost = first, 0.0
                while arc != NO_ARC:
                    arc, cost = routes.next_arc[wavelength, arc], cost + arc_cost[arc]
                arc, worth = first, _worth(worths, pair, cost)
                while arc != NO_ARC:
                    channels.worth[channels.resource[arc], wavelength] = worth
                    arc = routes.next_arc[wavelength, arc]


@step
def _clear_the_way(occupancy: Occupancy, backlog: Backlog, wavelength: int, route: Array) -> int:
    ejected = 0
    for arc in route:
        first = signed(occupancy.first_arc[wavelength, occupancy.channels.resource[arc]])
        if first != NO_ARC:
            return_request(backlog, occupancy.routes.pair[wavelength, first])
            release(occupancy, wavelength, first)
            ejected += 1
    return ejected


@step
def _keep_if_best(occupancy: Occupancy, tally: Array) -> None:
    if tally[_ACCEPTED] > tally[_BEST]:
        tally[_BEST] = tally[_ACCEPTED]
        keep_as_best(occupancy)
