"""The tables of any study."""

from collections.abc import Callable

import pandas as pd

from ..plain_text import capitalised
from . import statistics
from .cell_rows import CellKeys
from .costs_table import costs_table
from .deviation_table import deviation_table
from .findings import CELL, Findings, weakest_kind
from .load_table import load_table
from .notes import annotated
from .remarks import gist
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
_SPARSE = {PARTIAL: "It ran on under half the cells, so wins and Holm's correction leave it out."}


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
    title = f"{capitalised(findings.objective.noun)} over seeds"
    return annotated(Sheet("spread", title, frame, columns, rows, len(keys.columns) + 1), findings)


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
    frame = cells[[*CELL, "method", "runs", "failed", "seconds", "reference_seconds", "late"]]
    columns = [*keys.columns, Column("reference")]
    columns += [Column(method, name=method) for method in findings.methods]
    sheet = Sheet(
        name="times",
        title="Mean seconds a run",
        frame=findings.exported(frame),
        columns=columns,
        rows=rows,
        keys=len(keys.columns),
        definitions=["Without start-up and compilation."],
    )
    failed = "With failed runs, which count with the time until they failed."
    return annotated(sheet, findings, {FAILED: failed})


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
    definitions = [
        f"dev. % is the mean deviation. {_what_a_cell_is(findings)}",
        "A win is a cell's best mean alone; a tie shares it.",
    ]
    notes = []
    total = len(statistics.deviation_by_cell(findings))
    shared = frame.cells[frame.wins.notna()].max()
    if shared < total:
        notes.append(f"Columns count only the {shared} of {total} cells that all methods ran on.")
    title = "Wins and ties"
    sheet = Sheet("wins", title, frame, columns, rows, 1, definitions=definitions, notes=notes)
    return annotated(sheet, findings, _SPARSE)


def _what_a_cell_is(findings: Findings) -> str:
    if findings.objective.takes_w:
        return "A cell is an instance at one W."
    return "A cell is an instance."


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
    definitions = [
        f"{_what_a_cell_is(findings)} The lead is in points of mean deviation.",
        "With fewer than 6 differing cells, p cannot fall below 0.05.",
    ]
    title = "Paired tests: Wilcoxon's two-sided signed-rank test"
    sheet = Sheet("tests", title, frame, columns, rows, 2, definitions=definitions)
    return annotated(sheet, findings, _SPARSE)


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

    sheet = Sheet("runs", "Runs", _runs_frame(findings), columns, rows, len(keys.columns) + 2)
    return annotated(sheet, findings)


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
    "costs": costs_table,
    "wins": wins_table,
    "tests": tests_table,
    "spread": spread_table,
    "times": times_table,
    "runs": runs_table,
}
