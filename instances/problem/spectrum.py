"""How demands get their widths on a flex grid: a table of formats, a guard, and the slots' GHz."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..errors import InputError, counted
from .demands import Mode
from .values import Exact, Value, in_digits, simplest, to_exact


class Format(NamedTuple):
    """A transceiver carries `gbps` on its `slots`. A modulation has none, and does so on each."""

    gbps: Value
    slots: int | None
    reach: float | None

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
        """The modes of a demand of this rate, without the guard."""
        rate = simplest(to_exact(gbps))
        modes = tuple(
            Mode(width, min(filter(None, (each.reach, own_reach)), default=None))
            for each in self.formats
            if (width := each.width_for(rate))
        )
        if not modes:
            fastest = in_digits(max(each.gbps for each in self.formats))
            raise InputError(
                f"no transceiver carries {in_digits(gbps)} Gb/s; the fastest has {fastest}, "
                "and a rate is never split"
            )
        return modes


def formats_in_words(formats: tuple[Format, ...]) -> str:
    return counted(len(formats), "transceiver" if formats[0].slots else "modulation")
