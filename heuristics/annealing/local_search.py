"""Our best solver-free method: annealing, steered by arc prices that follow the search."""

import math
from dataclasses import replace
from functools import cache
from typing import Unpack

import numpy as np

from ...instances import Instance, Result
from ..engine.jit import Array, random_state
from ..engine.prices import Prices, find_prices, usual_rounds
from ..engine.run import Options, Run, Settings, tiny_instance
from ..greedy.multistart import greedy_solution
from .moves import Annealer

DEFAULT_SECONDS = 5.0
_HOT, _COLD = 0.11, 0.04
_FIRST_COOLING = 20  # rounds; each later one is half as long again
_FEEDBACK = 0.01
_MEMORY = 0.995
_FORGET_AFTER = (2, 1)  # fruitless coolings, by chain: neither is better on all networks
_LEAST_PRICE = 0.05  # so that feedback can move a price that starts at 0


def local_search(instance: Instance, wavelengths: int, **options: Unpack[Options]) -> Result:
    """Runs for 5 seconds unless given a limit. An iteration is a round of 20,000 moves or more.

    Each core runs a chain of its own, except with an iteration budget: then there is one chain,
    so that the seed alone decides the solution.
    """
    settings = Settings(**options)
    if settings.iterations is None and settings.time_limit is None:
        settings = replace(settings, time_limit=DEFAULT_SECONDS)
    warm_up()
    run = Run(instance, wavelengths, settings)

    def work() -> None:
        run.offer(greedy_solution(run))
        prices = guiding_prices(run)
        run.ceiling = min(run.ceiling, math.floor(prices.bound + 1e-6))
        chains = range(1 if settings.iterations else run.threads)
        rounds = settings.iterations or math.inf
        run.in_parallel([Chain(run, prices, n, rounds).run for n in chains])

    run.execute(work)
    return run.result("local-search", {})


def guiding_prices(run: Run) -> Prices:
    return find_prices(run.network, run.wavelengths, usual_rounds(run.network), run.halt)


class Chain:
    """Cools an annealer again and again, and offers what it finds to the search.

    With fixed prices the last few requests stay out: many moves tie, and nothing leads the free
    channels together. So after each round, arcs that are full get dearer and the others cheaper.
    That feedback can itself settle in a dead end, so it is forgotten when coolings bring nothing.
    """

    def __init__(self, run: Run, prices: Prices, number: int, rounds: float) -> None:
        network = run.network
        self._run, self._prices, self.rounds_left = run, prices.latest, rounds
        random = random_state(run.settings.seed, number)
        max_hops = min(run.settings.max_hops or len(network.hops), len(network.hops))
        self._annealer = Annealer(network, run.wavelengths, run.best, max_hops, random)
        self._shift = np.zeros_like(self._prices)
        self._cooling, self._cooled = _FIRST_COOLING, 0
        self._forget_after = _FORGET_AFTER[number % len(_FORGET_AFTER)]
        self._fruitless = self._best_before = 0
        # Enough that setting new prices, which routes all pairs, stays a small part of a round.
        self._moves = max(20_000, (len(network.hops) + run.wavelengths) * len(network.tail) // 2)
        run.iterations = run.iterations or 0

    def run(self, patience: float = math.inf) -> None:
        """Until the search stops, the rounds run out or nothing improves for `patience` seconds."""
        run, annealer = self._run, self._annealer
        began = run.seconds()
        while self.rounds_left > 0 and not run.should_stop():
            annealer.steer(self._steering_prices(), run.halt)
            annealer.run(self._moves, self._next_temperature(), run.goal(), run.halt)
            self.rounds_left -= 1
            run.count_iteration()
            if annealer.best_accepted > run.best.accepted:
                run.offer(annealer.best_plan())
            if run.seconds() - max(began, run.last_improved()) > patience:
                return

    def _steering_prices(self) -> Array:
        is_full = self._annealer.vacancies() == 0
        self._shift *= _MEMORY
        self._shift += _FEEDBACK * (is_full - np.average(is_full, weights=self._prices))
        return np.asarray(np.maximum(0, self._prices + self._shift * (self._prices + _LEAST_PRICE)))

    def _next_temperature(self) -> float:
        if self._cooled == self._cooling:
            self._reheat()
        self._cooled += 1
        return float(_HOT * (_COLD / _HOT) ** (self._cooled / self._cooling))

    def _reheat(self) -> None:
        best = self._annealer.best_accepted
        self._fruitless = 0 if best > self._best_before else self._fruitless + 1
        self._cooling, self._cooled, self._best_before = self._cooling * 3 // 2, 0, best
        if self._fruitless == self._forget_after:
            self._shift[:] = self._fruitless = 0


@cache
def warm_up() -> None:
    run = Run(tiny_instance(), 1, Settings())
    run.offer(greedy_solution(run))
    Chain(run, guiding_prices(run), 0, rounds=1).run()
    Annealer(run.network, 1, run.best, 1, random_state(0)).best_plan()
