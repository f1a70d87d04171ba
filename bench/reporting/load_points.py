"""A sweep of the load: means over traffic seeds, with their confidence intervals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..objectives import Objective
from .findings import OPTIMUM, Findings

POINT = ["family", "wavelengths", "load"]
CONFIDENCE = 0.95
_ABOUT = ["network", "row_name", "stand_in", "is_unlike_published", "traffic"]


class Measure(NamedTuple):
    """What can be shown against the load."""

    column: str  # of the points. They also have it as reference_..., and both with ..._interval
    noun: str  # for a title
    heading: str
    label: str  # for an axis
    sign: int  # 1 where more is better


DEVIATION = Measure("deviation", "deviation from the reference (%)", "dev. %", "deviation (%)", -1)


def score_measure(objective: Objective) -> Measure:
    heading = objective.unit or objective.noun
    return Measure("score", objective.noun, heading, objective.noun_with_unit, objective.sign)


def usual_measure(objective: Objective) -> Measure:
    """The share that is blocked, or where none may be, the score."""
    if not objective.takes_w:
        return score_measure(objective)
    noun = f"{objective.blocking} (%)"
    return Measure("blocked", noun, "blocked %", noun, -1)


def swept_cells(findings: Findings) -> pd.DataFrame:
    cells = findings.distinct_cells
    return cells[(cells.traffic != "") & findings.is_sweep]


def by_point(cells: pd.DataFrame, methods: Sequence[str]) -> Any:
    """A group for each network, W, load and method, in the order of the tables."""
    ranked = cells.assign(
        rank=pd.factorize(cells.family)[0], place=cells.method.map(list(methods).index)
    )
    return ranked.groupby(["rank", *POINT, "place", "method"])


def about_points(groups: Any) -> pd.DataFrame:
    return groups.agg(
        **{column: (column, "first") for column in _ABOUT},
        traffic_seeds=("runs", "size"),
        failed=("failed", "sum"),
        late=("late", "sum"),
    )


def load_points(findings: Findings) -> pd.DataFrame:
    """A row for each network, W, load and method. A traffic seed's value is a mean over runs."""
    cells = swept_cells(findings)
    requested = cells.requested
    cells = cells.assign(
        score=cells["mean"],
        deviation=cells.deviation_pct,
        blocked=100 * (requested - cells["mean"]) / requested.replace(0, 1),
        reference_score=cells.reference,
        reference_blocked=100 * (requested - cells.reference) / requested.replace(0, 1),
        is_open=cells.reference_kind != OPTIMUM,
    )
    own = by_point(cells, findings.methods)
    points = about_points(own).assign(**_means(own, "score", "deviation", "blocked"))

    every = cells.drop_duplicates(["fingerprint", "wavelengths"]).groupby(POINT)
    references = every.agg(
        all_seeds=("reference", "size"),
        reference_proof=("reference_proof", "max"),
        unroutable_pct=("unroutable_pct", "mean"),
    ).assign(
        **_means(every, "reference_score", "reference_blocked"),
        reference_kind=np.where(every.is_open.any(), findings.objective.bound, OPTIMUM),
    )
    return points.reset_index().join(references, POINT)


def _means(groups: Any, *columns: str) -> dict[str, pd.Series]:
    """Each with half the width of Student's interval. A single value has none."""
    from scipy.special import stdtrit

    factor = stdtrit(groups.size() - 1, (1 + CONFIDENCE) / 2)
    means = {}
    for column in columns:
        means[column] = groups[column].mean()
        means[f"{column}_interval"] = factor * groups[column].sem()
    return means
