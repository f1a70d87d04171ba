"""The units that headings and cells may name."""

import re
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple


class Dimension(Enum):
    """What a unit measures. The comments give the unit of size 1."""

    DISTANCE = auto()  # km
    BIT_RATE = auto()  # Gb/s
    FREQUENCY = auto()  # GHz
    SLOTS = auto()
    THINGS = auto()  # such as lightpaths
    BAUD = auto()
    EFFICIENCY = auto()  # b/s/Hz
    RATE_OF_A_SLOT = auto()  # Gb/s
    STEPS_OF_RATE = auto()  # as in "10 Gb/s", whose size is 10
    STEPS_OF_FREQUENCY = auto()  # as in "12.5 GHz"
    OTHER = auto()  # a unit of something that we never read, such as dB
    UNKNOWN = auto()  # words in brackets, which may or may not be a unit


class Unit(NamedTuple):
    dimension: Dimension
    size: Fraction = Fraction(1)

    @property
    def is_a_step(self) -> bool:
        return self.dimension in _STEPS.values()

    def times(self, factor: Fraction) -> "Unit":
        if factor == 1:
            return self
        if self.dimension in _STEPS:
            return Unit(_STEPS[self.dimension], self.size * factor)
        if self.dimension is Dimension.DISTANCE:
            return Unit(self.dimension, self.size * factor)
        return Unit(Dimension.UNKNOWN)


_STEPS = {
    Dimension.BIT_RATE: Dimension.STEPS_OF_RATE,
    Dimension.FREQUENCY: Dimension.STEPS_OF_FREQUENCY,
}
_PREFIXES = {  # against giga
    "": Fraction(1, 10**9),
    "k": Fraction(1, 10**6),
    "kilo": Fraction(1, 10**6),
    "m": Fraction(1, 1000),
    "mega": Fraction(1, 1000),
    "g": Fraction(1),
    "giga": Fraction(1),
    "t": Fraction(1000),
    "tera": Fraction(1000),
}
_PREFIX = f"(?P<prefix>{'|'.join(_PREFIXES)})"
_A_SECOND = r"b(its?)?(p|per)?s(ec|econd)?"
_SLOT = r"(frequency|spectrum)?(slots?|slices?|fsus?|fs)"
_METRE = r"met(re|er)s?"
# Spellings in lower case, with no spaces or punctuation, so that Gb/s is "gbs".
_SPELLINGS = {
    rf"km|kms|kilo{_METRE}": Unit(Dimension.DISTANCE),
    rf"m|{_METRE}": Unit(Dimension.DISTANCE, Fraction(1, 1000)),
    r"mi|miles?": Unit(Dimension.DISTANCE, Fraction("1.609344")),
    r"nmi|nauticalmiles?": Unit(Dimension.DISTANCE, Fraction("1.852")),
    rf"{_PREFIX}{_A_SECOND}": Unit(Dimension.BIT_RATE),
    r"(?P<prefix>[kmgt])bit": Unit(Dimension.BIT_RATE),
    rf"{_PREFIX}{_A_SECOND}(per)?{_SLOT}": Unit(Dimension.RATE_OF_A_SLOT),
    rf"{_PREFIX}(hz|hertz)": Unit(Dimension.FREQUENCY),
    rf"{_PREFIX}(bauds?|bd|sym(bols?)?(p|per)?s)": Unit(Dimension.BAUD),
    rf"{_A_SECOND}(p|per)?hz|b(its?)?(per)?sym(bol)?": Unit(Dimension.EFFICIENCY),
    _SLOT: Unit(Dimension.SLOTS),
    r"lightpaths|requests|connections|circuits|wavelengths|lambdas|channels|λ|units|pcs|count"
    r"|pairs|#": Unit(Dimension.THINGS),
    r"dbm?|dbkm|[mµμun]s|s|sec|seconds|min|h|hours|days|years|nm|mm|cm|ft|feet|yd|hops|spans|k?w"
    r"|%|percent|[€$£]|k?eur|k?usd|gbp|bytes|[kmgt]bytes?s?": Unit(Dimension.OTHER),
}
_PATTERNS = [(re.compile(spelling), unit) for spelling, unit in _SPELLINGS.items()]
_SHORT_RATE = re.compile(r"(?P<prefix>[gt])(b|b?e)?")  # as in 400G or 100GbE


def unit_spelt(letters: str, is_after_a_number: bool = False) -> Unit | None:
    """`letters` are in lower case, with no spaces or punctuation."""
    patterns = _PATTERNS
    if is_after_a_number:
        patterns = [*patterns, (_SHORT_RATE, Unit(Dimension.BIT_RATE))]
    for pattern, unit in patterns:
        if found := pattern.fullmatch(letters):
            prefix = found.groupdict().get("prefix")
            return unit if prefix is None else Unit(unit.dimension, _PREFIXES[prefix])
    return None
