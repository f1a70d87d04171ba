"""A column's heading, as a name and a unit: `Max. reach [km]`, `rateGbps`, `slots (12.5 GHz)`."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .units import Dimension, Unit, unit_spelt

_MOST_WORDS = 6  # of a unit, as in "Gbit per second per slot"
_WORD = re.compile(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[%#€$£]")
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_GLUED_UNIT = re.compile(r"(?<=[a-z]{2})(?:in)?(km|miles|[gm]hz|[kmgt]bps|gbs)$")
_GLUED_TO_A_LENGTH = re.compile(r"(length|len|distance|dist|reach)(?:in)?(m|mi|metres|meters)$")
_BYTES = re.compile(r"(?<![A-Z])[kKMGT]B(?=/s|ps)")
_OF_A_SLOT = re.compile(r"\b(slot|slice|fsu?)\b")  # as in "slot capacity (Gb/s)"
_LEAD_IN = {"in", "x", "of", "units", "multiples", "steps"}
_REMARK = re.compile(
    r"max|maximum|total|est|estimated|approx|optional|required|needed|incl|including|with|guard"
    r"|band|net|gross|each|per|request|demand|service|forecast|optical|client|line|(19|20)\d\d"
)
# Outside brackets, these are more often a part of the name, as in "last slot".
_ALSO_NAMES = (Dimension.SLOTS, Dimension.THINGS, Dimension.OTHER)


class Heading(NamedTuple):
    words: tuple[str, ...]  # of its name, in lower case
    unit: Unit | None = None

    @property
    def name(self) -> str:
        return "".join(word for word in self.words if word.isalnum())


@lru_cache(maxsize=10_000)
def heading_of(title: str) -> Heading:
    name, _, bracketed = re.sub(r"[\[{]", "(", _BYTES.sub("Gbytes", title[:100])).partition("(")
    words, unit = _without_its_unit(_words_of(name))
    in_brackets = _unit_in_brackets(_words_of(bracketed))
    if in_brackets and (unit is None or in_brackets.dimension is not Dimension.UNKNOWN):
        unit = in_brackets if unit in (None, in_brackets) else Unit(Dimension.UNKNOWN)
    if unit and unit.dimension is Dimension.BIT_RATE and _OF_A_SLOT.search(" ".join(words)):
        unit = Unit(Dimension.RATE_OF_A_SLOT, unit.size)
    return Heading(tuple(words), unit)


def _words_of(text: str) -> list[str]:
    text = _CAMEL_CASE.sub(" ", text).casefold().strip()
    text = _GLUED_TO_A_LENGTH.sub(r"\1 \2", _GLUED_UNIT.sub(r" \1", text))
    return _WORD.findall(text)


def _without_its_unit(words: list[str]) -> tuple[list[str], Unit | None]:
    """The longest run of words that is a unit, with any number before it."""
    for length in range(min(len(words), _MOST_WORDS), 0, -1):
        for start in reversed(range(len(words) - length + 1)):
            before = words[:start]
            after = words[start + length :]
            run = words[start : start + length]
            factor = _factor(before[-1]) if before else None
            unit = unit_spelt("".join(run), is_after_a_number=factor is not None)
            if unit is None or not _is_meant_as_a_unit(unit, run, before, after):
                continue
            if before[-1:] == ["per"]:  # as in "cost per km"
                return words, Unit(Dimension.OTHER)
            if factor is not None:
                before = before[:-1]
                unit = unit.times(factor)
            while before and before[-1] in _LEAD_IN:
                before = before[:-1]
            return before + after, unit
    return words, None


def _is_meant_as_a_unit(unit: Unit, run: list[str], before: list[str], after: list[str]) -> bool:
    if unit.dimension in _ALSO_NAMES:
        return before[-1:] == ["in"] and not after
    if run in (["m"], ["mi"]):
        return bool(before) and not after
    return run not in (["bits"], ["bs"])


def _factor(word: str) -> Fraction | None:
    if not re.fullmatch(r"[0-9]{1,9}([.,][0-9]{1,9})?", word) or _REMARK.fullmatch(word):
        return None
    is_thousands = re.fullmatch(r"[1-9][0-9]*,000", word)
    return Fraction(word.replace(",", "" if is_thousands else ".")) or None


def _unit_in_brackets(words: list[str]) -> Unit | None:
    """None if they hold only a remark, such as "max" or a year."""
    if unit := unit_spelt("".join(words)):
        return unit
    said = [word for word in words if not _REMARK.fullmatch(word)]
    while len(said) > 1 and said[0] in _LEAD_IN:
        said = said[1:]
    if not said:
        return None
    factor = _factor(said[0])
    if factor is None:
        return unit_spelt("".join(said)) or Unit(Dimension.UNKNOWN)
    # As in "x 12.5 GHz slots".
    letters = re.sub(r"^x|(?<=hz)(slots?|slices?|grid|steps|units|each)$", "", "".join(said[1:]))
    unit = unit_spelt(letters, is_after_a_number=True)
    return unit.times(factor) if unit else Unit(Dimension.UNKNOWN)
