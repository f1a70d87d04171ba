"""What stands below a table: a line for each of its marks, and what else a reader must know."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ..objectives import Objective
from ..plain_text import capitalised
from .findings import Findings
from .setup import setup_sentence
from .sheet import (
    AT_MOST,
    BOUND,
    BY_SOLVER,
    FAILED,
    IMPOSSIBLE,
    LATE,
    PARTIAL,
    STAND_IN,
    Sheet,
)


def meanings_of_marks(objective: Objective) -> dict[str, str]:
    bound = f"{'an' if objective.bound[0] in 'aeiou' else 'a'} {objective.bound}"
    return {
        BOUND: f"{capitalised(bound)}, not a proven optimum.",
        AT_MOST: f"At most: the deviation is from {bound}, not a proven optimum.",
        BY_SOLVER: "Bound by HiGHS, not by a certificate.",
        STAND_IN: "Stand-in: the network of Brandão et al., but not their traffic.",
        PARTIAL: "Over only the rows that it has, so not comparable with other means.",
        IMPOSSIBLE: f"It {objective.beats} a proven {objective.bound}.",
        LATE: "Late: with runs over the time limit, which count as they ended.",
        FAILED: f"With failed runs, which count as {objective.worst_in_words}.",
    }


def mark_notes(sheet: Sheet, meanings: Mapping[str, str]) -> list[str]:
    """Of just the marks that it has."""
    cells = {cell for row in (*sheet.rows, *sheet.footer) for cell in row}
    marks = {mark for cell in cells for mark in cell.marks}
    numbers = [place for place, column in enumerate(sheet.columns) if not column.is_text]
    if any(row[place].text.startswith(AT_MOST) for row in sheet.rows for place in numbers):
        marks.add(AT_MOST)
    notes = {mark: f"{mark} {meaning}" for mark, meaning in meanings.items() if mark in marks}
    if BOUND in notes and AT_MOST in notes:
        del notes[AT_MOST]
        notes[BOUND] += f" {AT_MOST} means at most."
    return list(notes.values())


def annotated(
    sheet: Sheet,
    findings: Findings,
    meanings: Mapping[str, str] | None = None,
    cells: pd.DataFrame | None = None,
) -> Sheet:
    """With the notes of every table around its own.

    `meanings` are those of marks that it uses in its own way. `cells` are those that it is of.
    """
    marks = mark_notes(sheet, meanings_of_marks(findings.objective) | dict(meanings or {}))
    notes = [*marks, *sheet.notes, *_cautions(findings)]
    return replace(sheet, notes=notes, setup=setup_sentence(findings, cells))


def failed_reference_notes(cells: pd.DataFrame) -> Iterator[str]:
    if (cells.reference_fault != "").any():
        yield "A reference failed or has yet to run, so its bound may be far too weak."


def _cautions(findings: Findings) -> Iterator[str]:
    cells = findings.cells
    yield from failed_reference_notes(cells)
    if sources := list(cells.fewest[cells.fewest != ""].unique()):
        subject = "Each W is one" if (cells.fewest != "").all() else "Some rows have a W"
        yield f"{subject} that carries every request: {', or '.join(sources)}."
    if cells.is_repeat.any():
        yield "An instance that is here under two names counts once in means and tests."
    if any("@" in name for name in (*findings.methods, *cells.row_name.unique())):
        yield "@ marks another version of that name, with other code, settings or content."
