"""Which prices guide a search, and how it is cooled."""

import math
import threading

import numpy as np

from ..engine.jit import Array, random_state
from ..engine.network import capacities
from ..engine.prices import Prices, find_prices, rounds_within
from ..engine.run import Run
from .costs import Costs, make_costs
from .moves import Mover
from .occupancy import BYTES_A_CHANNEL
from .regimes import AMPLE, AMPLE_AND_LONG, CLOSE, FRUGAL, INSISTENT, SCARCE, SINGLE, Regime

_FIRST_COOLING = 8  # rounds
_GROWTH = 1.6
# A cooling takes all the time left once it would take this share of it. The first chain, which may
# have a proof to work on too, keeps its coolings short for longer.
_STRETCH_FROM = (0.25, 0.04)
_NEARLY_ALL = 0.97  # of the requests: with a bound above this, all may be close to fitting
_NEAR, _FAR = 0.008, 0.02  # gaps to the bound
_LONG = 5.5  # hops, on average
_TIGHTENING, _TIGHTENINGS = 0.9, 4
_MOST_FOR_FEEDBACK = 60_000  # nodes × arcs: each new price list costs a search from every node
_FEEDBACK_MEMORY = 0.995
_LEAST_PRICE = 0.05  # so that feedback can move a price that starts at 0
_MOST_BYTES = 2e9  # for all chains together


class Guidance:
    """The prices of one instance at one W, which all chains share."""

    def __init__(self, run: Run, *, all_must_fit: bool = False) -> None:
        self._run, self._lock = run, threading.Lock()
        self._costs: dict[Regime, Costs] = {}
        self._tight: Array | None = None
        self._all_must_fit = all_must_fit
        self._ample = (AMPLE_AND_LONG, AMPLE) if run.network.mean_hops > _LONG else (AMPLE,)
        if not all_must_fit:
            self.prices = self._prices_at(1.0)

    def regimes(self, accepted: int, is_last: bool) -> tuple[Regime, ...]:
        """Those that suit a search which has got this far. They take turns."""
        if self._all_must_fit:
            return self._ample
        bound = min(self.prices.bound, self._run.ceiling)
        gap = (bound - accepted - 2) / max(bound, 1)
        ample = self._ample if bound >= _NEARLY_ALL * self._run.routable else ()
        if gap > _FAR or (is_last and gap > _NEAR):
            return (*ample, SINGLE if self._run.wavelengths == 1 else SCARCE)
        if is_last:
            return (*ample, CLOSE, FRUGAL)
        return (*ample, CLOSE, FRUGAL, INSISTENT if gap <= 0 else SCARCE)

    def needs_turns(self, run: Run) -> bool:
        """Whether regimes must go on taking turns, which a stretched cooling would end."""
        if self._all_must_fit and len(self._ample) > 1:
            return True
        return run.threads == 1 and run.ceiling - run.best.accepted <= 2

    def _prices_at(self, share: float) -> Prices:
        run, settings = self._run, self._run.settings
        seconds = 2.0 if settings.iterations else (settings.time_limit or 0) / 8
        seconds /= _TIGHTENINGS if self._all_must_fit else 1
        capacity = share * capacities(run.network, run.wavelengths)
        return find_prices(
            run.network, capacity, rounds_within(run.network, seconds, 400), run.halt
        )

    def _tight_prices(self) -> Array:
        """Where all may fit, the true prices vanish. Those of a smaller W show what is scarce."""
        for power in range(1, _TIGHTENINGS + 1):
            prices = self._prices_at(_TIGHTENING**power)
            if prices.bound < 0.999 * self._run.routable:
                break
        return prices.latest

    def price(self, regime: Regime) -> Array:
        if regime not in self._ample:
            return self.prices.latest
        with self._lock:
            if self._tight is None:
                self._tight = self._tight_prices()
            return self._tight

    def costs(self, regime: Regime) -> Costs:
        run, price = self._run, self.price(regime)
        with self._lock:
            if regime not in self._costs:
                self._costs[regime] = make_costs(
                    run.network, price, regime, run.settings.max_hops, run.halt
                )
            return self._costs[regime]

    def searches(self, run: Run) -> list["Annealing"]:
        """A chain for each core. With an iteration budget one, so that the seed decides alone."""
        fitting = _MOST_BYTES // max(BYTES_A_CHANNEL * run.wavelengths * len(run.network.tail), 1)
        count = 1 if run.settings.iterations else max(1, min(run.threads, int(fitting)))
        rounds = run.settings.iterations or math.inf
        return [Annealing(run, self, number, rounds) for number in range(count)]


