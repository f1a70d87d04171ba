"""Simulated annealing over valid solutions.

A move accepts a waiting request and ejects the lightpaths in its way, or gives an accepted one
another place. What is ejected waits, and is soon drawn itself.
"""

import math
from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, random_below, random_fraction, signed, step
from ..engine.lanes import MOST
from ..engine.packed import PackedSolution
from .backlog import Backlog, draw_pair, make_backlog, return_request, take_request
from .costs import Costs
from .insertion import UNIT, Labels, Query, find_insertion, make_labels
from .occupancy import (
    NO_ARC,
    Occupancy,
    best_solution,
    keep_as_best,
    make_occupancy,
    occupy,
    release,
)
from .regimes import Regime

_FAR_DETOURS = 0.01  # the share of moves with ten times the slack, so that no route is barred
_ACCEPTED, _BEST = 0, 1


class State(NamedTuple):
    occupancy: Occupancy
    backlog: Backlog
    bonus: Array  # by pair
    labels: Labels
    tally: Array  # lightpaths now, and in the best solution
    random: Array


class Round(NamedTuple):
    """What holds for one round of moves."""

    costs: Costs
    regime: Regime
    temperature: float
    premium: float
    noise: Array


class Mover:
    """One thread's solution, and the moves that change it."""

    def __init__(
        self, costs: Costs, wavelengths: int, start: PackedSolution, random: Array
    ) -> None:
        network = costs.network
        occupancy, pairs = make_occupancy(network, wavelengths), len(network.demand)
        waiting = network.demand - np.bincount(start.routes.pair, minlength=pairs)
        backlog, labels = (
            make_backlog(waiting, costs.surplus, 0),
            make_labels(len(network.hops), occupancy),
        )
        tally = np.zeros(16, np.int64)
        tally[_ACCEPTED] = start.accepted
        self._state = State(occupancy, backlog, np.zeros(pairs, np.float32), labels, tally, random)
        draws = np.random.default_rng(random).exponential(size=8192)
        self._gumbel = UNIT * np.log(np.maximum(draws, 1e-5))
        _lay_out(costs, occupancy, start)

    def steer(self, costs: Costs, regime: Regime) -> None:
        """Call this before `run`."""
        self._costs, self._regime, state = costs, regime, self._state
        backlog = make_backlog(state.backlog.waiting, costs.surplus, regime.appeal)
        self._state = state._replace(backlog=backlog, bonus=np.zeros_like(state.bonus))

    def reprice(self, costs: Costs) -> None:
        self._costs = costs

    def full_resources(self) -> Array:
        return np.asarray((self._state.occupancy.holder != NO_ARC).all(axis=1))

    def run(self, moves: int, temperature: float, premium: float, goal: int, halt: Array) -> None:
        noise = (temperature * self._gumbel).astype(np.int16)
        self._state.bonus[:] *= self._regime.memory ** (moves / 20_000)
        now = Round(self._costs, self._regime, temperature, premium, noise)
        _anneal(now, self._state, moves, goal, halt)

    @property
    def best_accepted(self) -> int:
        return int(self._state.tally[_BEST])

    def best_solution(self) -> PackedSolution:
        return best_solution(self._state.occupancy, self.best_accepted)


@kernel
def _lay_out(costs: Costs, occupancy: Occupancy, solution: PackedSolution) -> None:
    pair, first_arc, arcs = solution.routes
    for number in range(len(pair)):
        route = arcs[first_arc[number] : first_arc[number + 1]]
        occupy(costs.network, occupancy, pair[number], solution.wavelength[number], route, 1)


@kernel
def _anneal(now: Round, state: State, moves: int, goal: int, halt: Array) -> None:
    _revalue(now, state)
    for _ in range(moves):
        if state.tally[_ACCEPTED] >= goal or halt[0]:
            break
        _move(now, state)
    _keep_if_best(state)


@step
def _move(now: Round, state: State) -> None:
    costs, occupancy, random, network = now.costs, state.occupancy, state.random, now.costs.network
    slack = 1e-4 - now.regime.slack * math.log(random_fraction(random))
    if random_fraction(random) < _FAR_DETOURS:
        slack *= 10
    old, first, given_up = 0, NO_ARC, 0
    if random_fraction(random) < now.regime.rerouting:
        old = random_below(random, len(occupancy.first_arc))
        resource = random_below(random, network.resources)
        first = signed(occupancy.first_arc[old, resource])
        if first == NO_ARC:
            return
        pair = signed(occupancy.routes.pair[old, first])
        given_up = occupancy.worth[resource, old] - int(UNIT * now.temperature)
    else:
        pair = signed(draw_pair(state.backlog, random))
        state.bonus[pair] += now.regime.bump
    budget = _worth(now, state, pair, costs.cheapest[pair]) - given_up
    query = Query(pair, slack, now.regime.detour, budget)
    hops, wavelength, cost = find_insertion(
        costs, occupancy, state.labels, now.noise, random, query
    )
    if not hops:
        return
    _keep_if_best(state)
    if first != NO_ARC:
        _eject(now, state, old, first)
    route = state.labels.route[len(state.labels.route) - hops :]
    for arc in route:
        victim = occupancy.first_arc[wavelength, network.resource[arc]]
        if victim != NO_ARC:
            _eject(now, state, wavelength, signed(victim))
    occupy(network, occupancy, pair, wavelength, route, _worth(now, state, pair, cost))
    take_request(state.backlog, pair)
    state.tally[_ACCEPTED] += 1


@step
def _worth(now: Round, state: State, pair: int, cost: float) -> int:
    regime, cheapest = now.regime, now.costs.cheapest[pair]
    worth = min(regime.cap - regime.thrift * cheapest, cheapest + now.premium + state.bonus[pair])
    return max(8, min(int(UNIT * (worth - regime.detour * (cost - cheapest))), MOST // 2))


@step
def _revalue(now: Round, state: State) -> None:
    routes, resource = state.occupancy.routes, now.costs.network.resource
    for wavelength in range(routes.pair.shape[0]):
        for first in range(routes.pair.shape[1]):
            pair = signed(routes.pair[wavelength, first])
            if pair >= 0:
                arc, cost = first, 0.0
                while arc != NO_ARC:
                    arc, cost = routes.next_arc[wavelength, arc], cost + now.costs.cost[arc]
                arc, worth = first, _worth(now, state, pair, cost)
                while arc != NO_ARC:
                    state.occupancy.worth[resource[arc], wavelength] = worth
                    arc = routes.next_arc[wavelength, arc]


@step
def _eject(now: Round, state: State, wavelength: int, first: int) -> None:
    return_request(state.backlog, state.occupancy.routes.pair[wavelength, first])
    release(now.costs.network, state.occupancy, wavelength, first)
    state.tally[_ACCEPTED] -= 1


@step
def _keep_if_best(state: State) -> None:
    if state.tally[_ACCEPTED] > state.tally[_BEST]:
        state.tally[_BEST] = state.tally[_ACCEPTED]
        keep_as_best(state.occupancy)
