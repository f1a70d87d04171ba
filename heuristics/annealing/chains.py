"""A chain of the search: what one core does, and for how long."""

import math
from collections.abc import Iterator

import numpy as np

from ..engine.jit import Array, random_state
from ..engine.network import Network
from ..engine.packed import PackedSolution, empty_solution, joined
from ..engine.prices import rounds_within
from ..engine.run import Run
from .cooling import Cooling
from .guidance import Guidance
from .moves import Mover, Worths
from .occupancy import BYTES_A_CHANNEL
from .parameters import DEFAULTS, Parameters
from .peeling import Rest, batches, for_peeling, packing_temperature

_LEAST_MOVES = 20_000  # in a round
_SECONDS_A_ROUND = 0.005  # about. It plans an iteration budget, where the clock must decide nothing
_MOST_BYTES = 2e9  # for all chains together
_LAST_ONES_EXTRA = 4.0  # requests
_TRIAL = 0.1  # of what is left, for a trial of peeling
_PRICING, _PACKING = 0.3, 0.35  # of peeling's budget: for prices at most, and for batches
_PRICING_SECONDS = 2.0  # for the first prices, with an iteration budget; else an eighth
_FEWEST_PRICE_ROUNDS = 50  # for each batch, or there is no peeling


def guidance_for(
    run: Run, parameters: Parameters = DEFAULTS, wanted: Array | None = None
) -> Guidance:
    settings = run.settings
    seconds = _PRICING_SECONDS if settings.iterations else (settings.time_limit or 0) / 8
    problem = _seeking(run.network, wanted), run.wavelengths, parameters, settings.max_hops
    return Guidance(*problem, seconds, run.halt)


def _seeking(network: Network, wanted: Array | None) -> Network:
    return network if wanted is None else network._replace(demand=wanted)


def chains(run: Run, guidance: Guidance) -> list["Chain"]:
    """One for each core. With an iteration budget one, so that the seed decides alone."""
    fitting = _MOST_BYTES // max(BYTES_A_CHANNEL * run.wavelengths * len(run.network.tail), 1)
    count = 1 if run.settings.iterations else max(1, min(run.threads, int(fitting)))
    return [Chain(run, guidance, n, run.settings.iterations) for n in range(count)]


