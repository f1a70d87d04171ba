"""How demands get their widths on a flex grid: a table of formats, a guard, and the slots' GHz."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..errors import counted
from .demands import Mode
from .values import Exact, Value, simplest, to_exact


class Format(NamedTuple):
    """A transceiver carries `gbps` on its `slots`. A modulation has none, and does so on each."""

    gbps: Value
    slots: int | None
    reach: float | None
    name: str = ""

    def width_for(self, gbps: Exact) -> int | None:
        """The slots that this rate takes, or None if the transceiver is too slow."""
        own = simplest(to_exact(self.gbps))
        if self.slots is None:
            return math.ceil(Fraction(gbps) / own)
        return self.slots if own >= gbps else None


@dataclass(frozen=True)
class Spectrum:
    """A stored instance keeps this for new demands. The demands' own modes are the problem."""

    formats: tuple[Format, ...] = ()
    guard: int = 0
    slot_width: Value | None = None  # in GHz, where the user gave it
    own_reaches: tuple[float | None, ...] = ()  # by demand, where some capped the formats'

    def modes(self, gbps: Value, own_reach: float | None) -> tuple[Mode, ...]:
        """Those of a demand of this rate, without the guard. A rate is never split."""
        rate = simplest(to_exact(gbps))
        return tuple(
            Mode(width, min(filter(None, (each.reach, own_reach)), default=None))
            for each in self.formats
            if (width := each.width_for(rate))
        )

    def format_for(self, gbps: Value, slots: int, km: float | None) -> Format | None:
        """The slowest that a lightpath of this width, with its guard, and this length can use."""
        rate = simplest(to_exact(gbps))
        fitting = (
            each
            for each in self.formats
            if each.width_for(rate) == slots - self.guard and (km or 0) <= (each.reach or math.inf)
        )
        return min(fitting, key=lambda each: each.gbps, default=None)


def formats_in_words(formats: tuple[Format, ...]) -> str:
    return counted(len(formats), "transceiver" if formats[0].slots else "modulation")
