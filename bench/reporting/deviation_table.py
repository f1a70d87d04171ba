"""The main table: each method's accepted requests and deviation, cell by cell."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .findings import CELL, OPTIMUM, Findings, weakest_kind
from .notes import named_cells, reference_notes, study_notes
from .sheet import (
    IMPOSSIBLE,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    decimals_of_counts,
    instance_cell,
    number,
    percent,
    plain,
    reference_cell,
    run_marks,
)

CELL_COLUMNS = [Column("instance", is_text=True), Column("W")]


def deviation_table(findings: Findings) -> Sheet:
    cells = findings.cells.rename(columns={"mean": "accepted"})
    theirs = (
        findings.published if len(findings.published) else cells[:0].assign(exceeds_bound=False)
    )
    published = {(c.instance, c.wavelengths, c.method): c for c in theirs.itertuples()}
    authors = list(theirs.method.unique())
    decimals = decimals_of_counts([*cells.accepted, *theirs.accepted])
    has_gaps = weakest_kind(cells) != OPTIMUM
    rows = []
    for first, by_method in cells_with_methods(cells, findings.methods):
        row = [
            *cell_name(first),
            reference_cell(first.reference, first.reference_kind, first.reference_proof),
        ]
        row += plain(number(first.best_known, 0)) * has_gaps
        best = max(cell.accepted for cell in by_method if cell)
        for cell in by_method:
            is_best = bool(cell and len(by_method) > 1 and cell.accepted == best > 0)
            row += _pair(cell, run_marks(cell.failed, cell.late) if cell else "", is_best, decimals)
        for cell in (
            published.get((first.instance, first.wavelengths, author)) for author in authors
        ):
            row += _pair(cell, IMPOSSIBLE * bool(cell and cell.exceeds_bound), False, decimals)
        rows.append(row)
    columns = [*CELL_COLUMNS, Column("reference"), *[Column("best")] * has_gaps]
    keys = len(columns)
    columns += [
        Column(title, group)
        for group in (*findings.methods, *authors)
        for title in ("accepted", "dev. %")
    ]
    footer = [
        [*plain("mean", name, *[""] * (keys - 2)), *means]
        for name, means in _means(findings, theirs)
    ]
    meaning = "The reference is the proven optimum" + (
        ", unless it is marked." if has_gaps else "."
    )
    notes = [f"dev. % = 100 × (reference − accepted) / reference. {meaning}"]
    notes += ["Values are means over seeds."] * bool((cells.runs > 1).any())
    notes += ["best: the most that any run of the study accepted."] * has_gaps
    if any(PARTIAL in cell.marks for row in footer for cell in row):
        notes.append(
            f"{PARTIAL} Over only the cells that it has, so not comparable with other means."
        )
    notes += [*reference_notes(cells), *_published_notes(theirs), *study_notes(findings)]
    return Sheet(
        "deviation",
        "Deviation from the reference",
        _frame(cells, theirs),
        columns,
        rows,
        keys,
        footer,
        notes,
    )


def cells_with_methods(cells: pd.DataFrame, methods: list[str]) -> Iterator[tuple[Any, list[Any]]]:
    """For each cell, any of its rows, and each method's row or None where it has not run."""
    by_cell: dict[tuple[str, int], dict[str, Any]] = {}
    for cell in cells.itertuples():
        by_cell.setdefault((cell.instance, cell.wavelengths), {})[cell.method] = cell
    for ran in by_cell.values():
        yield next(iter(ran.values())), [ran.get(method) for method in methods]


def cell_name(row: Any) -> list[Cell]:
    return [instance_cell(row.instance, row.stand_in), Cell(str(row.wavelengths))]


def _pair(cell: Any, marks: str, is_best: bool, decimals: int) -> list[Cell]:
    if cell is None:
        return plain("–", "–")
    deviation = percent(cell.deviation_pct, cell.reference_kind)
    return [Cell(number(cell.accepted, decimals), marks, is_best), Cell(deviation, "", is_best)]


def _means(findings: Findings, theirs: pd.DataFrame) -> Iterator[tuple[str, list[Cell]]]:
    """For each W that several instances share, and over all."""
    cells = findings.distinct_cells
    groups = [(str(w), g) for w, g in cells.groupby("wavelengths") if g.fingerprint.nunique() > 1]
    groups = groups if cells.wavelengths.nunique() > 1 else []
    for name, group in [*groups, ("all", cells)] if len(cells) else []:
        shown = theirs.merge(group[CELL].drop_duplicates()).assign(failed=0, late=0)
        total = len(group.drop_duplicates(["fingerprint", "wavelengths"]))
        ours = [group[group.method == method] for method in findings.methods]
        best = min((own.deviation_pct.mean() for own in ours if len(own) == total), default=None)
        row = []
        for place, own in enumerate(
            [*ours, *(shown[shown.method == a] for a in theirs.method.unique())]
        ):
            mean, marks = own.deviation_pct.mean(), run_marks(own.failed.sum(), own.late.sum())
            is_best = 1 < len(ours) > place and len(own) == total and mean == best
            marks += PARTIAL * (0 < len(own) < total)
            row += [Cell(), Cell(percent(mean, weakest_kind(own)) or "–", marks, is_best)]
        yield name, row


def _published_notes(theirs: pd.DataFrame) -> Iterator[str]:
    if len(theirs):
        yield "Published values are unverified: they come with no solutions, and were not run here."
    for method, own in theirs[theirs.exceeds_bound].groupby("method", sort=False):
        yield f"{IMPOSSIBLE} {method} exceeds a proven upper bound for: {named_cells(own)}."


def _frame(cells: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    columns = [*CELL, "method", "runs", "failed", "accepted", "reference", "reference_kind"]
    columns += ["deviation_pct", "best_known", "reference_proof", "stand_in", "late", "rules"]
    frame = cells[columns].assign(reference_failed=cells.reference_fault != "")
    if theirs.empty:
        return frame
    ours = frame.assign(verified=True, exceeds_bound=False)
    return pd.concat(
        [ours, theirs.assign(runs=0, failed=0, late=0, verified=False)], ignore_index=True
    )