class Chain:
    """Anneals from the run's best solution, and offers what it finds.

    Its budget is `rounds`, or else the run's time. With `wanted`, a count for each pair, it seeks
    just those requests.
    """

    def __init__(
        self,
        run: Run,
        guidance: Guidance,
        number: int = 0,
        rounds: int | None = None,
        wanted: Array | None = None,
    ) -> None:
        self._run, self.guidance, self._rounds_left = run, guidance, rounds or math.inf
        self._network = _seeking(run.network, wanted)
        self._sought = int(self._network.demand.sum())
        self._random = random_state(run.settings.seed, number)
        # Enough that what each round does for every channel and pair stays a small part of it.
        channels, pairs = run.wavelengths * len(run.network.tail), len(run.network.demand)
        self._moves = max(_LEAST_MOVES, channels // 2, pairs // 4)
        self._rounds, self.most_accepted = self._schedule(), 0
        run.iterations = run.iterations or 0

    @property
    def has_rounds_left(self) -> bool:
        return self._rounds_left > 0

    def run(self, patience: float = math.inf) -> None:
        """Until the run stops or the rounds run out, or it has gained nothing for that long."""
        run, began, goal = self._run, self._run.seconds(), self._sought
        while self.has_rounds_left and not run.should_stop() and run.best.accepted < goal:
            may_pause = next(self._rounds)
            if may_pause and run.seconds() - max(began, run.last_improved()) > patience:
                return

    def _schedule(self) -> Iterator[bool]:
        """Makes a round at each step, and says whether that is a good place for a pause.

        Coolings get longer until one is to take all that is left. A trial decides how that goes.
        """
        run, cooling = self._run, Cooling(self.guidance.parameters)
        mover = self._mover(self._network, run.wavelengths, self.guidance, run.best)
        while not cooling.is_last:
            yield self._cool(mover, cooling, empty_solution(), 0)
        if self._can_peel(_TRIAL * self._left()):
            annealed = self.most_accepted
            yield from self._peel((1 - _TRIAL) * self._left())
            if self.most_accepted >= annealed:
                yield from self._peel(0)
        while True:
            self._cool(mover, cooling, empty_solution(), 0)
            yield True

    def _left(self) -> float:
        """Of the budget, in seconds."""
        if self._rounds_left < math.inf:
            return self._rounds_left * _SECONDS_A_ROUND
        return self._run.seconds_left()

    def _cool(self, mover: Mover, cooling: Cooling, packed: PackedSolution, kept: float) -> bool:
        """One round, of a cooling that leaves `kept` of the budget. Returns whether it ended."""
        run, before = self._run, self._left()
        mover.set_cap(self._cap(packed.accepted + mover.best_accepted))
        upheavals = self._move(mover, cooling.temperature, run.goal() - packed.accepted)
        self.most_accepted = packed.accepted + mover.best_accepted
        if self.most_accepted > run.best.accepted:
            run.offer(joined(packed, mover.best_solution()))
        left = self._left()
        rounds_left = max(left - kept, 0) / max(before - left, 1e-6)
        return cooling.advance(upheavals / self._moves, rounds_left)

    @property
    def _all_may_fit(self) -> bool:
        return self._sought <= self._run.ceiling

    def _cap(self, accepted: int) -> float:
        """A request is worth 1. If all may fit, the last few may force their way in at a loss."""
        return 1 + self._all_may_fit * _LAST_ONES_EXTRA / math.sqrt(max(self._sought - accepted, 1))

    def _move(self, mover: Mover, temperature: float, goal: int) -> int:
        self._rounds_left -= 1
        self._run.count_iteration()
        return mover.run(self._moves, temperature, goal, self._run.halt)

    def _can_peel(self, seconds: float) -> bool:
        count = len(batches(self._run.wavelengths))
        rounds = rounds_within(self._network, _PRICING * seconds / (count + 1), 10**6)
        return count > 0 and rounds >= _FEWEST_PRICE_ROUNDS

    def _peel(self, kept: float) -> Iterator[bool]:
        """With all but `kept` of the budget."""
        run, parameters = self._run, for_peeling(self.guidance.parameters)
        rest, parts = Rest(self._network, run.wavelengths), batches(run.wavelengths)
        budget, peeled = self._left() - kept, sum(map(len, parts))

        def guidance() -> Guidance:
            problem = rest.network, rest.wavelengths, parameters, run.settings.max_hops
            return Guidance(*problem, _PRICING * budget / (len(parts) + 1), run.halt)

        for batch in parts:
            mover = rest.packer(batch, guidance(), self._all_may_fit, self._random)
            began, seconds = self._left(), _PACKING * budget * len(batch) / peeled
            while (progress := (began - self._left()) / seconds) < 1 and not mover.has_all:
                self._move(mover, packing_temperature(progress), run.routable)
                yield True
            rest.take(batch, mover.solution())
        mover = self._mover(rest.network, rest.wavelengths, guidance(), empty_solution())
        cooling = Cooling(parameters, is_last=True)
        while not self._cool(mover, cooling, rest.packed, kept):
            yield True
        yield True

    def _mover(
        self, network: Network, wavelengths: int, guidance: Guidance, start: PackedSolution
    ) -> Mover:
        costs, p = guidance.costs, guidance.parameters
        bonus = np.zeros(len(network.demand), np.float32)
        worths = Worths(costs.cheapest, bonus, 1.0, p.premium, p.insistence, p.slack, p.detour)
        surplus = (1 - costs.price) / p.softness
        return Mover(network, wavelengths, costs, worths, surplus, start, self._random)
