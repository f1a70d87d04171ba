"""A table in two forms, numbers for programs and text for people, and how its numbers read."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from ...instances.errors import InputError, nearest, quoted
from .findings import OPTIMUM

_Measure = TypeVar("_Measure")

# Marks, each with its note in notes.py.
STAND_IN = "*"
BOUND = "†"
BY_SOLVER = "‡"
FAILED = "F"
LATE = "L"
PARTIAL = "P"
IMPOSSIBLE = "!"
AT_MOST = "≤"  # this one stands before its number
DIGIT_SPACE = "\N{FIGURE SPACE}"


class Column(NamedTuple):
    title: str
    group: str = ""  # a heading over several columns
    is_text: bool = False
    name: str = ""  # a user's, as its title or its group. Only this may be cut short


class Cell(NamedTuple):
    text: str = ""
    marks: str = ""
    is_best: bool = False
    interval: str = ""  # what follows ±

    def inline(self, plus_minus: str, digits: int) -> "Cell":
        """With its interval as a part of its text, filled up to so many digits."""
        if not self.interval:
            return self
        text = self.text + plus_minus + self.interval.ljust(digits, DIGIT_SPACE)
        return Cell(text, self.marks, self.is_best)


@dataclass(frozen=True)
class Sheet:
    name: str
    title: str
    frame: pd.DataFrame
    columns: list[Column]
    rows: list[list[Cell]]
    keys: int  # the first columns, which each part of a split table repeats
    footer: list[list[Cell]] = field(default_factory=list)
    definitions: list[str] = field(default_factory=list)  # shown where the notes leave room
    notes: list[str] = field(default_factory=list)  # the marks, and all else that must be read
    setup: str = ""
    compact: "Sheet | None" = None  # with fewer columns, for a page that is too narrow


def lines_of(row: list[Cell]) -> list[list[Cell]]:
    """Intervals that are not inline stand on a second line."""
    if not any(cell.interval for cell in row):
        return [row]
    return [row, [Cell(cell.interval and f"±{cell.interval}", "", cell.is_best) for cell in row]]


def spans(columns: list[Column]) -> list[tuple[str, list[int]]]:
    """Each group's heading and its columns. A column in no group stands alone."""
    runs = groupby(enumerate(columns), key=lambda entry: entry[1].group or entry[0])
    return [(key if isinstance(key, str) else "", [c for c, _ in run]) for key, run in runs]


def heading_rows(headings: Iterable[str]) -> list[tuple[str, ...]]:
    """Headings that wrap, line by line and aligned at the bottom. Empty ones take no line."""
    upwards = (heading.splitlines()[::-1] for heading in headings)
    return list(zip_longest(*upwards, fillvalue=""))[::-1]


def chosen_columns(names: Iterable[str], known: Mapping[str, _Measure]) -> list[_Measure]:
    chosen = []
    for name in dict.fromkeys(names):
        if name not in known:
            raise InputError(f"unknown column {quoted(name)}{nearest(name, known, 4)}")
        chosen.append(known[name])
    return chosen


def plain(*texts: object) -> list[Cell]:
    return [Cell(str(text)) for text in texts]


def number(value: float, decimals: int = 2) -> str:
    return "" if pd.isna(value) else f"{value:.{decimals}f}"


def decimals_of_scores(values: Iterable[float], decimals: int = 0) -> int:
    """One choice for a whole table: means may have more than the scores' own `decimals`."""
    is_finer = any(abs(value - round(value, decimals)) > 1e-6 / 10**decimals for value in values)
    return decimals + 1 if is_finer else decimals


def decimals_of_seconds(values: Iterable[float]) -> int:
    least = min((value for value in values if value > 0), default=1)
    if least >= 0.1:
        return 2
    return 3 if least >= 0.01 else 4


def percent(value: float, reference_kind: str = OPTIMUM) -> str:
    if reference_kind == OPTIMUM or pd.isna(value):
        return number(value)
    return f"{AT_MOST}{math.ceil(round(value * 100, 6)) / 100:.2f}"  # rounded up, to stay true


def marks_if(*marks: tuple[str, object]) -> str:
    """Of (mark, whether it applies), those that apply."""
    return "".join(mark for mark, applies in marks if applies)


def run_marks(failed: float, late: float = 0) -> str:
    return marks_if((FAILED, failed), (LATE, late))


def reference_marks(kind: str, proof: str) -> str:
    return marks_if((BOUND, kind != OPTIMUM), (BY_SOLVER, proof == "solver"))


def reference_cell(row: Any, decimals: int) -> Cell:
    """`row` is a run or a cell of the findings."""
    marks = reference_marks(row.reference_kind, row.reference_proof)
    return Cell(number(row.reference, decimals), marks)


def instance_cell(name: str, stand_in: bool) -> Cell:
    return Cell(name, STAND_IN if stand_in else "")
