"""A table in two forms, numbers for programs and text for people, and how its numbers read."""

import math
from dataclasses import dataclass, field

import pandas as pd

from .findings import CELL, OPTIMUM

STAND_IN_NOTE = "* Stand-in: the paper's network with other traffic. Not comparable with the paper."


@dataclass(frozen=True)
class Sheet:
    title: str
    frame: pd.DataFrame
    header: list[str]
    rows: list[list[str]]
    text_columns: tuple[int, ...] = (0,)  # aligned left
    footer: list[list[str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def number(value: float, decimals: int = 2) -> str:
    return "" if pd.isna(value) else f"{value:.{decimals}f}"


def count(value: float) -> str:
    """A number of requests, which as a mean or a bound may have a fraction."""
    return number(value).removesuffix(".00")


def seconds(value: float) -> str:
    return number(value, 4 if value < 0.1 else 2)


def percent(value: float, reference_kind: str = OPTIMUM) -> str:
    if reference_kind == OPTIMUM or pd.isna(value):
        return number(value)
    return f"at most {math.ceil(round(value * 100, 6)) / 100:.2f}"  # rounded up, to stay true


def solver_notes(cells: pd.DataFrame) -> list[str]:
    """Names the references that `maxrwa verify` cannot check."""
    own = cells[cells.reference_proof == "solver"].drop_duplicates(CELL)
    names = ", ".join(f"{cell.instance} at W = {cell.wavelengths}" for cell in own.itertuples())
    return [f"Bound by HiGHS's branch and bound, not by a certificate: {names}."] if names else []


def marked(instance: str, stand_in: bool) -> str:
    return f"{instance} *" if stand_in else instance


def with_failures(text: str, failed: int) -> str:
    return f"{text} ({failed:.0f} failed)" if failed else text
