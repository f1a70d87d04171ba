"""The main table: each method's score and deviation, cell by cell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ...instances import InputError
from ...instances.errors import nearest, quoted
from .cell_rows import CellKeys
from .findings import CELL, OPTIMUM, Findings, weakest_kind
from .notes import named_cells, reference_notes, study_notes
from .sheet import (
    IMPOSSIBLE,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    decimals_of_scores,
    number,
    percent,
    plain,
    plus_or_minus,
    reference_cell,
    run_marks,
)


class Measure(NamedTuple):
    """One of a method's columns."""

    is_deviation: bool
    has_spread: bool

    def title(self, word: str) -> str:
        return ("dev. %" if self.is_deviation else word) + " ±sd" * self.has_spread

    def text(self, cell: Any, decimals: int) -> str:
        if self.is_deviation:
            mean = percent(cell.deviation_pct, cell.reference_kind)
            return plus_or_minus(mean, cell.deviation_std, 2) if self.has_spread else mean
        if self.has_spread:
            return plus_or_minus(number(cell.mean, decimals or 1), cell.std, decimals or 1)
        return number(cell.mean, decimals)


_SCORE = Measure(False, False)
_DEVIATION = Measure(True, False)


def deviation_table(findings: Findings, columns: Sequence[str] = ()) -> Sheet:
    """With no `columns`, the score and the deviation, or on a narrow page the deviation alone."""
    known = {"deviation": _DEVIATION, findings.objective.word: _SCORE}
    known |= {"mean-sd": Measure(False, True), "deviation-sd": Measure(True, True)}
    for name in (name for name in columns if name not in known):
        raise InputError(f"unknown column {quoted(name)}{nearest(name, known, 4)}")
    chosen = [known[name] for name in dict.fromkeys(columns)]
    compact = _table(findings, chosen or [_DEVIATION], is_compact=True)
    return replace(
        _table(findings, chosen or [_SCORE, _DEVIATION], is_compact=False), compact=compact
    )


def _table(findings: Findings, measures: list[Measure], is_compact: bool) -> Sheet:
    cells = findings.cells
    objective = findings.objective
    keys = CellKeys(findings)
    theirs = findings.published
    theirs = theirs if len(theirs) else cells[:0].assign(exceeds_bound=False)
    beside = {"best_known": "best"} if weakest_kind(cells) != OPTIMUM and not is_compact else {}
    if not objective.takes_w and cells.catalogue_best.notna().any():
        beside["catalogue_best"] = "best known"
    references = ["ref." if is_compact else "reference", *beside.values()]
    columns = [*keys.columns, *map(Column, references)]
    titles = [m.title(objective.word) for m in measures]
    width = len(columns)
    columns += [
        Column(title, name, name=name) if len(titles) > 1 else Column(name, title, name=name)
        for name in (*findings.methods, *theirs.method.unique())
        for title in titles
    ]
    rows = list(_rows(findings, theirs, measures, list(beside)))
    footer = [
        [*keys.of_mean(which), *[Cell()] * len(references), *means]
        for which, means in _means(findings, theirs, measures)
    ]
    notes = [*_definitions(findings, measures, beside)]
    if any(PARTIAL in cell.marks for row in footer for cell in row):
        notes.append(
            f"{PARTIAL} Over only the rows that it has, so not comparable with other means."
        )
    notes += [*reference_notes(cells), *_published_notes(findings, theirs), *study_notes(findings)]
    has_deviation = any(measure.is_deviation for measure in measures)
    title = "Deviation from the reference" if has_deviation else objective.noun.capitalize()
    return Sheet("deviation", title, _frame(findings, theirs), columns, rows, width, footer, notes)


def _rows(
    findings: Findings, theirs: pd.DataFrame, measures: list[Measure], beside: list[str]
) -> Iterator[list[Cell]]:
    published = {(c.instance, c.wavelengths, c.method): c for c in theirs.itertuples()}
    keys = CellKeys(findings)
    authors = theirs.method.unique()
    decimals = decimals_of_scores([*findings.cells["mean"], *theirs["mean"]], findings.decimals)

    def shown(cell: Any, marks: str, is_best: bool) -> list[Cell]:
        texts = [measure.text(cell, decimals) if cell else "–" for measure in measures]
        return [Cell(text, marks * (place == 0), is_best) for place, text in enumerate(texts)]

    for first, by_method in keys.with_methods(findings.cells, findings.methods):
        row = keys.of(first)
        row.append(
            reference_cell(
                first.reference, first.reference_kind, first.reference_proof, findings.decimals
            )
        )
        row += plain(*(number(getattr(first, column), findings.decimals) for column in beside))
        least = min(cell.deviation_pct for cell in by_method if cell)
        for cell in by_method:
            is_best = bool(cell and cell.failed < cell.runs and cell.deviation_pct - least < 1e-9)
            marks = run_marks(cell.failed, cell.late) if cell else ""
            row += shown(cell, marks, is_best and len(by_method) > 1)
        for cell in (published.get((first.instance, first.wavelengths, a)) for a in authors):
            row += shown(cell, IMPOSSIBLE * bool(cell and cell.exceeds_bound), False)
        yield row


