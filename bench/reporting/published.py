"""Numbers from someone's paper, to set beside ours. Nothing can verify them."""

import math
from pathlib import Path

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
    for row in frame[frame.duplicated([*CELL, "method"])].itertuples():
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


def _values(table: Table, objective: Objective) -> list[tuple[str, int, str, float]]:
    """From columns that name the cell, and then one for each method, or `method` and the score."""
    naming = (_INSTANCE, _W) if objective.takes_w else (_INSTANCE,)
    scores = (objective.word,) if objective.takes_w else (objective.word, *_W)
    for index, (line, titles) in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, titles))
        *ends, by, score = (
            next((c for c, key in enumerate(keys) if key in names), -1)
            for names in (*naming, ("method",), scores)
        )
        if -1 in ends:
            continue
        is_long = by >= 0 and score >= 0
        columns = [score] if is_long else [c for c in range(len(keys)) if c not in ends]
        if not objective.takes_w and score >= 0 and (len(columns) > 1 or "accepted" in keys):
            why = "its values look like those at a given W, but this study is of the fewest"
            raise InputError(why, table.file, line)
        cells = [
            (row, c)
            for row in table.rows[index + 1 :]
            for c in columns
            if row.cells[c] not in BLANKS
        ]
        value = parse_numbers(((row.line, row.cells[c]) for row, c in cells), table, None)
        return [
            (
                row.cells[ends[0]],
                _wavelengths(row.cells[ends[1]], table, row.line) if objective.takes_w else NO_W,
                row.cells[by] if is_long else titles[c],
                float(value[row.cells[c]]),
            )
            for row, c in cells
        ]
    expected = "instance, W, and" if objective.takes_w else "instance and"
    raise InputError(f"expected the columns {expected} one for each method", table.file)


def _wavelengths(text: str, table: Table, line: int) -> int:
    if not (count := whole_number(text)):
        raise InputError(f"W is {quoted(text)}, not a whole number", table.file, line)
    return count
