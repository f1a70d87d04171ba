"""Carries all requests on far fewer wavelengths at a stroke.

A leap anneals at the lower bound, where nearly all fit. What is left over goes on top, and is then
worked in at the low temperature, which keeps the order that was found.
"""

from collections.abc import Callable

from ..engine.jit import Array, random_state
from ..engine.packed import PackedSolution
from ..engine.run import Run
from ..greedy.balanced import with_the_rest_on_top
from .chains import chain_count, guidance_for
from .cooling import FIRST_LENGTH, Cooling
from .guidance import Guidance
from .moves import Mover
from .parameters import Parameters
from .schedule import moves_a_round
from .wide_moves import WideMover

Keep = Callable[[PackedSolution], None]  # gets each solution that carries all

# Here a request that is left out costs by its size, so large ones must be able to push in.
_PARAMETERS = Parameters(premium=0.03, insistence=0.003, slack=0.003)
_NO_CAP = 9.0
_COOLING = 0.5  # of a leap's time
_COLDER = 0.7  # than the cooling's end
_ROUNDS_A_STRIDE = 10


def leapers(run: Run, least: int, keep: Keep) -> list["Leaper"]:
    """One for each core, with the prices of `least` wavelengths."""
    lowest = run.at(least)
    guidance = guidance_for(lowest, _PARAMETERS)
    start = guidance.first_solution(run.network, least)
    _complete(run, start, keep)
    seed = run.settings.seed
    return [
        Leaper(run, guidance, start, random_state(seed, number), keep)
        for number in range(chain_count(lowest))
    ]


def _complete(run: Run, part: PackedSolution, keep: Keep) -> PackedSolution:
    solution = with_the_rest_on_top(run.network, part, run.halt)
    if solution.accepted == run.routable:
        keep(solution)
    return solution


class Leaper:
    """One core's leaps. Each goes on from the last."""

    def __init__(
        self,
        run: Run,
        guidance: Guidance,
        start: PackedSolution,
        random: Array,
        keep: Keep,
    ) -> None:
        self._run = run
        self._guidance = guidance
        self._latest = start
        self._random = random
        self._keep = keep
        self._cooling = Cooling(guidance.parameters)
        self._temperature = self._cooling.temperature

    def leap(self, least: int, seconds: float) -> None:
        """To `least` wavelengths, or near. It takes longer than `seconds` if its rounds do."""
        run = self._run
        began = run.seconds()
        self._cool(least, _COOLING * seconds)
        cooled = run.seconds() - began
        self._work_in(least, run.stop_within(max(seconds - cooled, cooled)))

    def _cool(self, wavelengths: int, seconds: float) -> None:
        run = self._run
        due = run.seconds() + seconds
        latest = run.seconds() + _COOLING * run.seconds_left()
        mover = self._mover(wavelengths)
        self._cooling.is_last = True
        rounds = 0
        has_ended = False
        while not (has_ended or mover.best_accepted == run.routable):
            began = run.seconds()
            self._temperature = self._cooling.temperature
            rate = self._round(mover, wavelengths, self._temperature)
            rounds += 1
            now = run.seconds()
            took = max(now - began, 1e-6)
            rounds_left = min(max((due - now) / took, FIRST_LENGTH - rounds), (latest - now) / took)
            has_ended = self._cooling.advance(rate, max(rounds_left, 0))
        self._latest = mover.best_solution()

    def _work_in(self, least: int, stop: Callable[[], bool]) -> None:
        """The band narrows in strides, which get shorter once one fails."""
        run = self._run
        self._latest = _complete(run, self._latest, self._keep)
        used = int(self._latest.ends(run.network).max())
        stride = max((used - least) // 4, 1)
        while used > least and not stop():
            wavelengths = max(used - stride, least)
            mover = self._mover(wavelengths)
            rounds = 0
            while mover.best_accepted < run.routable and not stop():
                if rounds == _ROUNDS_A_STRIDE and stride > 1:
                    stride //= 2
                    break
                self._round(mover, wavelengths, _COLDER * self._temperature)
                rounds += 1
            self._latest = mover.best_solution()
            used = min(used, int(_complete(run, self._latest, self._keep).ends(run.network).max()))

    def _mover(self, wavelengths: int) -> Mover | WideMover:
        network = self._run.network
        start = self._latest.select(self._latest.ends(network) <= wavelengths)
        mover = self._guidance.mover(network, wavelengths, start, self._random)
        mover.set_cap(_NO_CAP)
        return mover

    def _round(self, mover: Mover | WideMover, wavelengths: int, temperature: float) -> float:
        """Returns the rate of upheavals."""
        run = self._run
        run.checkpoint()
        moves = moves_a_round(run.network, wavelengths)
        return mover.run(moves, temperature, run.routable, run.halt) / moves