def _definitions(
    findings: Findings, measures: list[Measure], beside: dict[str, str]
) -> Iterator[str]:
    cells = findings.cells
    objective = findings.objective
    formula = f"dev. % = {objective.formula}. " * any(measure.is_deviation for measure in measures)
    exception = "" if weakest_kind(cells) == OPTIMUM else ", unless it is marked"
    yield f"{formula}The reference is the proven optimum{exception}."
    has_spread = any(measure.has_spread for measure in measures)
    if (cells.runs > 1).any():
        yield "Values are means over seeds" + ", ± their standard deviation" * has_spread + "."
    elif has_spread:
        yield "With one seed there is no standard deviation."
    if "best_known" in beside:
        yield "best: the best solution of any run in the study."
    if "catalogue_best" in beside:
        yield "best known: the lowest published W in the catalogue. It was not computed here."


def _means(
    findings: Findings, theirs: pd.DataFrame, measures: list[Measure]
) -> Iterator[tuple[str, list[Cell]]]:
    """For each W that several instances share, and over all. Of the deviation, if it is shown."""
    cells = findings.distinct_cells
    averaged = max(measures, key=lambda m: m.is_deviation)
    groups = [(str(w), g) for w, g in cells.groupby("wavelengths") if g.fingerprint.nunique() > 1]
    groups = groups if cells.wavelengths.nunique() > 1 else []
    for name, group in [*groups, ("all", cells)] if len(cells) else []:
        shown = theirs.merge(group[CELL].drop_duplicates()).assign(failed=0, late=0)
        total = len(group.drop_duplicates(["fingerprint", "wavelengths"]))
        ours = [group[group.method == method] for method in findings.methods]
        column, sign = (
            ("deviation_pct", -1) if averaged.is_deviation else ("mean", findings.objective.sign)
        )
        best = max(
            (sign * own[column].mean() for own in ours if len(own) == total), default=math.nan
        )
        row = []
        for place, own in enumerate(
            [*ours, *(shown[shown.method == a] for a in theirs.method.unique())]
        ):
            mean = own[column].mean()
            marks = run_marks(own.failed.sum(), own.late.sum())
            is_best = 1 < len(ours) > place and len(own) == total and best - sign * mean < 1e-9
            marks += PARTIAL * (0 < len(own) < total)
            text = (
                percent(mean, weakest_kind(own))
                if averaged.is_deviation
                else number(mean, findings.decimals + 1)
            )
            row += [
                Cell(text or "–", marks, is_best) if m == averaged else Cell() for m in measures
            ]
        yield name, row


def _published_notes(findings: Findings, theirs: pd.DataFrame) -> Iterator[str]:
    if len(theirs):
        yield "Published values are unverified: they come with no solutions, and were not run here."
    beats = "exceeds" if findings.objective.sign > 0 else "is below"
    for method, own in theirs[theirs.exceeds_bound].groupby("method", sort=False):
        bound = findings.objective.bound
        yield f"{IMPOSSIBLE} {method} {beats} a proven {bound} for: {named_cells(own)}."


def _frame(findings: Findings, theirs: pd.DataFrame) -> pd.DataFrame:
    columns = [*CELL, "method", "runs", "failed", "mean", "reference", "reference_kind"]
    columns += ["deviation_pct", "best_known", "reference_proof", "stand_in", "late", "rules"]
    cells = findings.cells
    more = findings.further_columns
    frame = cells[columns].assign(reference_failed=cells.reference_fault != "").join(cells[more])
    if len(theirs):
        unverified = theirs.assign(runs=0, failed=0, late=0, verified=False)
        ours = frame.assign(verified=True, exceeds_bound=False)
        frame = pd.concat([ours, unverified], ignore_index=True)[ours.columns]
    return findings.exported(frame.rename(columns={"mean": "value"}))
