"""How one chain spends its budget: on coolings, and on peeling where that does better."""

import math
from collections.abc import Iterator

from ..engine.fractional import SETTLING_ROUNDS, rounds_within
from ..engine.jit import Array
from ..engine.network import Network, is_fixed_grid, total_value
from ..engine.packed import PackedSolution, empty_solution, joined
from ..engine.run import Run
from .cooling import Cooling
from .guidance import Guidance
from .moves import Mover
from .peeling import Rest, batches, for_peeling, packing_temperature
from .wide_moves import WideMover

_LEAST_MOVES = 20_000  # in a round
_SECONDS_A_ROUND = 0.005  # about. It plans an iteration budget, where the clock must decide nothing
_LAST_ONES_EXTRA = 4.0  # times their gain
_TRIAL = 0.1  # of what is left, for a trial of peeling
_PRICING = 0.3  # of peeling's budget, at most
_PACKING = 0.35  # of that budget, for the batches


def moves_a_round(network: Network, wavelengths: int) -> int:
    """Enough that what each round does for every channel and demand stays a small part of it."""
    return max(_LEAST_MOVES, wavelengths * len(network.tail) // 128, len(network.requests) // 4)


class Schedule:
    """One chain's course. Its budget is `rounds`, or if those are infinite the run's time."""

    def __init__(
        self, run: Run, network: Network, guidance: Guidance, rounds: float, random: Array
    ) -> None:
        self._run = run
        self._network = network
        self._guidance = guidance
        self._random = random
        self.rounds_left = rounds
        self.sought = total_value(network)
        self.value = 0  # the best since it last began anew, as peeling does
        self._requests = int(network.requests.sum())
        self._moves = moves_a_round(network, run.wavelengths)

    def rounds(self) -> Iterator[bool]:
        """Makes a round at each step, and says whether that is a good place for a pause.

        Coolings get longer until one is to take all that is left. A trial decides how that goes.
        """
        run = self._run
        cooling = Cooling(self._guidance.parameters)
        mover = self._guidance.mover(self._network, run.wavelengths, run.best, self._random)
        while not cooling.is_last:
            yield self._cool(mover, cooling, empty_solution(), 0)
        if self._can_peel(_TRIAL * self._left()):
            annealed = self.value
            yield from self._peel((1 - _TRIAL) * self._left())
            if self.value >= annealed:
                yield from self._peel(0)
        while True:
            self._cool(mover, cooling, empty_solution(), 0)
            yield True

    def _left(self) -> float:
        """What is left of the budget, in seconds."""
        if self.rounds_left < math.inf:
            return self.rounds_left * _SECONDS_A_ROUND
        return self._run.seconds_left()

    def _cool(
        self, mover: Mover | WideMover, cooling: Cooling, packed: PackedSolution, kept: float
    ) -> bool:
        """One round, of a cooling that leaves `kept` of the budget. Returns whether it ended."""
        run = self._run
        before = self._left()
        mover.set_cap(self._cap(packed.accepted + mover.best_accepted))
        upheavals = self._move(mover, cooling.temperature, run.goal() - packed.value(run.network))
        self.value = packed.value(run.network) + mover.best_value
        if self.value > run.value:
            run.offer(joined(packed, mover.best_solution()))
        left = self._left()
        rounds_left = max(left - kept, 0) / max(before - left, 1e-6)
        return cooling.advance(upheavals / self._moves, rounds_left)

    @property
    def _all_may_fit(self) -> bool:
        return self.sought <= self._run.ceiling

    def _cap(self, accepted: int) -> float:
        """The most that a lightpath is worth, in its gain. If all may fit, the last force in."""
        if not self._all_may_fit:
            return 1.0
        return 1 + _LAST_ONES_EXTRA / math.sqrt(max(self._requests - accepted, 1))

    def _move(self, mover: Mover | WideMover, temperature: float, goal: int) -> float:
        self.rounds_left -= 1
        self._run.count_iteration()
        return mover.run(self._moves, temperature, goal, self._run.halt)

    def _can_peel(self, seconds: float) -> bool:
        count = len(batches(self._run.wavelengths))
        rounds = rounds_within(self._network, _PRICING * seconds / (count + 1), SETTLING_ROUNDS)
        return count > 0 and rounds == SETTLING_ROUNDS and is_fixed_grid(self._network)

    def _peel(self, kept: float) -> Iterator[bool]:
        """Peel, with all but `kept` of the budget."""
        run = self._run
        parameters = for_peeling(self._guidance.parameters)
        rest = Rest(self._network, run.wavelengths)
        parts = batches(run.wavelengths)
        budget = self._left() - kept
        peeled = sum(map(len, parts))

        def guidance() -> Guidance:
            seconds = _PRICING * budget / (len(parts) + 1)
            max_hops = run.settings.max_hops
            return Guidance(rest.network, rest.wavelengths, parameters, max_hops, seconds, run.halt)

        for batch in parts:
            mover = rest.packer(batch, guidance(), self._all_may_fit, self._random)
            began = self._left()
            seconds = _PACKING * budget * len(batch) / peeled
            while (progress := (began - self._left()) / seconds) < 1 and not mover.has_all:
                self._move(mover, packing_temperature(progress), run.total)
                yield True
            rest.take(batch, mover.solution())
        last = guidance().mover(rest.network, rest.wavelengths, empty_solution(), self._random)
        cooling = Cooling(parameters, is_last=True)
        while not self._cool(last, cooling, rest.packed, kept):
            yield True
        yield True
