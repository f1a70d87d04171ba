"""Simulated annealing over valid solutions.

A move accepts a waiting request and ejects the one or two lightpaths in its way, or gives an
accepted one a free route. Most moves trade one lightpath for another; the chain of such trades
ends when a request finds a free route.
"""

import math
from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, random_below, random_fraction, signed, step
from ..engine.network import Network, PackedSolution
from .backlog import Backlog, draw_pair, make_backlog, return_request, take_request
from .occupancy import (
    NO_ARC,
    Chains,
    Occupancy,
    chains_to_plan,
    copy_chains,
    make_chains,
    make_layout,
    occupy,
    release,
)
from .route_search import (
    HOP_COST,
    THRIFT,
    Guide,
    Move,
    Trail,
    find_move,
    list_victims,
    make_guide,
    make_trail,
    worth_of,
)

_REROUTING = 0.15  # the share of moves
_MEAN_SLACK = 0.04
_FAR_DETOURS = 0.01  # the share of moves with 25 times the slack, so that no route is barred
_ACCEPTED, _BEST = 0, 1


class State(NamedTuple):
    layout: Occupancy
    worth: Array  # [wavelength, first arc]
    backlog: Backlog
    trail: Trail
    best: Chains
    tally: Array  # lightpaths in the layout, and in `best`
    random: Array


class Annealer:
    """One chain of moves, which starts from `solution`."""

    def __init__(
        self,
        network: Network,
        wavelengths: int,
        solution: PackedSolution,
        max_hops: int,
        random: Array,
    ) -> None:
        self._network, self._max_hops = network, max_hops
        layout = make_layout(network, wavelengths)
        _lay_out(layout, solution)
        served = np.bincount(solution.routes.pair, minlength=len(network.demand))
        self._state = State(
            layout,
            np.zeros(layout.holder.shape, np.float32),
            make_backlog(network.demand - served, np.zeros(len(served))),
            make_trail(len(network.hops)),
            make_chains(network, wavelengths),
            np.zeros(16, np.int64),
            random,
        )
        self._state.tally[_ACCEPTED] = solution.accepted

    def steer(self, prices: Array, halt: Array) -> None:
        """Set the arc prices that guide the moves. Call this before `run`."""
        network, state = self._network, self._state
        self._guide = make_guide(network, prices, self._max_hops, halt)
        hop_costs = HOP_COST * network.hops[network.source, network.target]
        backlog = make_backlog(state.backlog.waiting, 1 - self._guide.cheapest + hop_costs)
        self._state = state._replace(backlog=backlog)
        _revalue(self._guide, state.layout.chains, state.worth)

    def run(self, moves: int, temperature: float, goal: int, halt: Array) -> None:
        _anneal(self._guide, self._state, moves, temperature, goal, halt)

    @property
    def best_accepted(self) -> int:
        return int(self._state.tally[_BEST])

    def best_plan(self) -> PackedSolution:
        return chains_to_plan(self._state.best)

    def vacancies(self) -> Array:
        """By arc: its free wavelengths now."""
        return np.asarray(np.bitwise_count(self._state.layout.free).sum(axis=0))


@kernel
def _lay_out(layout: Occupancy, solution: PackedSolution) -> None:
    pair, first_arc, arcs = solution.routes
    for number in range(len(pair)):
        route = arcs[first_arc[number] : first_arc[number + 1]]
        occupy(layout, pair[number], solution.wavelength[number], route)


@kernel
def _revalue(guide: Guide, chains: Chains, worth: Array) -> None:
    for wavelength in range(worth.shape[0]):
        for first in range(worth.shape[1]):
            if chains.pair[wavelength, first] >= 0:
                arc, cost = first, np.float32(0)
                while arc != NO_ARC:
                    arc, cost = chains.next_arc[wavelength, arc], cost + guide.cost[arc]
                worth[wavelength, first] = worth_of(guide, chains.pair[wavelength, first], cost)


@kernel
def _anneal(
    guide: Guide, state: State, moves: int, temperature: float, goal: int, halt: Array
) -> None:
    for _ in range(moves):
        if state.tally[_ACCEPTED] >= goal or halt[0]:
            break
        # Metropolis's rule, with the dice thrown first so that the search can prune by them.
        allowance = -temperature * math.log(random_fraction(state.random))
        slack = -_MEAN_SLACK * math.log(random_fraction(state.random))
        if random_fraction(state.random) < _FAR_DETOURS:
            slack *= 25
        if random_fraction(state.random) < _REROUTING:
            _reroute(guide, state, slack, allowance)
        else:
            _admit(guide, state, slack, allowance)
    _keep_if_best(state)


@step
def _admit(guide: Guide, state: State, slack: float, allowance: float) -> None:
    """Look for a free route on every word of wavelengths, then for victims on one."""
    layout, words = state.layout, len(state.layout.free)
    pair = draw_pair(state.backlog, state.random)
    for attempt in range(words + 1):
        move = Move(pair, attempt, 0, slack, allowance)
        if attempt == words:
            ejections = 2 if allowance > 1 - 2 * THRIFT else 1
            move = Move(pair, _random_wavelength(state) >> 6, ejections, slack, allowance)
        hops, wavelength, worth = find_move(
            guide, layout, state.worth, state.trail, state.random, move
        )
        if hops:
            victims = list_victims(layout, state.trail, wavelength, hops)
            if victims > 1:
                _keep_if_best(state)
            for victim in range(victims):
                _eject(state, wavelength, state.trail.victims[victim])
            _accept(state, pair, wavelength, hops, worth)
            return


@step
def _reroute(guide: Guide, state: State, slack: float, allowance: float) -> None:
    layout, old = state.layout, _random_wavelength(state)
    first = layout.holder[old, random_below(state.random, layout.holder.shape[1])]
    if first == NO_ARC:
        return
    pair, word = signed(layout.chains.pair[old, first]), _random_wavelength(state) >> 6
    move = Move(pair, word, 0, slack, allowance - state.worth[old, first])
    hops, wavelength, worth = find_move(guide, layout, state.worth, state.trail, state.random, move)
    if hops:
        _eject(state, old, first)
        _accept(state, pair, wavelength, hops, worth)


@step
def _random_wavelength(state: State) -> int:
    return int(random_below(state.random, len(state.layout.holder)))


@step
def _accept(state: State, pair: int, wavelength: int, hops: int, worth: float) -> None:
    occupy(state.layout, pair, wavelength, state.trail.arc[:hops])
    state.worth[wavelength, state.trail.arc[0]] = worth
    take_request(state.backlog, pair)
    state.tally[_ACCEPTED] += 1


@step
def _eject(state: State, wavelength: int, first: int) -> None:
    return_request(state.backlog, state.layout.chains.pair[wavelength, first])
    release(state.layout, wavelength, first)
    state.tally[_ACCEPTED] -= 1


@step
def _keep_if_best(state: State) -> None:
    if state.tally[_ACCEPTED] > state.tally[_BEST]:
        state.tally[_BEST] = state.tally[_ACCEPTED]
        copy_chains(state.layout.chains, state.best)
