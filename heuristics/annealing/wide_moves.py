"""The moves of the search on a flex grid, where a request draws one route and then its slots.

Some moves only lift a lightpath and put it down again, which lets gaps wander and merge.
"""

import math
from typing import NamedTuple

import numpy as np

from ..engine.jit import Array, kernel, random_below, random_fraction, signed, step
from ..engine.network import Network
from ..engine.packed import PackedSolution
from ..engine.records import record
from .backlog import Backlog, draw_demand, make_backlog, return_request, take_request
from .band import FREE, Band, best_first_slot, holders_of, lightpath_on, make_band, paint
from .pool import Pool
from .route_choices import RouteChoices, draw_route, make_choices, shape_of
from .worths import Worths, gumbel_noise, insist, worth_of

_LIFTS = 0.05  # of the moves
_ROUTE, _FIRST = range(2)
_ACCEPTED, _VALUE, _BEST, _CHANGED = range(4)


@record
class WideState(NamedTuple):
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
    """One thread's solution on a flex grid, and the moves that change it."""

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
        self._choices = make_choices(network, slots, pool, worths.slack, start.routes)
        first_route = self._choices.first_route
        below = self._choices.below
        has_route = below[first_route[1:]] > below[first_route[:-1]]
        has_route[network.demand[start.routes.mode]] = True
        backlog = make_backlog(np.where(has_route, network.requests, 0).astype(np.int32), surplus)
        most = min(int(network.requests.sum()), slots * network.resources) + 1
        self._state = WideState(
            band=make_band(network, slots, pool.slot_price),
            backlog=backlog,
            placed=np.full((most, 2), FREE, np.int32),
            best=np.full((most, 2), FREE, np.int32),
            numbers=np.arange(most, dtype=np.int32),
            changed=np.zeros(most, np.int32),
            is_changed=np.zeros(most, np.bool_),
            tally=np.zeros(16, np.int64),
            random=random,
        )
        _begin(self._choices, self._state, start.wavelength)

    def set_cap(self, cap: float) -> None:
        self._worths = self._worths._replace(cap=cap)

    def run(self, moves: int, temperature: float, goal: int, halt: Array) -> float:
        """Returns the upheavals over the mean width, as wider lightpaths meet more others."""
        self._worths.fade(moves, int(self._state.tally[_ACCEPTED]))
        noise = (temperature * self._gumbel).astype(np.int16)
        upheavals = _anneal(
            self._choices, self._worths, self._state, noise, temperature, moves, goal, halt
        )
        return upheavals / self._width

    @property
    def best_accepted(self) -> int:
        return int((self._state.best[:, _ROUTE] != FREE).sum())

    @property
    def best_value(self) -> int:
        return int(self._state.tally[_BEST])

    def best_solution(self) -> PackedSolution:
        route, first = self._state.best[self._state.best[:, _ROUTE] != FREE].T
        return PackedSolution(self._choices.routes.select(route), first.copy())


@kernel
def _begin(choices: RouteChoices, state: WideState, firsts: Array) -> None:
    """Places the first solution, but for what is beyond the demand or overlaps."""
    for index in range(len(firsts)):
        route = len(choices.below) - 1 + index
        first = signed(firsts[index])
        if state.backlog.waiting[choices.demand[route]] and _is_free(choices, state, route, first):
            _put(choices, state, route, first, 0)
    _keep_if_best(state)


@kernel
def _anneal(
    choices: RouteChoices,
    worths: Worths,
    state: WideState,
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
def _insert(choices: RouteChoices, worths: Worths, state: WideState, noise: Array) -> int:
    """Accepts a waiting request if it is worth what it ejects. Returns how many that are."""
    demand = signed(draw_demand(state.backlog, state.random))
    route = draw_route(choices, demand, state.random)
    if route == FREE:
        return 0
    insist(worths, demand)
    arcs, width = shape_of(choices, route)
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
def _lift(
    choices: RouteChoices, worths: Worths, state: WideState, noise: Array, temperature: float
) -> None:
    """Moves a lightpath to free slots, perhaps on another route that is not much dearer."""
    number = random_below(state.random, len(state.placed))
    own = signed(state.placed[number, _ROUTE])
    own_first = signed(state.placed[number, _FIRST])
    if own == FREE:
        return
    demand = choices.demand[own]
    route = draw_route(choices, demand, state.random)
    allowed = -temperature * math.log(random_fraction(state.random)) / worths.detour
    if route == FREE or choices.cost[route] > choices.cost[own] + allowed:
        route = own
    _remove(choices, state, number)
    arcs, width = shape_of(choices, route)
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
def _is_free(choices: RouteChoices, state: WideState, route: int, first: int) -> bool:
    arcs, width = shape_of(choices, route)
    if first + width > state.band.slots:
        return False
    is_held, is_closed = holders_of(state.band, arcs, first, width)
    return not (is_held or is_closed)


@step
def _put(choices: RouteChoices, state: WideState, route: int, first: int, worth: int) -> None:
    number = signed(state.numbers[state.tally[_ACCEPTED]])
    paint(state.band, shape_of(choices, route), first, number, worth)
    take_request(state.backlog, choices.demand[route])
    state.tally[_ACCEPTED] += 1
    state.tally[_VALUE] += choices.value[route]
    _note(state, number, route, first)


@step
def _remove(choices: RouteChoices, state: WideState, number: int) -> None:
    _keep_if_best(state)
    route = signed(state.placed[number, _ROUTE])
    first = signed(state.placed[number, _FIRST])
    paint(state.band, shape_of(choices, route), first, FREE, 0)
    return_request(state.backlog, choices.demand[route])
    state.tally[_ACCEPTED] -= 1
    state.tally[_VALUE] -= choices.value[route]
    state.numbers[state.tally[_ACCEPTED]] = number
    _note(state, number, FREE, 0)


@step
def _note(state: WideState, number: int, route: int, first: int) -> None:
    state.placed[number, _ROUTE] = route
    state.placed[number, _FIRST] = first
    if not state.is_changed[number]:
        state.is_changed[number] = True
        state.changed[state.tally[_CHANGED]] = number
        state.tally[_CHANGED] += 1


@step
def _keep_if_best(state: WideState) -> None:
    if state.tally[_VALUE] > state.tally[_BEST]:
        for number in state.changed[: state.tally[_CHANGED]]:
            state.is_changed[number] = False
            for field in (_ROUTE, _FIRST):
                state.best[number, field] = state.placed[number, field]
        state.tally[_BEST] = state.tally[_VALUE]
        state.tally[_CHANGED] = 0


@step
def _revalue(choices: RouteChoices, worths: Worths, state: WideState) -> None:
    for number in range(len(state.placed)):
        route = signed(state.placed[number, _ROUTE])
        first = signed(state.placed[number, _FIRST])
        if route != FREE:
            worth = worth_of(worths, choices.demand[route], choices.cost[route])
            paint(state.band, shape_of(choices, route), first, number, worth)
