"""A sweep of the load: means over traffic seeds, with their confidence intervals."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...instances.errors import counted
from .findings import OPTIMUM, Findings, weakest_kind
from .notes import failed_reference_notes, study_notes
from .sheet import (
    BOUND,
    BY_SOLVER,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    number,
    plain,
    plus_or_minus,
    reference_marks,
    run_marks,
)

CURVE = ["family", "wavelengths"]
_POINT = [*CURVE, "load"]
_CONFIDENCE = 0.95


def load_points(findings: Findings) -> pd.DataFrame:
    """A row for each network, W, load and method. A traffic seed's value is a mean over runs.

    That is the percentage of the value that is blocked, or where none may be, the score itself.
    """
    cells = findings.distinct_cells
    cells = cells[(cells.traffic != "") & findings.is_sweep]
    scores = cells[["mean", "reference"]]
    requested = cells.requested
    if findings.objective.takes_w:
        scores = 100 * scores.rsub(requested, axis=0).div(requested.replace(0, 1), axis=0)
    place = cells.method.map(findings.methods.index)
    cells = cells.assign(rank=pd.factorize(cells.family)[0], place=place, **scores)
    own = cells.groupby(["rank", *_POINT, "place", "method"])
    every = cells.drop_duplicates(["fingerprint", "wavelengths"]).groupby(_POINT)
    points = own.agg(
        instance=("network", "first"),
        traffic_seeds=("mean", "size"),
        value=("mean", "mean"),
        failed=("failed", "sum"),
        late=("late", "sum"),
    ).assign(interval=_half_width(own["mean"]))
    references = every.agg(
        all_seeds=("reference", "size"),
        reference=("reference", "mean"),
        reference_proof=("reference_proof", "max"),
    ).assign(reference_interval=_half_width(every.reference))
    is_open = every.reference_kind.agg(lambda kinds: (kinds != OPTIMUM).any()).astype(bool)
    references["reference_kind"] = np.where(is_open, findings.objective.bound, OPTIMUM)
    return points.reset_index().join(references, _POINT)


def _half_width(groups: Any) -> pd.Series:
    """Of Student's interval for the mean. A single value has none."""
    from scipy.special import stdtrit

    return stdtrit(groups.size() - 1, (1 + _CONFIDENCE) / 2) * groups.sem()


def load_measure(findings: Findings) -> str:
    objective = findings.objective
    blocked = "value" if objective.column == "value" else "requests"
    return f"{blocked} blocked (%)" if objective.takes_w else objective.noun


def load_title(findings: Findings) -> str:
    return f"{load_measure(findings).capitalize()} against the load"


def load_table(findings: Findings) -> Sheet:
    points = load_points(findings)
    full = _table(findings, points, has_intervals=True)
    if points.empty:
        advice = "The study sweeps no load: give bench several --requests or --traffic-seed."
        return replace(full, notes=[advice, *study_notes(findings)])
    return replace(full, compact=_table(findings, points, has_intervals=False))


def _table(findings: Findings, points: pd.DataFrame, has_intervals: bool) -> Sheet:
    keys = {"wavelengths": "W"} if findings.objective.takes_w else {}
    keys["load"] = "requests"
    if points.all_seeds.nunique() > 1:
        keys["all_seeds"] = "draws"
    decimals = 1 if points.value.max() >= 10 else 2

    def text(mean: float, interval: float) -> str:
        return plus_or_minus(
            number(mean, decimals), interval if has_intervals else np.nan, decimals
        )

    def cell(point: Any, best: float) -> Cell:
        is_whole = point.traffic_seeds == point.all_seeds
        marks = run_marks(point.failed, point.late)
        if not is_whole:
            marks += PARTIAL
        is_best = len(findings.methods) > 1 and is_whole and point.value - best < 1e-9
        return Cell(text(point.value, point.interval), marks, is_best)

    rows = []
    for _, group in points.groupby(_POINT, sort=False):
        first = group.iloc[0]
        best = group.value[group.traffic_seeds == group.all_seeds].min()
        marks = reference_marks(first.reference_kind, first.reference_proof)
        ran = {point.method: cell(point, best) for point in group.itertuples()}
        rows.append(
            [
                *plain(first.instance, *first[list(keys)]),
                Cell(text(first.reference, first.reference_interval), marks),
                *(ran.get(method, Cell("–")) for method in findings.methods),
            ]
        )
    columns = [Column("instance", is_text=True), *map(Column, (*keys.values(), "optimum"))]
    columns += [Column(method, name=method) for method in findings.methods]
    seeds = counted(points.all_seeds.max(), "traffic seed")
    lead = f"Means over {'traffic seeds (draws)' if 'all_seeds' in keys else seeds}"
    if has_intervals and (points.all_seeds > 1).any():
        lead += f", ± half the width of their {_CONFIDENCE:.0%} confidence interval (Student's t)"
    frame = _frame(findings, points)
    notes = [f"{lead}.", *_notes(findings, points)]
    return Sheet("load", load_title(findings), frame, columns, rows, len(keys) + 2, notes=notes)


def _notes(findings: Findings, points: pd.DataFrame) -> Iterator[str]:
    if weakest_kind(points) != OPTIMUM:
        yield f"{BOUND} Not proven for every traffic seed, so the optimum is at least this."
    if (points.reference_proof == "solver").any():
        yield f"{BY_SOLVER} Some bounds are by HiGHS, not by a certificate."
    if (points.traffic_seeds < points.all_seeds).any():
        yield f"{PARTIAL} Over only the traffic seeds that it ran on."
    yield from failed_reference_notes(findings.cells)
    yield from study_notes(findings)


def _frame(findings: Findings, points: pd.DataFrame) -> pd.DataFrame:
    columns = ["instance", "wavelengths", "load", "method", "traffic_seeds", "value", "interval"]
    columns += ["reference", "reference_interval", "reference_kind", "failed", "late"]
    names = {"load": "requests"}
    if findings.objective.takes_w:
        names |= {"value": "blocked_pct", "reference": "reference_blocked_pct"}
    return findings.exported(points[columns].rename(columns=names))
