"""Numbers from someone's paper, to set beside ours. Nothing can verify them."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...instances import InputError
from ...instances.errors import counted, quoted, warn
from ...instances.formats.layouts.matrices import BLANKS
from ...instances.formats.tables.cells import Table, whole_number
from ...instances.formats.tables.files import read_table
from ...instances.formats.tables.headers import HEADER_WITHIN, header_key
from ...instances.formats.tables.numbers import parse_numbers
from ...instances.sources.catalogue import find_entry
from ..objectives import NO_W, Objective
from ..running.task import cell_in_words
from .findings import CELL, Findings

_INSTANCE = ("instance", "network")
_W = ("w", "wavelengths")


def read_published(path: Path, findings: Findings) -> pd.DataFrame:
    """A row for each value that has a cell in the findings, with that cell's reference."""
    table = read_table(path, None)
    if table is None:
        raise InputError("published values must be a table", path)
    rows = []
    shown = dict(zip(findings.runs.stored_name, findings.runs.instance, strict=True))
    for name, wavelengths, method, value in _values(table, findings.objective):
        name = entry.name if (entry := find_entry(name)) else name
        rows.append((shown.get(name, name), wavelengths, f"{method} (published)", value))
    frame = pd.DataFrame(rows, columns=[*CELL, "method", "mean"])
    repeats = frame[frame.duplicated([*CELL, "method"])]
    if len(repeats):
        row = repeats.iloc[0]
        cell = cell_in_words(row.instance, row.wavelengths)
        raise InputError(f"it has two values for {row.method} on {cell}", path)
    ours = findings.cells.drop_duplicates(CELL)
    facts = ["reference", "reference_kind", "reference_proof", "best_known", "stand_in", "rules"]
    facts += ["network", "catalogue_best"]
    matched = frame.merge(ours.loc[~ours.stand_in, [*CELL, *facts]], on=CELL)
    if left_out := len(frame) - len(matched):
        why = "are for no cell of this table, or for a stand-in, whose traffic is not the paper's"
        warn(f"left out {counted(left_out, 'value')} that {why}", path)
    return matched.assign(
        deviation_pct=findings.objective.deviation(matched.reference, matched["mean"]),
        exceeds_bound=findings.objective.is_better(matched["mean"], matched.reference),
        **dict.fromkeys(("std", "deviation_std"), math.nan),
    )


class _Header(NamedTuple):
    """Where the header is, and which column has what."""

    row: int
    instance: int
    wavelengths: int | None  # None where the objective takes no W
    method: int | None  # None if each method has a column of its own
    scores: list[int]


def _values(table: Table, objective: Objective) -> Iterator[tuple[str, int, str, float]]:
    """(instance, W, method, score) for each cell of the table that has a score."""
    header = _find_header(table, objective)
    titles = table.rows[header.row].cells
    filled = [
        (row, column)
        for row in table.rows[header.row + 1 :]
        for column in header.scores
        if row.cells[column] not in BLANKS
    ]
    numbers = parse_numbers(((row.line, row.cells[column]) for row, column in filled), table, None)
    for (line, cells), column in filled:
        wavelengths = NO_W
        if header.wavelengths is not None:
            wavelengths = _wavelengths(cells[header.wavelengths], table, line)
        method = titles[column] if header.method is None else cells[header.method]
        yield cells[header.instance], wavelengths, method, float(numbers[cells[column]])


def _find_header(table: Table, objective: Objective) -> _Header:
    for row in range(min(len(table.rows), HEADER_WITHIN)):
        if header := _header_in(table, row, objective):
            return header
    expected = "instance, W, and" if objective.takes_w else "instance and"
    raise InputError(f"expected the columns {expected} one for each method", table.file)


def _header_in(table: Table, row: int, objective: Objective) -> _Header | None:
    """Columns name the cell. Then each method has one, or there are `method` and the score."""
    line, titles = table.rows[row]
    keys = list(map(header_key, titles))

    def column(*names: str) -> int | None:
        return next((place for place, key in enumerate(keys) if key in names), None)

    instance = column(*_INSTANCE)
    method = column("method")
    wavelengths = column(*_W) if objective.takes_w else None
    score = column(objective.word) if objective.takes_w else column(objective.word, *_W)
    if instance is None or (objective.takes_w and wavelengths is None):
        return None

    if method is not None and score is not None:
        scores = [score]
    else:
        method = None
        scores = [place for place in range(len(keys)) if place not in (instance, wavelengths)]
    if not objective.takes_w and score is not None and (len(scores) > 1 or "accepted" in keys):
        why = "its values look like those at a given W, but this study is of the fewest"
        raise InputError(why, table.file, line)
    return _Header(row, instance, wavelengths, method, scores)


def _wavelengths(text: str, table: Table, line: int) -> int:
    if not (count := whole_number(text)):
        raise InputError(f"W is {quoted(text)}, not a whole number", table.file, line)
    return count
