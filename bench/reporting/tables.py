"""The tables of any study."""

from collections.abc import Callable, Iterator

import pandas as pd

from ...instances.errors import counted
from . import statistics
from .cell_rows import CellKeys
from .deviation_table import deviation_table
from .findings import CELL, Findings, weakest_kind
from .load_table import load_table
from .notes import gist, reference_notes, study_notes
from .sheet import (
    FAILED,
    LATE,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    decimals_of_seconds,
    marks_if,
    number,
    percent,
    plain,
    reference_cell,
    run_marks,
)

_RUN_COLUMNS = [*CELL, "method", "seed", "status", "value", "reference", "reference_kind"]
_RUN_COLUMNS += ["deviation_pct", "seconds", "iterations", "best_known", "stand_in", "detail"]
_RUN_COLUMNS += ["late", "rules"]
_METHOD = Column("method", is_text=True)


def _columns(*titles: str, group: str = "") -> list[Column]:
    return [Column(title, group) for title in titles]


def spread_table(findings: Findings) -> Sheet:
    figures = ["runs", "failed", "best", "mean", "worst", "std", "late"]
    keys = CellKeys(findings)
    own = findings.decimals
    finer = findings.decimals + 2
    rows = [
        [
            *keys.of(cell),
            Cell(cell.method, run_marks(cell.failed, cell.late)),
            Cell(str(cell.runs)),
            Cell(number(cell.best, own)),
            Cell(number(cell.mean, finer)),
            Cell(number(cell.worst, own)),
            Cell(number(cell.std, finer)),
        ]
        for cell in keys.in_order(findings.cells).itertuples()
    ]
    columns = [*keys.columns, _METHOD, *_columns("runs", "best", "mean", "worst", "std. dev.")]
    frame = findings.exported(findings.cells[[*CELL, "method", *figures]])
    title = f"{findings.objective.noun.capitalize()} over seeds"
    notes = [*study_notes(findings)]
    return Sheet("spread", title, frame, columns, rows, len(keys.columns) + 1, notes=notes)


def times_table(findings: Findings) -> Sheet:
    cells = findings.cells
    keys = CellKeys(findings)
    rows = []
    decimals = decimals_of_seconds([*cells.seconds, *cells.reference_seconds])
    for first, by_method in keys.with_methods(cells, findings.methods):
        times = [
            Cell(number(c.seconds, decimals), run_marks(c.failed, c.late)) if c else Cell("–")
            for c in by_method
        ]
        rows.append([*keys.of(first), Cell(number(first.reference_seconds, decimals)), *times])
    notes = ["Without start-up and compilation."]
    if findings.runs.failed.any():
        notes.append("A failed run counts with the time until it failed, if it got to start.")
    frame = cells[[*CELL, "method", "runs", "failed", "seconds", "reference_seconds", "late"]]
    columns = [*keys.columns, Column("reference")]
    columns += [Column(method, name=method) for method in findings.methods]
    notes += study_notes(findings)
    title = "Mean seconds a run"
    frame = findings.exported(frame)
    return Sheet("times", title, frame, columns, rows, len(keys.columns), notes=notes)


def wins_table(findings: Findings) -> Sheet:
    frame = statistics.wins(findings)
    cells = statistics.compared_cells(findings)
    best = frame.deviation_pct[frame.wins.notna()].min()
    rows = []
    for m in frame.itertuples():
        marks = run_marks(m.failed, m.late)
        if pd.isna(m.wins):
            marks += PARTIAL
        mean = percent(m.deviation_pct, weakest_kind(cells[cells.method == m.method]))
        is_best = len(frame) > 1 and pd.notna(m.wins) and m.deviation_pct == best
        contests = (number(count, 0) or "–" for count in (m.wins, m.ties))
        counts = plain(m.cells, *contests, m.runs, m.optimal, m.failed, m.late)
        rows.append([Cell(m.method, marks), Cell(mean, "", is_best), *counts])
    columns = [_METHOD, Column("dev. %"), *_columns("all", "won", "tied", group="cells")]
    columns += _columns("all", "optimal", "failed", "late", group="runs")
    notes = [
        f"dev. % is the mean deviation. {_what_a_cell_is(findings)} "
        "A win is a cell's best mean alone; a tie shares it."
    ]
    total = len(statistics.deviation_by_cell(findings))
    shared = frame.cells[frame.wins.notna()].max()
    if shared < total:
        notes.append(
            f"Every column counts only the {shared} of {total} cells that all methods ran on. "
            "Leave out a method that lacks cells, with --method, to compare the others on more."
        )
    notes += [
        *_sparse_notes(findings),
        *reference_notes(cells, has_marks=False),
        *study_notes(findings),
    ]
    return Sheet("wins", "Wins and ties", frame, columns, rows, 1, notes=notes)


