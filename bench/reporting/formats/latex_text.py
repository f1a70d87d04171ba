"""Any text in LaTeX, and how wide it comes out."""

import re
import unicodedata

from ...plain_text import visible
from ..sheet import DIGIT_SPACE

_SPECIAL = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # these two would be read as part of the \\ before them
    "*": "{*}",
    DIGIT_SPACE: r"\phantom{0}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "–": "--",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "…": r"\ldots{}",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030b\u030c\u0327")
# Points in Computer Modern at 8 pt, rounded up.
_WIDTHS = {
    " .,:;il[]!|'j": 2.9,
    "()frst-": 3.4,
    f"0123456789{DIGIT_SPACE}": 4.26,
    "mw": 7.1,
    "MW%@…": 9.5,
}
_EMS_IN_TIMES = {
    " .,": 0.25,
    "ijlt/:;": 0.28,
    "frI()[]-!'": 0.34,
    "sJ": 0.39,
    "acez": 0.445,
    f"–*{DIGIT_SPACE}": 0.5,
    "FPS=+": 0.57,
    "mw": 0.78,
    "±≤≥×−M%": 0.9,
    "W@…": 1.0,
}


def escaped(text: str) -> str:
    characters = map(_character, unicodedata.normalize("NFC", visible(text)))
    hyphen = "-{}" if "--" in text else "-"  # two would make a dash
    return "".join(hyphen if each == "-" else each for each in characters)


def _character(character: str) -> str:
    """pdfLaTeX stops at a character that its font lacks, so those are given by number."""
    parts = unicodedata.normalize("NFD", character)
    base = parts[0]
    accents = parts[1:]
    is_accented = ord(character) < 0x180 and base.isascii() and _ACCENTS.issuperset(accents)
    if character in _SPECIAL or is_accented or character in "ßæÆøØłŁœŒ":
        return _SPECIAL.get(character, character)
    return f"{{[}}U+{ord(character):04X}]"


def breakable(note: str) -> str:
    """A line may break within a word too long for it, such as a file's path."""
    pieces = re.findall(r"(?s).*?(?:\S{18}(?=\S{4})|$)", note)
    return r"\allowbreak{}".join(map(escaped, filter(None, pieces)))


def points_wide(text: str) -> float:
    """In Computer Modern at 8 pt."""

    def width(character: str) -> float:
        if _is_given_by_number(character):
            return 42.0
        narrow = character.islower() and character.isascii()
        return next((w for some, w in _WIDTHS.items() if character in some), 4.8 if narrow else 7.0)

    return sum(map(width, visible(text)))


def points_wide_in_times(text: str) -> float:
    """At 7 pt."""

    def ems(character: str) -> float:
        if _is_given_by_number(character):
            return 4.7
        usual = 0.5 if character.islower() or character.isdigit() else 0.73
        return next((w for some, w in _EMS_IN_TIMES.items() if character in some), usual)

    return 7 * sum(map(ems, visible(text)))


def _is_given_by_number(character: str) -> bool:
    return _character(character).startswith("{[}U+")
