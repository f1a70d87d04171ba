"""The moves of the search on a flex grid, where a request draws one route and then its slots.

Some moves only lift a lightpath and put it down again, which lets gaps wander and merge.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import NONE, Array, kernel, random_below, random_fraction, signed, step
from ..engine.network import Network
from ..engine.packed import PackedSolution, Routes, joined_routes
from ..engine.slots import first_slots, open_channels
from .backlog import Backlog, draw_demand, make_backlog, return_request, take_request
from .band import FREE, Band, best_first_slot, holders_of, lightpath_on, make_band, paint
from .pool import Pool
from .worths import Worths, gumbel_noise, insist, worth_of

_LIFTS = 0.05  # of the moves
_ROUTE, _FIRST = range(2)
_ACCEPTED, _VALUE, _BEST, _CHANGED = range(4)


class Choices(NamedTuple):
    """The pool's routes, and after them those of the first solution."""

    routes: Routes
    cost: Array
    demand: Array
    width: Array
    value: Array
    first_route: Array  # by demand
    below: Array  # by route of the pool: the sum of the chances of those before it


class State(NamedTuple):
    band: Band
    backlog: Backlog
    placed: Array  # [lightpath, route or first slot]. A spare number's route is FREE
    best: Array  # likewise
    numbers: Array  # from the tally's lightpaths on, those that are spare
    changed: Array  # those that may differ from `best`
    is_changed: Array
    tally: Array
    random: Array


class WideMover:
    """As a `Mover`."""

    def __init__(
        self,
        network: Network,
        slots: int,
        pool: Pool,
        worths: Worths,
        surplus: Array,
        start: PackedSolution,
        random: Array,
    ) -> None:
        self._worths = worths
        self._gumbel = gumbel_noise(random)
        self._width = network.mean_width
        self._choices = _make_choices(network, slots, pool, worths.slack, start.routes)
        first_route, below = self._choices[-2:]
        has_route = below[first_route[1:]] > below[first_route[:-1]]
        has_route[network.demand[start.routes.mode]] = True
        backlog = make_backlog(np.where(has_route, network.requests, 0).astype(np.int32), surplus)
        most = min(int(network.requests.sum()), slots * network.resources) + 1
        placed, best = np.full((2, most, 2), FREE, np.int32)
        numbers = np.arange(most, dtype=np.int32)
        changed = np.zeros(most, np.int32)
        scratch = numbers, changed, np.zeros(most, np.bool_), np.zeros(16, np.int64), random
        self._state = State(
            make_band(network, slots, pool.slot_price), backlog, placed, best, *scratch
        )
        _begin(self._choices, self._state, start.wavelength)

    def set_cap(self, cap: float) -> None:
        self._worths = self._worths._replace(cap=cap)

    def run(self, moves: int, temperature: float, goal: int, halt: Array) -> float:
        """Returns the upheavals over the mean width, as wider lightpaths meet more others."""
        self._worths.fade(moves, int(self._state.tally[_ACCEPTED]))
        noise = (temperature * self._gumbel).astype(np.int16)
        problem = self._choices, self._worths, self._state
        return _anneal(*problem, noise, temperature, moves, goal, halt) / self._width

    @property
    def best_accepted(self) -> int:
        return int((self._state.best[:, _ROUTE] != FREE).sum())

    @property
    def best_value(self) -> int:
        return int(self._state.tally[_BEST])

    def best_solution(self) -> PackedSolution:
        route, first = self._state.best[self._state.best[:, _ROUTE] != FREE].T
        return PackedSolution(self._choices.routes.select(route), first.copy())


def _make_choices(network: Network, slots: int, pool: Pool, slack: float, more: Routes) -> Choices:
    demand = network.demand[pool.routes.mode]
    chance = 1 / (1 + np.minimum((pool.cost - pool.cheapest[demand]) / slack, 1e3) ** 2)
    _rule_out_closed(network, pool.routes, open_channels(network, slots), chance)
    first_route = np.searchsorted(demand, np.arange(len(network.requests) + 1))
    total = np.bincount(demand, chance, len(network.requests))[demand]
    below = np.concatenate([[0], np.cumsum(chance / np.maximum(total, 1e-300))])
    routes = joined_routes(pool.routes, more)
    owner, width, value = (a[routes.mode] for a in (network.demand, network.width, network.value))
    cost = width * routes.sums(pool.arc_cost)
    return Choices(routes, cost, owner.astype(np.int64), width, value, first_route, below)


@kernel
def _rule_out_closed(network: Network, routes: Routes, free: Array, chance: Array) -> None:
    """A route on which lit channels or the band's edge leave no room gets no chance."""
    for route in range(len(chance)):
        width = network.width[routes.mode[route]]
        word = 0
        along = NONE
        while along == NONE and word < len(free):
            along = ~NONE
            for arc in routes.arcs[routes.first_arc[route] : routes.first_arc[route + 1]]:
                along &= first_slots(free, word, arc, width)
            word += 1
        chance[route] *= along != NONE


@kernel
def _begin(choices: Choices, state: State, firsts: Array) -> None:
    """Places the first solution, but for what is beyond the demand or overlaps."""
    for index in range(len(firsts)):
        route = len(choices.below) - 1 + index
        first = signed(firsts[index])
        if state.backlog.waiting[choices.demand[route]] and _is_free(choices, state, route, first):
            _put(choices, state, route, first, 0)
    _keep_if_best(state)


