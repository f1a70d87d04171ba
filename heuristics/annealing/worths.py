"""What the search takes a lightpath to be worth, which is not its value."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..engine.jit import Array, signed, step
from ..engine.records import record

ONE_GAIN = 2048  # in a lane
# A closed channel costs 16, the most that a lane holds, and a lane may start below 0 by 12 × the
# temperature. These two limits keep every budget under the difference.
HOTTEST = 0.5
_MOST_WORTH = 9.0
_LEAST_WORTH = 8  # in a lane
_MEMORY = 200  # moves for each lightpath, after which a bonus has faded to 1 / e


@record
class Worths(NamedTuple):
    """A lightpath is worth min(cap × its gain, its demand's cheapest cost + premium + bonus).

    So a long one may push out several short ones, which then find room more easily.
    """

    cheapest: Array  # by demand, as are the next two
    gain: Array
    bonus: Array
    cap: float
    premium: float
    insistence: float
    slack: float
    detour: float

    def fade(self, moves: int, lightpaths: int) -> None:
        self.bonus[:] *= math.exp(-moves / (_MEMORY * lightpaths + 2 * moves))


def gumbel_noise(random: Array) -> Array:
    """Noise for a temperature of 1. With it, places are drawn with Boltzmann's weights."""
    draws = np.random.default_rng(random).exponential(size=8192)
    return np.asarray(ONE_GAIN * np.log(np.maximum(draws, 1e-5)))


@step
def insist(worths: Worths, demand: int) -> None:
    worths.bonus[demand] += worths.insistence * worths.gain[demand]


@step
def worth_of(worths: Worths, demand: int, cost: float) -> Any:
    """The worth of a lightpath on a route of this cost, as a lane holds it."""
    cheapest = worths.cheapest[demand]
    most = worths.cap * worths.gain[demand]
    worth = min(most, cheapest + worths.premium + worths.bonus[demand])
    worth = min(worth - worths.detour * (cost - cheapest), _MOST_WORTH)
    return max(_LEAST_WORTH, signed(ONE_GAIN * max(worth, 0.0)))