class Annealing:
    """One chain. It cools again and again, each time for longer, and offers what it finds."""

    def __init__(
        self, run: Run, guidance: Guidance, number: int = 0, rounds: float = math.inf
    ) -> None:
        self._run, self._guidance, self._number, self._rounds_left = run, guidance, number, rounds
        self._mover: Mover | None = None
        self._coolings, self._progress, self._seconds_a_round = 0, 1.0, 0.0
        # Enough that what each round does for every channel and pair stays a small part of it.
        self._moves = max(
            20_000, run.wavelengths * len(run.network.tail) // 2, len(run.network.demand) // 4
        )
        run.iterations = run.iterations or 0

    @property
    def has_rounds_left(self) -> bool:
        return self._rounds_left > 0

    def run(self, patience: float = math.inf) -> None:
        """Until the run stops, the rounds run out, or a cooling ends with no gain for that long."""
        run, began = self._run, self._run.seconds()
        while self.has_rounds_left and not run.should_stop():
            if self._progress >= 1:
                self._reheat()
            self._one_round()
            is_stalled = run.seconds() - max(began, run.last_improved()) > patience
            if is_stalled and (self._progress >= 1 or self._is_last):
                return

    def _reheat(self) -> None:
        run = self._run
        self._length: float = _FIRST_COOLING * _GROWTH**self._coolings
        may_have_a_proof = self._number == 0 and run.threads > 1
        share = _STRETCH_FROM[not (may_have_a_proof or self._guidance.needs_turns(run))]
        if math.isfinite(self._rounds_left):
            self._is_last = self._length >= _STRETCH_FROM[0] * self._rounds_left
        else:
            self._is_last = self._length * self._seconds_a_round >= share * run.seconds_left()
        regimes = self._guidance.regimes(run.best.accepted, self._is_last)
        turn = self._number + (0 if self._is_last else self._coolings)
        self._regime = regimes[turn % len(regimes)]
        costs = self._guidance.costs(self._regime)
        if self._mover is None:
            random = random_state(run.settings.seed, self._number)
            self._mover = Mover(costs, run.wavelengths, run.best, random)
        self._mover.steer(costs, self._regime)
        self._shift = np.zeros(run.network.resources)
        self._coolings, self._progress = self._coolings + 1, 0.0

    def _one_round(self) -> None:
        run, regime, mover, began = self._run, self._regime, self._mover, self._run.seconds()
        assert mover is not None
        rounds_to_go = self._rounds_left
        if math.isinf(rounds_to_go) and self._seconds_a_round:
            rounds_to_go = max(1.0, run.seconds_left() / self._seconds_a_round)
        pace = (1 - self._progress) / rounds_to_go  # at which the cooling ends just in time
        self._progress += (pace if self._is_last else max(pace, 1 / self._length)) + 1e-12
        cooled = min(1.0, self._progress / (1 - regime.quench))
        quenched = max(0.0, 1 - (1 - self._progress) / regime.quench)
        temperature = regime.hot * (regime.cold / regime.hot) ** cooled
        premium = regime.first_premium * (regime.last_premium / regime.first_premium) ** cooled
        mover.run(self._moves, temperature, premium + quenched * regime.cap, run.goal(), run.halt)
        if regime.feedback and len(run.network.hops) * len(run.network.tail) < _MOST_FOR_FEEDBACK:
            self._follow_the_loads(mover)
        self._rounds_left -= 1
        self._seconds_a_round = run.seconds() - began
        run.count_iteration()
        if mover.best_accepted > run.best.accepted:
            run.offer(mover.best_solution())

    def _follow_the_loads(self, mover: Mover) -> None:
        run, price, is_full = self._run, self._guidance.price(self._regime), mover.full_resources()
        self._shift *= _FEEDBACK_MEMORY
        self._shift += self._regime.feedback * (is_full - np.average(is_full, weights=price))
        moved = np.maximum(0, price + self._shift * (price + _LEAST_PRICE))
        mover.reprice(make_costs(run.network, moved, self._regime, run.settings.max_hops, run.halt))
