"""The table of a sweep: a row for each network and load."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..objectives import Objective
from ..plain_text import capitalised
from .cell_rows import RowKeys
from .findings import OPTIMUM, Findings, weakest_kind
from .load_points import (
    CONFIDENCE,
    DEVIATION,
    POINT,
    Measure,
    load_points,
    score_measure,
    swept_cells,
    usual_measure,
)
from .notes import annotated
from .sheet import (
    AT_MOST,
    BOUND,
    BY_SOLVER,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    chosen_columns,
    marks_if,
    number,
    percent,
    reference_marks,
    run_marks,
)

_NO_SWEEP = "The study sweeps no load: give bench several --requests or --traffic-seed."
OVER_SOME_SEEDS = {PARTIAL: "Over only the traffic seeds that it ran on."}


def load_title(measure: Measure) -> str:
    return f"{capitalised(measure.noun)} against the load"


def point_keys(findings: Findings, points: pd.DataFrame) -> RowKeys:
    numbers = {"load": "requests"}
    if points.all_seeds.nunique() > 1:
        numbers["all_seeds"] = "traffic seeds"
    return RowKeys(findings, points, "network", numbers)


def load_table(findings: Findings, columns: Sequence[str] = ()) -> Sheet:
    """With no `columns`, the share that is blocked, or else the fewest wavelengths."""
    objective = findings.objective
    known = {"deviation": DEVIATION, objective.word: score_measure(objective)}
    if objective.takes_w:
        known["blocking"] = usual_measure(objective)
    measures = chosen_columns(columns, known) or [usual_measure(objective)]
    points = load_points(findings)
    keys = point_keys(findings, points)
    has_references = measures != [DEVIATION]
    has_unroutable = has_references and bool(points.unroutable_pct.any())

    rows = []
    for _, group in points.groupby(POINT, sort=False):
        first = group.iloc[0]
        row = keys.of(first)
        if first.reference_proof == "solver" and not has_references:
            row[0] = row[0]._replace(marks=row[0].marks + BY_SOLVER)
        if has_unroutable:
            row.append(Cell(number(first.unroutable_pct, 1)))
        for measure in measures:
            row += _cells(findings, group, measure, _decimals(points, measure))
        rows.append(row)

    leading = list(keys.columns)
    if has_unroutable:
        leading.append(Column("out of reach %"))
    sheet = Sheet(
        name="load",
        title=load_title(measures[0]),
        frame=_frame(findings, points, has_every_measure=bool(columns)),
        columns=leading + [c for each in measures for c in _columns(findings, points, each)],
        rows=rows,
        keys=len(leading),
        definitions=list(_definitions(objective, points, measures, has_unroutable)),
        notes=[_NO_SWEEP] if points.empty else [],
    )
    return annotated(sheet, findings, _meanings(objective), swept_cells(findings))


def _decimals(points: pd.DataFrame, measure: Measure) -> int:
    most = points[measure.column].max()
    if measure == DEVIATION or most < 10:
        return 2
    return 1 if most < 1000 else 0


def _columns(findings: Findings, points: pd.DataFrame, measure: Measure) -> Iterator[Column]:
    group = measure.heading
    if (points.all_seeds > 1).any():
        group += f", mean ± {CONFIDENCE:.0%} CI"
    if measure != DEVIATION:
        yield Column("optimum" if weakest_kind(points) == OPTIMUM else "reference", group)
    for method in findings.methods:
        yield Column(method, group, name=method)


def _cells(
    findings: Findings, group: pd.DataFrame, measure: Measure, decimals: int
) -> Iterator[Cell]:
    """`group` has each method's point at one load."""

    def shown(point: Any, column: str, marks: str, is_best: bool = False) -> Cell:
        mean = point[column]
        if measure == DEVIATION:
            text = percent(mean, point.reference_kind)
        else:
            text = number(mean, decimals)
        return Cell(text, marks, is_best, number(point[f"{column}_interval"], decimals))

    if measure != DEVIATION:
        first = group.iloc[0]
        marks = reference_marks(first.reference_kind, first.reference_proof)
        yield shown(first, f"reference_{measure.column}", marks)
    merits = measure.sign * group[measure.column][group.traffic_seeds == group.all_seeds]
    ran = {}
    for place, point in group.iterrows():
        marks = run_marks(point.failed, point.late) + marks_if((PARTIAL, place not in merits))
        is_best = len(group) > 1 and place in merits and merits.max() - merits[place] < 1e-9
        ran[point.method] = shown(point, measure.column, marks, is_best)
    yield from (ran.get(method, Cell("–")) for method in findings.methods)


def _meanings(objective: Objective) -> dict[str, str]:
    return OVER_SOME_SEEDS | {
        BOUND: "A bound for some traffic seeds, so the optimum may be worse.",
        AT_MOST: f"At most: some references are {objective.bound}s, not proven optima.",
        BY_SOLVER: "Some references are bounds by HiGHS, not by a certificate.",
    }


def _definitions(
    objective: Objective, points: pd.DataFrame, measures: list[Measure], has_unroutable: bool
) -> Iterator[str]:
    if has_unroutable and objective.takes_w:
        yield "out of reach: the share that has no route within reach, so that any W blocks it."
    elif has_unroutable:
        yield "out of reach: the requests that have no route within reach, and are not carried."
    if DEVIATION in measures:
        yield f"dev. % = {objective.formula}."
    if (points.all_seeds > 1).any():
        yield "CI: Student's confidence interval for the mean over traffic seeds."


def _frame(findings: Findings, points: pd.DataFrame, has_every_measure: bool) -> pd.DataFrame:
    takes_w = findings.objective.takes_w
    usual = usual_measure(findings.objective).column
    names = {
        "network": "instance",
        "wavelengths": "wavelengths",
        "load": "requests",
        "method": "method",
        "traffic_seeds": "traffic_seeds",
        usual: "blocked_pct" if takes_w else "value",
        f"{usual}_interval": "interval",
        f"reference_{usual}": "reference_blocked_pct" if takes_w else "reference",
        f"reference_{usual}_interval": "reference_interval",
        **{column: column for column in ("reference_kind", "failed", "late")},
    }
    if has_every_measure:
        names["deviation"] = "deviation_pct"
        names["deviation_interval"] = "deviation_interval"
        names["unroutable_pct"] = "out_of_reach_pct"
        if takes_w:
            names["score"] = "value"
            names["score_interval"] = f"{findings.objective.column}_interval"
    return findings.exported(points[list(names)].rename(columns=names))