def _what_a_cell_is(findings: Findings) -> str:
    if findings.objective.takes_w:
        return "A cell is an instance at one W."
    return "A cell is an instance."


def _sparse_notes(findings: Findings) -> Iterator[str]:
    cells = statistics.deviation_by_cell(findings).count()
    for method in statistics.sparse_methods(findings):
        yield (
            f"{PARTIAL} {method} ran on only {counted(cells[method], 'cell')} of {cells.max()}, "
            "so it is left out of the others' wins and of Holm's correction."
        )


def tests_table(findings: Findings) -> Sheet:
    frame = statistics.paired_tests(findings)
    sparse = statistics.sparse_methods(findings)

    def probability(p: float) -> str:
        return "<0.001" if p < 0.001 else number(p, 3) or "–"

    def named(method: str, failed: int, late: int) -> Cell:
        return Cell(method, marks_if((FAILED, failed), (LATE, late), (PARTIAL, method in sparse)))

    rows = [
        [
            named(t.method, t.failed, t.late),
            named(t.against, t.failed_against, t.late_against),
            *plain(t.cells, t.wins, t.ties, t.losses, number(t.difference_pct)),
            *plain(probability(t.p), probability(t.p_holm)),
        ]
        for t in frame.itertuples()
    ]
    columns = [
        _METHOD,
        Column("against", is_text=True),
        *_columns("all", "won", "tied", "lost", group="cells"),
    ]
    columns += [Column("lead"), *_columns("alone", "Holm", group="p")]
    notes = [
        "Wilcoxon's two-sided signed-rank test on each cell's mean deviation. "
        f"{_what_a_cell_is(findings)} The lead is in points of deviation. "
        "With fewer than 6 differing cells, p cannot fall below 0.05.",
        *_sparse_notes(findings),
        *study_notes(findings),
    ]
    return Sheet("tests", "Paired tests", frame, columns, rows, 2, notes=notes)


def runs_table(findings: Findings) -> Sheet:
    runs = findings.runs
    keys = CellKeys(findings)
    columns = [*keys.columns, _METHOD, Column("seed"), Column("status", is_text=True)]
    columns += _columns(findings.objective.word, "reference", "dev. %", "seconds")
    has_details = (runs.detail != "").any()
    if has_details:
        columns.append(Column("detail", is_text=True))

    decimals = decimals_of_seconds(runs.seconds)
    rows = []
    for run in keys.in_order(runs).itertuples():
        row = [
            *keys.of(run),
            *plain(run.method, run.seed),
            Cell(run.status, LATE if run.late and not run.failed else ""),
            Cell(number(run.value, findings.decimals)),
            reference_cell(run, findings.decimals),
            Cell(percent(run.deviation_pct, run.reference_kind)),
            Cell(number(run.seconds, decimals)),
        ]
        if has_details:
            row.append(Cell(gist(run.detail)))
        rows.append(row)

    notes = [*reference_notes(findings.cells), *study_notes(findings)]
    frame = _runs_frame(findings)
    return Sheet("runs", "Runs", frame, columns, rows, len(keys.columns) + 2, notes=notes)


def _runs_frame(findings: Findings) -> pd.DataFrame:
    more = findings.further_columns
    whole = ["iterations", *more]
    if not findings.decimals:
        whole += ["value", "best_known"]
    runs = findings.runs[[*_RUN_COLUMNS, *more]]
    return findings.exported(runs.astype(dict.fromkeys(whole, "Int64")))


TABLES: dict[str, Callable[[Findings], Sheet]] = {
    "deviation": deviation_table,
    "load": load_table,
    "wins": wins_table,
    "tests": tests_table,
    "spread": spread_table,
    "times": times_table,
    "runs": runs_table,
}
