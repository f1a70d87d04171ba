"""The tables of any study."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from . import statistics
from .findings import CELL, UPPER_BOUND, Findings, weakest_kind
from .sheet import (
    STAND_IN_NOTE,
    Sheet,
    count,
    marked,
    number,
    percent,
    seconds,
    solver_notes,
    with_failures,
)

_RUN_COLUMNS = [*CELL, "method", "seed", "status", "accepted", "reference", "reference_kind"]
_RUN_COLUMNS += ["deviation_pct", "seconds", "iterations", "best_known", "stand_in", "detail"]


def deviation_table(findings: Findings) -> Sheet:
    cells = findings.cells
    header = ["instance", "W", "reference", "kind"]
    header += [title for method in findings.methods for title in (method, "dev. %")]
    rows = []
    for by_method in _cells_with_methods(findings):
        first = next(filter(None, by_method))
        kind = first.reference_kind
        if kind == UPPER_BOUND and pd.notna(first.best_known):
            kind += f" (best {count(first.best_known)})"
        row = [*_cell_name(first), str(first.reference), kind]
        for cell in by_method:
            accepted = with_failures(count(cell.mean), cell.failed) if cell else "not run"
            row += [accepted, percent(cell.deviation_pct, cell.reference_kind) if cell else ""]
        rows.append(row)
    groups = [(str(w), group) for w, group in cells.groupby("wavelengths")]
    groups += [("all", cells)] if len(groups) > 1 else []
    footer = [["mean", name, "", "", *_mean_deviations(findings, group)] for name, group in groups]
    notes = ["dev. % = 100 × (reference − accepted) / reference; an optimum is proven."]
    if (cells.runs > 1).any():
        notes.append("Values are means over seeds.")
    notes += solver_notes(cells)
    columns = [*CELL, "method", "runs", "failed", "mean", "reference", "reference_kind"]
    columns += ["deviation_pct", "best_known", "reference_proof", "stand_in"]
    frame = cells[columns].rename(columns={"mean": "accepted"})
    notes += _common_notes(findings) + _failure_causes(findings)
    return Sheet("Deviation from the reference", frame, header, rows, (0, 3), footer, notes)


def _mean_deviations(findings: Findings, cells: pd.DataFrame) -> list[str]:
    total, texts = len(cells.drop_duplicates(CELL)), []
    for method in findings.methods:
        own = cells[cells.method == method]
        remarks = [f"{own.failed.sum()} failed"] if own.failed.any() else []
        remarks += [f"{len(own)} of {total} cells"] if len(own) < total else []
        texts += [", ".join(remarks), percent(own.deviation_pct.mean(), weakest_kind(own))]
    return texts


def spread_table(findings: Findings) -> Sheet:
    frame = findings.cells[[*CELL, "method", "runs", "failed", "best", "mean", "worst", "std"]]
    rows = [
        [
            *(*_cell_name(c), c.method, str(c.runs), str(c.failed)),
            *(count(c.best), number(c.mean), count(c.worst), number(c.std)),
        ]
        for c in findings.cells.itertuples()
    ]
    header = ["instance", "W", "method", "runs", "failed", "best", "mean", "worst", "std. dev."]
    title = "Accepted requests over seeds"
    return Sheet(title, frame, header, rows, (0, 2), notes=_common_notes(findings))


def times_table(findings: Findings) -> Sheet:
    frame = findings.cells[[*CELL, "method", "runs", "failed", "seconds", "reference_seconds"]]
    rows = []
    for by_method in _cells_with_methods(findings):
        first = next(filter(None, by_method))
        times = [with_failures(seconds(c.seconds), c.failed) if c else "not run" for c in by_method]
        rows.append([*_cell_name(first), seconds(first.reference_seconds), *times])
    header = ["instance", "W", "reference", *findings.methods]
    notes = ["One core a run, without start-up and compilation."]
    if findings.runs.failed.any():
        notes.append("A failed run counts with the time until it failed, if it got to start.")
    notes += _stand_in_notes(findings)
    return Sheet("Mean seconds a run", frame, header, rows, notes=notes)


def wins_table(findings: Findings) -> Sheet:
    frame, kind = statistics.wins(findings), weakest_kind(findings.cells)
    rows = [
        [
            *(m.method, percent(m.deviation_pct, kind)),
            *map(str, (m.cells, m.wins, m.ties, m.runs, m.optimal, m.failed)),
        ]
        for m in frame.itertuples()
    ]
    header = ["method", "mean dev. %", "cells", "wins", "ties", "runs", "optimal", "failed"]
    notes = [
        "Over the cells that all methods ran on. A win is the best mean alone; a tie shares it."
    ]
    return Sheet("Wins and ties", frame, header, rows, notes=notes + _failure_notes(findings))


def tests_table(findings: Findings) -> Sheet:
    frame = statistics.paired_tests(findings)
    rows = [
        [
            with_failures(t.method, t.failed),
            with_failures(t.against, t.failed_against),
            *map(str, (t.cells, t.wins, t.ties, t.losses)),
            *(number(t.difference_pct), f"{t.p:.2g}", f"{t.p_holm:.2g}"),
        ]
        for t in frame.itertuples()
    ]
    header = ["method", "against", "cells", "wins", "ties", "losses", "lead", "p", "p (Holm)"]
    notes = [
        "Wilcoxon's two-sided signed-rank test on each cell's mean deviation. The lead is in "
        "points of deviation. With fewer than 6 differing cells, p cannot fall below 0.05."
    ]
    return Sheet(
        "Paired tests", frame, header, rows, (0, 1), notes=notes + _failure_notes(findings)
    )


def runs_table(findings: Findings) -> Sheet:
    whole = dict.fromkeys(("accepted", "iterations", "best_known"), "Int64")
    frame = findings.runs[_RUN_COLUMNS].astype(whole)
    rows = [
        [
            *(*_cell_name(r), r.method, str(r.seed), r.status, count(r.accepted)),
            *(str(r.reference), r.reference_kind, percent(r.deviation_pct, r.reference_kind)),
            *(seconds(r.seconds), gist(r.detail)),
        ]
        for r in findings.runs.itertuples()
    ]
    notes = _stand_in_notes(findings)
    return Sheet("Runs", frame, [*_RUN_COLUMNS[:10], "detail"], rows, (0, 2, 4, 7, 10), notes=notes)


def gist(detail: str) -> str:
    """The line of a failure that says most: a traceback's last, or else the first."""
    lines = detail.partition("\nIts last output:")[0].splitlines() or [""]
    return (lines[-1] if lines[0].startswith("Traceback") else lines[0])[:160]


