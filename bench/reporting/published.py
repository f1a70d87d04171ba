"""Numbers from someone's paper, to set beside ours. Nothing can verify them."""

from pathlib import Path

import pandas as pd

from ...instances import InputError
from ...instances.errors import counted, quoted, warn
from ...instances.formats.detect import read_table
from ...instances.formats.tables.cells import Table, whole_number
from ...instances.formats.tables.grid import BLANKS
from ...instances.formats.tables.headers import HEADER_WITHIN, header_key
from ...instances.formats.tables.numbers import parse_numbers
from ...instances.sources.catalogue import find_entry
from .findings import CELL, Findings, deviation

_INSTANCE, _W = ("instance", "network"), ("w", "wavelengths")


def read_published(path: Path, findings: Findings) -> pd.DataFrame:
    """A row for each value that has a cell in the findings, with that cell's reference."""
    table = read_table(path, None)
    if table is None:
        raise InputError("published values must be a table", path)
    rows, shown = [], dict(zip(findings.runs.stored_name, findings.runs.instance, strict=True))
    for name, wavelengths, method, accepted in _values(table):
        name = entry.name if (entry := find_entry(name)) else name
        rows.append((shown.get(name, name), wavelengths, f"{method} (published)", accepted))
    frame = pd.DataFrame(rows, columns=[*CELL, "method", "accepted"])
    for row in frame[frame.duplicated([*CELL, "method"])].itertuples():
        raise InputError(
            f"it has two values for {row.method} on {row.instance}, W = {row.wavelengths}", path
        )
    ours = findings.cells.drop_duplicates(CELL)
    facts = ["reference", "reference_kind", "reference_proof", "best_known", "stand_in", "rules"]
    matched = frame.merge(ours.loc[~ours.stand_in, [*CELL, *facts]], on=CELL)
    if left_out := len(frame) - len(matched):
        why = "are for no cell of this table, or for a stand-in, whose traffic is not the paper's"
        warn(f"left out {counted(left_out, 'value')} that {why}", path)
    return matched.assign(
        deviation_pct=deviation(matched.reference, matched.accepted),
        exceeds_bound=matched.accepted > matched.reference,
    )


def _values(table: Table) -> list[tuple[str, int, str, float]]:
    """From columns instance, W, method and accepted; or instance, W and one for each method."""
    for index, (_, titles) in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, titles))
        ends = [
            next((c for c, key in enumerate(keys) if key in names), -1) for names in (_INSTANCE, _W)
        ]
        if -1 in ends:
            continue
        by = keys.index("method") if {"method", "accepted"} <= set(keys) else None
        columns = (
            [c for c in range(len(keys)) if c not in ends]
            if by is None
            else [keys.index("accepted")]
        )
        cells = [
            (row, c)
            for row in table.rows[index + 1 :]
            for c in columns
            if row.cells[c] not in BLANKS
        ]
        value = parse_numbers(((row.line, row.cells[c]) for row, c in cells), table, None)
        for row in (row for row, _ in cells if not whole_number(row.cells[ends[1]])):
            raise InputError(
                f"W is {quoted(row.cells[ends[1]])}, not a whole number", table.file, row.line
            )
        return [
            (
                own[ends[0]],
                whole_number(own[ends[1]]) or 0,
                titles[c] if by is None else own[by],
                float(value[own[c]]),
            )
            for (_, own), c in cells
        ]
    raise InputError("expected the columns instance, W, and one for each method", table.file)
