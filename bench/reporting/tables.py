"""The tables of any study."""

from collections.abc import Callable, Iterator

import pandas as pd

from ...instances.errors import counted
from . import statistics
from .deviation_table import CELL_COLUMNS, cell_name, cells_with_methods, deviation_table
from .findings import CELL, Findings, weakest_kind
from .notes import gist, reference_notes, study_notes
from .sheet import (
    PARTIAL,
    Cell,
    Column,
    Sheet,
    decimals_of_seconds,
    number,
    percent,
    plain,
    reference_cell,
    run_marks,
)

_RUN_COLUMNS = [*CELL, "method", "seed", "status", "accepted", "reference", "reference_kind"]
_RUN_COLUMNS += ["deviation_pct", "seconds", "iterations", "best_known", "stand_in", "detail"]
_RUN_COLUMNS += ["late", "rules"]
_METHOD = Column("method", is_text=True)


def _columns(*titles: str, group: str = "") -> list[Column]:
    return [Column(title, group) for title in titles]


def spread_table(findings: Findings) -> Sheet:
    figures = ["runs", "failed", "best", "mean", "worst", "std", "late"]
    rows = [
        [
            *(*cell_name(c), Cell(c.method, run_marks(c.failed, c.late)), Cell(str(c.runs))),
            *plain(number(c.best, 0), number(c.mean), number(c.worst, 0), number(c.std)),
        ]
        for c in findings.cells.itertuples()
    ]
    columns = [
        *CELL_COLUMNS,
        _METHOD,
        Column("runs"),
        *_columns("best", "mean", "worst", "std. dev."),
    ]
    frame, notes = findings.cells[[*CELL, "method", *figures]], [*study_notes(findings)]
    return Sheet("spread", "Accepted requests over seeds", frame, columns, rows, 3, notes=notes)


def times_table(findings: Findings) -> Sheet:
    cells, rows = findings.cells, []
    decimals = decimals_of_seconds([*cells.seconds, *cells.reference_seconds])
    for first, by_method in cells_with_methods(cells, findings.methods):
        times = [
            Cell(number(c.seconds, decimals), run_marks(c.failed, c.late)) if c else Cell("–")
            for c in by_method
        ]
        rows.append([*cell_name(first), Cell(number(first.reference_seconds, decimals)), *times])
    notes = ["Without start-up and compilation."]
    if findings.runs.failed.any():
        notes.append("A failed run counts with the time until it failed, if it got to start.")
    frame = cells[[*CELL, "method", "runs", "failed", "seconds", "reference_seconds", "late"]]
    columns = [*CELL_COLUMNS, *_columns("reference", *findings.methods)]
    notes += study_notes(findings)
    return Sheet("times", "Mean seconds a run", frame, columns, rows, 2, notes=notes)


def wins_table(findings: Findings) -> Sheet:
    frame, cells = statistics.wins(findings), statistics.compared_cells(findings)
    best, rows = frame.deviation_pct[frame.wins.notna()].min(), []
    for m in frame.itertuples():
        marks = run_marks(m.failed, m.late) + PARTIAL * pd.isna(m.wins)
        mean = percent(m.deviation_pct, weakest_kind(cells[cells.method == m.method]))
        is_best = len(frame) > 1 and pd.notna(m.wins) and m.deviation_pct == best
        contests = (number(count, 0) or "–" for count in (m.wins, m.ties))
        counts = plain(m.cells, *contests, m.runs, m.optimal, m.failed, m.late)
        rows.append([Cell(m.method, marks), Cell(mean, "", is_best), *counts])
    columns = [_METHOD, Column("dev. %"), *_columns("all", "won", "tied", group="cells")]
    columns += _columns("all", "optimal", "failed", "late", group="runs")
    notes = ["dev. % is the mean deviation. A win is a cell's best mean alone; a tie shares it."]
    total, shared = (
        len(statistics.deviation_by_cell(findings)),
        frame.cells[frame.wins.notna()].max(),
    )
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


def _sparse_notes(findings: Findings) -> Iterator[str]:
    cells = statistics.deviation_by_cell(findings).count()
    for method in statistics.sparse_methods(findings):
        yield (
            f"{PARTIAL} {method} ran on only {counted(cells[method], 'cell')} of {cells.max()}, "
            "so it is left out of the others' wins and of Holm's correction."
        )


def tests_table(findings: Findings) -> Sheet:
    frame, sparse = statistics.paired_tests(findings), statistics.sparse_methods(findings)

    def probability(p: float) -> str:
        return "<0.001" if p < 0.001 else number(p, 3) or "–"

    rows = [
        [
            Cell(t.method, run_marks(t.failed, t.late) + PARTIAL * (t.method in sparse)),
            Cell(
                t.against,
                run_marks(t.failed_against, t.late_against) + PARTIAL * (t.against in sparse),
            ),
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
        "Wilcoxon's two-sided signed-rank test on each cell's mean deviation. The lead is in "
        "points of deviation. With fewer than 6 differing cells, p cannot fall below 0.05.",
        *_sparse_notes(findings),
        *study_notes(findings),
    ]
    return Sheet("tests", "Paired tests", frame, columns, rows, 2, notes=notes)


def runs_table(findings: Findings) -> Sheet:
    runs, whole = findings.runs, dict.fromkeys(("accepted", "iterations", "best_known"), "Int64")
    decimals, has_details = decimals_of_seconds(runs.seconds), bool((runs.detail != "").any())
    rows = [
        [
            *(
                *cell_name(r),
                *plain(r.method, r.seed),
                Cell(r.status, run_marks(0, r.late and not r.failed)),
            ),
            *(
                Cell(number(r.accepted, 0)),
                reference_cell(r.reference, r.reference_kind, r.reference_proof),
            ),
            *plain(percent(r.deviation_pct, r.reference_kind), number(r.seconds, decimals)),
            *plain(gist(r.detail)) * has_details,
        ]
        for r in runs.itertuples()
    ]
    columns = [*CELL_COLUMNS, _METHOD, Column("seed"), Column("status", is_text=True)]
    columns += _columns("accepted", "reference", "dev. %", "seconds")
    columns += [Column("detail", is_text=True)] * has_details
    notes = [*reference_notes(findings.cells), *study_notes(findings)]
    return Sheet("runs", "Runs", runs[_RUN_COLUMNS].astype(whole), columns, rows, 4, notes=notes)


TABLES: dict[str, Callable[[Findings], Sheet]] = {
    "deviation": deviation_table,
    "wins": wins_table,
    "tests": tests_table,
    "spread": spread_table,
    "times": times_table,
    "runs": runs_table,
}
