"""The chains of a search, one for each core."""

import math
from itertools import cycle

import numpy as np

from ..engine.jit import Array, random_state
from ..engine.network import Network
from ..engine.run import Run
from .guidance import Guidance
from .occupancy import BYTES_A_CHANNEL
from .parameters import DEFAULTS, Parameters
from .schedule import Schedule

_MOST_BYTES = 2e9  # for all chains together
_PRICING_SECONDS = 2.0  # with an iteration budget; else an eighth of the limit


def guidance_for(
    run: Run, parameters: Parameters = DEFAULTS, wanted: Array | None = None
) -> Guidance:
    network = _seeking(run.network, wanted)
    seconds = pricing_seconds(run)
    return Guidance(network, run.wavelengths, parameters, run.settings.max_hops, seconds, run.halt)


def pricing_seconds(run: Run) -> float:
    return _PRICING_SECONDS if run.settings.iterations else (run.settings.time_limit or 0) / 8


def _seeking(network: Network, wanted: Array | None) -> Network:
    """All that are wanted must fit, so none counts for more than another."""
    if wanted is None:
        return network
    return network._replace(requests=wanted, gain=np.ones_like(network.gain))


def chains(run: Run, *guidances: Guidance) -> list["Chain"]:
    """A chain for each core, which take these in turn.

    With an iteration budget there is only one, so that the seed decides alone.
    """
    numbered = zip(range(chain_count(run)), cycle(guidances))
    return [Chain(run, guidance, number, run.settings.iterations) for number, guidance in numbered]


def chain_count(run: Run) -> int:
    fitting = _MOST_BYTES // max(BYTES_A_CHANNEL * run.wavelengths * len(run.network.tail), 1)
    return 1 if run.settings.iterations else max(1, min(run.threads, int(fitting)))


class Chain:
    """Anneals from the run's best solution, and offers what it finds.

    Its budget is `rounds`, or else the run's time. With `wanted`, a count for each demand, it seeks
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
        self._run = run
        self.guidance = guidance
        self.best_value = 0
        network = _seeking(run.network, wanted)
        random = random_state(run.settings.seed, number)
        self._schedule = Schedule(run, network, guidance, rounds or math.inf, random)
        self._rounds = self._schedule.rounds()
        run.iterations = run.iterations or 0

    @property
    def has_rounds_left(self) -> bool:
        return self._schedule.rounds_left > 0

    def run(self, patience: float = math.inf) -> None:
        """Until the run stops or the rounds run out, or it has gained nothing for that long."""
        run = self._run
        began = run.seconds()
        sought = self._schedule.sought
        while self.has_rounds_left and not run.should_stop() and run.value < sought:
            may_pause = next(self._rounds)
            self.best_value = max(self.best_value, self._schedule.value)
            if may_pause and run.seconds() - max(began, run.last_improved()) > patience:
                return