def _cells_with_methods(findings: Findings) -> list[list[Any]]:
    """For each cell, each method's row, or None where it has not run."""
    by_cell: dict[tuple[str, int], dict[str, Any]] = {}
    for cell in findings.cells.itertuples():
        by_cell.setdefault((cell.instance, cell.wavelengths), {})[cell.method] = cell
    return [[ran.get(method) for method in findings.methods] for ran in by_cell.values()]


def _cell_name(row: Any) -> list[str]:
    return [marked(row.instance, row.stand_in), str(row.wavelengths)]


def _common_notes(findings: Findings) -> list[str]:
    notes = _stand_in_notes(findings)
    if any(" @" in name for name in (*findings.methods, *findings.cells.instance.unique())):
        notes.append("@ marks another version of that name, with other code, settings or content.")
    return notes + _failure_notes(findings)


def _stand_in_notes(findings: Findings) -> list[str]:
    return [STAND_IN_NOTE] if findings.cells.stand_in.any() else []


def _failure_notes(findings: Findings) -> list[str]:
    note = "A failed run counts as 0 accepted and 100% deviation."
    return [note] if findings.runs.failed.any() else []


def _failure_causes(findings: Findings) -> list[str]:
    failed = findings.runs[findings.runs.failed]
    return [
        f"{method}: {len(runs)} {status}, the first with: {gist(runs.detail.iloc[0])}"
        for (method, status), runs in failed.groupby(["method", "status"], sort=False)
    ]


TABLES: dict[str, Callable[[Findings], Sheet]] = {
    "deviation": deviation_table,
    "wins": wins_table,
    "tests": tests_table,
    "spread": spread_table,
    "times": times_table,
    "runs": runs_table,
}
