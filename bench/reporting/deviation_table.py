"""The main table: each method's score and deviation, cell by cell."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ..plain_text import capitalised
from .cell_rows import CellKeys
from .findings import CELL, OPTIMUM, Findings, weakest_kind
from .notes import annotated
from .sheet import (
    IMPOSSIBLE,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    chosen_columns,
    decimals_of_scores,
    number,
    percent,
    reference_cell,
    run_marks,
)


class Measure(NamedTuple):
    """One of a method's columns."""

    is_deviation: bool
    has_spread: bool

    def title(self, word: str) -> str:
        title = "dev. %" if self.is_deviation else word
        return f"{title} ±sd" if self.has_spread else title

    def shown(self, cell: Any, decimals: int) -> Cell:
        if self.is_deviation:
            spread = number(cell.deviation_std) if self.has_spread else ""
            return Cell(percent(cell.deviation_pct, cell.reference_kind), interval=spread)
        if self.has_spread:
            return Cell(number(cell.mean, decimals or 1), interval=number(cell.std, decimals or 1))
        return Cell(number(cell.mean, decimals))


_SCORE = Measure(is_deviation=False, has_spread=False)
_DEVIATION = Measure(is_deviation=True, has_spread=False)


def deviation_table(findings: Findings, columns: Sequence[str] = ()) -> Sheet:
    """With no `columns`, the score and the deviation, or on a narrow page the deviation alone."""
    known = {
        "deviation": _DEVIATION,
        findings.objective.word: _SCORE,
        "mean-sd": Measure(is_deviation=False, has_spread=True),
        "deviation-sd": Measure(is_deviation=True, has_spread=True),
    }
    chosen = chosen_columns(columns, known)
    full = _table(findings, chosen or [_SCORE, _DEVIATION], is_compact=False)
    compact = _table(findings, chosen or [_DEVIATION], is_compact=True)
    return replace(full, compact=compact)


def _table(findings: Findings, measures: list[Measure], is_compact: bool) -> Sheet:
    keys = CellKeys(findings)
    theirs = findings.published
    if theirs.empty:
        theirs = findings.cells[:0].assign(exceeds_bound=False)
    beside = _beside_the_reference(findings, is_compact)
    references = ["ref." if is_compact else "reference", *beside.values()]
    leading = [*keys.columns, *map(Column, references)]
    footer = [
        keys.of_mean(which)
        + [Cell() for _ in references]
        + _means(findings, cells, theirs, measures)
        for which, cells in _averaged_groups(findings)
    ]

    has_deviation = any(measure.is_deviation for measure in measures)
    noun = findings.objective.noun
    sheet = Sheet(
        name="deviation",
        title="Deviation from the reference" if has_deviation else capitalised(noun),
        frame=_frame(findings, theirs),
        columns=leading + _method_columns(findings, theirs, measures),
        rows=list(_rows(findings, theirs, measures, list(beside))),
        keys=len(leading),
        footer=footer,
        definitions=list(_definitions(findings, measures, beside)),
        notes=list(_of_others_values(theirs, beside)),
    )
    return annotated(sheet, findings)


def _beside_the_reference(findings: Findings, is_compact: bool) -> dict[str, str]:
    """Further columns of the cells, with their titles."""
    beside = {}
    if weakest_kind(findings.cells) != OPTIMUM and not is_compact:
        beside["best_known"] = "best"
    if not findings.objective.takes_w and findings.cells.catalogue_best.notna().any():
        beside["catalogue_best"] = "best known"
    return beside


def _method_columns(
    findings: Findings, theirs: pd.DataFrame, measures: list[Measure]
) -> list[Column]:
    """A method's name stands over its measures. A single measure stands over the names."""
    names = [*findings.methods, *theirs.method.unique()]
    titles = [measure.title(findings.objective.word) for measure in measures]
    if len(titles) == 1:
        return [Column(name, group=titles[0], name=name) for name in names]
    return [Column(title, group=name, name=name) for name in names for title in titles]