@kernel
def _anneal(
    choices: Choices,
    worths: Worths,
    state: State,
    noise: Array,
    temperature: float,
    moves: int,
    goal: int,
    halt: Array,
) -> int:
    upheavals = 0
    _revalue(choices, worths, state)
    for _ in range(moves):
        if state.tally[_VALUE] >= goal or halt[0] or not _is_anyone_waiting(state.backlog):
            break
        if random_fraction(state.random) < _LIFTS:
            _lift(choices, worths, state, noise, temperature)
        else:
            upheavals += _insert(choices, worths, state, noise) > 1
    _keep_if_best(state)
    return upheavals


@step
def _insert(choices: Choices, worths: Worths, state: State, noise: Array) -> int:
    """Accepts a waiting request if it is worth what it ejects. Returns how many that are."""
    demand = signed(draw_demand(state.backlog, state.random))
    route = _draw_route(choices, demand, state.random)
    if route == FREE:
        return 0
    insist(worths, demand)
    (arcs, width) = _shape(choices, route)
    worth = worth_of(worths, demand, choices.cost[route])
    loss, first = best_first_slot(state.band, arcs, width, noise, state.random)
    if loss >= worth or holders_of(state.band, arcs, first, width)[1]:
        return 0
    ejected = 0
    for arc in arcs:
        for slot in range(first, first + width):
            number = lightpath_on(state.band, state.band.resource[arc], slot)
            if number != FREE:
                _remove(choices, state, number)
                ejected += 1
    _put(choices, state, route, first, worth)
    return ejected


@step
def _lift(choices: Choices, worths: Worths, state: State, noise: Array, temperature: float) -> None:
    """Moves a lightpath to free slots, perhaps on another route that is not much dearer."""
    number = random_below(state.random, len(state.placed))
    own = signed(state.placed[number, _ROUTE])
    own_first = signed(state.placed[number, _FIRST])
    if own == FREE:
        return
    demand = choices.demand[own]
    route = _draw_route(choices, demand, state.random)
    allowed = -temperature * math.log(random_fraction(state.random)) / worths.detour
    if route == FREE or choices.cost[route] > choices.cost[own] + allowed:
        route = own
    _remove(choices, state, number)
    arcs, width = _shape(choices, route)
    first = best_first_slot(state.band, arcs, width, noise, state.random)[1]
    if not _is_free(choices, state, route, first):
        route = own
        first = own_first
    _put(choices, state, route, first, worth_of(worths, demand, choices.cost[route]))


@step
def _is_anyone_waiting(backlog: Backlog) -> bool:
    waiting = 0
    for size in backlog.size:
        waiting += size
    return waiting > 0


@step
def _shape(choices: Choices, route: int) -> tuple[Array, int]:
    """Its arcs and its width."""
    first_arc = choices.routes.first_arc
    return choices.routes.arcs[first_arc[route] : first_arc[route + 1]], choices.width[route]


@step
def _draw_route(choices: Choices, demand: int, random: Array) -> Any:
    """Or FREE, if the pool has none for it."""
    low = choices.first_route[demand]
    high = choices.first_route[demand + 1]
    below = choices.below
    if below[low] == below[high]:
        return FREE
    point = below[low] + (below[high] - below[low]) * random_fraction(random)
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if below[middle] <= point else (low, middle)
    return low


@step
def _is_free(choices: Choices, state: State, route: int, first: int) -> bool:
    arcs, width = _shape(choices, route)
    if first + width > state.band.slots:
        return False
    is_held, is_closed = holders_of(state.band, arcs, first, width)
    return not (is_held or is_closed)


@step
def _put(choices: Choices, state: State, route: int, first: int, worth: int) -> None:
    number = signed(state.numbers[state.tally[_ACCEPTED]])
    paint(state.band, _shape(choices, route), first, number, worth)
    take_request(state.backlog, choices.demand[route])
    state.tally[_ACCEPTED] += 1
    state.tally[_VALUE] += choices.value[route]
    _note(state, number, route, first)


@step
def _remove(choices: Choices, state: State, number: int) -> None:
    _keep_if_best(state)
    route = signed(state.placed[number, _ROUTE])
    first = signed(state.placed[number, _FIRST])
    paint(state.band, _shape(choices, route), first, FREE, 0)
    return_request(state.backlog, choices.demand[route])
    state.tally[_ACCEPTED] -= 1
    state.tally[_VALUE] -= choices.value[route]
    state.numbers[state.tally[_ACCEPTED]] = number
    _note(state, number, FREE, 0)


@step
def _note(state: State, number: int, route: int, first: int) -> None:
    state.placed[number, _ROUTE] = route
    state.placed[number, _FIRST] = first
    if not state.is_changed[number]:
        state.is_changed[number] = True
        state.changed[state.tally[_CHANGED]] = number
        state.tally[_CHANGED] += 1


@step
def _keep_if_best(state: State) -> None:
    if state.tally[_VALUE] > state.tally[_BEST]:
        for number in state.changed[: state.tally[_CHANGED]]:
            state.is_changed[number] = False
            for field in (_ROUTE, _FIRST):
                state.best[number, field] = state.placed[number, field]
        state.tally[_BEST] = state.tally[_VALUE]
        state.tally[_CHANGED] = 0


@step
def _revalue(choices: Choices, worths: Worths, state: State) -> None:
    for number in range(len(state.placed)):
        route = signed(state.placed[number, _ROUTE])
        first = signed(state.placed[number, _FIRST])
        if route != FREE:
            worth = worth_of(worths, choices.demand[route], choices.cost[route])
            paint(state.band, _shape(choices, route), first, number, worth)
