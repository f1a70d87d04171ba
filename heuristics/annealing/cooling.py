"""How long each cooling is, and how hot the search is in each of its rounds.

No temperature suits all networks. But all freeze at about the same rate of upheavals, the moves
that push out more than one lightpath. So a cooling lowers that rate from `hot` to `cold`, and a
thermostat finds the temperature that gives it.
"""

import math

from .parameters import Parameters
from .worths import HOTTEST

_FIRST_TEMPERATURE = 0.06
_COLDEST = 0.004
FIRST_LENGTH = 8  # rounds
_GROWTH = 1.6
_LAST_FROM = 0.1  # a cooling that would take this share of the rounds left takes them all
_RESPONSE = 5.0  # the most that the temperature's logarithm can fall in a whole cooling
_LARGEST_STEP = 0.15  # of that logarithm in a round


class Cooling:
    """Cools again and again, each time for longer."""

    def __init__(self, parameters: Parameters, is_last: bool = False) -> None:
        self._hot = parameters.hot
        self._cold = parameters.cold
        self.temperature = _FIRST_TEMPERATURE
        self._when_hot = _FIRST_TEMPERATURE
        self.progress = 0.0  # from 0 to 1, where the next cooling begins
        self.is_last = is_last
        self._length = float(FIRST_LENGTH)
        self._rounds = 0

    @property
    def wanted_rate(self) -> float:
        return float(self._hot * (self._cold / self._hot) ** self.progress)

    def advance(self, rate: float, rounds_left: float) -> bool:
        """After a round with this rate of upheavals. Returns whether it ended a cooling."""
        in_time = (1 - self.progress) / (rounds_left + 1)  # the pace that ends with the run
        pace = in_time if self.is_last else max(in_time, 1 / self._length)
        self._rounds += 1
        # The first rounds take large steps, to get away from the first guess.
        step = min(max(_RESPONSE * pace, 1 / self._rounds), _LARGEST_STEP)
        error = max(1 - rate / self.wanted_rate, -2.0)
        self.temperature = min(max(self.temperature * math.exp(step * error), _COLDEST), HOTTEST)
        self.progress += pace
        if self.progress < 0.25:
            self._when_hot = self.temperature
        if self.progress < 1 - 1e-9:
            return False
        self.temperature = self._when_hot
        self.progress = 0.0
        self._length *= _GROWTH
        self.is_last = self._length >= _LAST_FROM * rounds_left
        return True