def _rows(
    findings: Findings, theirs: pd.DataFrame, measures: list[Measure], beside: list[str]
) -> Iterator[list[Cell]]:
    published = {(c.instance, c.wavelengths, c.method): c for c in theirs.itertuples()}
    keys = CellKeys(findings)
    authors = theirs.method.unique()
    decimals = decimals_of_scores([*findings.cells["mean"], *theirs["mean"]], findings.decimals)

    def shown(cell: Any, marks: str, is_best: bool) -> list[Cell]:
        first, *others = (m.shown(cell, decimals)._replace(is_best=is_best) for m in measures)
        return [first._replace(marks=marks), *others]

    absent = [Cell("–")] * len(measures)
    for first, by_method in keys.with_methods(findings.cells, findings.methods):
        row = [*keys.of(first), reference_cell(first, findings.decimals)]
        row += [Cell(number(getattr(first, column), findings.decimals)) for column in beside]
        for cell in by_method:
            if cell:
                row += shown(cell, run_marks(cell.failed, cell.late), _is_best(cell, by_method))
            else:
                row += absent
        for author in authors:
            if cell := published.get((first.instance, first.wavelengths, author)):
                row += shown(cell, IMPOSSIBLE if cell.exceeds_bound else "", is_best=False)
            else:
                row += absent
        yield row


def _is_best(cell: Any, by_method: list[Any]) -> bool:
    if len(by_method) == 1 or cell.failed == cell.runs:
        return False
    least = min(other.deviation_pct for other in by_method if other)
    return bool(cell.deviation_pct - least < 1e-9)


def _definitions(
    findings: Findings, measures: list[Measure], beside: dict[str, str]
) -> Iterator[str]:
    cells = findings.cells
    objective = findings.objective
    has_deviation = any(measure.is_deviation for measure in measures)
    formula = f"dev. % = {objective.formula}. " if has_deviation else ""
    exception = "" if weakest_kind(cells) == OPTIMUM else ", unless it is marked"
    yield f"{formula}The reference is the proven optimum{exception}."
    has_spread = any(measure.has_spread for measure in measures)
    if (cells.runs > 1).any():
        spread = ", ± their standard deviation" if has_spread else ""
        yield f"Values are means over seeds{spread}."
    elif has_spread:
        yield "With one seed there is no standard deviation."
    if "best_known" in beside:
        yield "best: the best solution of any run in the study."


def _of_others_values(theirs: pd.DataFrame, beside: dict[str, str]) -> Iterator[str]:
    if "catalogue_best" in beside:
        yield "best known: the lowest published W in the catalogue. It was not computed here."
    if len(theirs):
        yield "Published values are unverified: they have no solutions, and were not run here."


def _averaged_groups(findings: Findings) -> Iterator[tuple[str, pd.DataFrame]]:
    """The cells of each W that several instances share, and then all."""
    cells = findings.distinct_cells
    if cells.wavelengths.nunique() > 1:
        for wavelengths, group in cells.groupby("wavelengths"):
            if group.fingerprint.nunique() > 1:
                yield str(wavelengths), group
    if len(cells):
        yield "all", cells


def _means(
    findings: Findings, cells: pd.DataFrame, theirs: pd.DataFrame, measures: list[Measure]
) -> list[Cell]:
    """Each method's mean over these cells: of the deviation if it is shown, else of the score."""
    averaged = max(measures, key=lambda measure: measure.is_deviation)
    column = "deviation_pct" if averaged.is_deviation else "mean"
    sign = -1 if averaged.is_deviation else findings.objective.sign
    total = len(cells.drop_duplicates(["fingerprint", "wavelengths"]))

    def mean_of(own: pd.DataFrame, best: float) -> Cell:
        mean = own[column].mean()
        if averaged.is_deviation:
            text = percent(mean, weakest_kind(own))
        else:
            text = number(mean, findings.decimals + 1)
        marks = run_marks(own.failed.sum(), own.late.sum())
        if 0 < len(own) < total:
            marks += PARTIAL
        return Cell(text or "–", marks, is_best=len(own) == total and best - sign * mean < 1e-9)

    ours = [cells[cells.method == method] for method in findings.methods]
    complete = [sign * own[column].mean() for own in ours if len(own) == total]
    best = max(complete) if complete and len(ours) > 1 else math.inf
    means = [mean_of(own, best) for own in ours]
    published = theirs.merge(cells[CELL].drop_duplicates()).assign(failed=0, late=0)
    for author in theirs.method.unique():
        means.append(mean_of(published[published.method == author], best=math.inf))
    return [mean if measure == averaged else Cell() for mean in means for measure in measures]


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
