"""Figures of a sweep: means over traffic seeds, with a panel for each network."""

from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from ...running.task import cell_in_words
from ..drawing import Figure, Size
from ..findings import Findings
from ..load_points import DEVIATION, Measure, load_points
from ..load_table import point_keys
from .chart import (
    REFERENCE,
    by_method,
    deviation_label,
    finish,
    first_panels,
    plot_with_spread,
    reference_key,
    whole_ticks,
)

_OUT_OF_REACH: dict[str, Any] = {
    "facecolor": "#F2F2F2",
    "edgecolor": "#AAAAAA",
    "hatch": "////",
    "linewidth": 0.5,
    "zorder": 0.5,
}


def sweep_chart(findings: Findings, size: Size, measure: Measure, is_log: bool = False) -> Figure:
    """Against the load, or where only W varies, against that."""
    points = load_points(findings)
    keys = point_keys(findings, points)
    varies = points.groupby("family")[["load", "wavelengths"]].nunique().max() > 1
    if varies.wavelengths and not varies.load:
        x = "wavelengths"
        x_label = f"{findings.objective.channel}s W"
        curves = [own for _, own in points.groupby("family", sort=False)]
        rows = [own.iloc[0] for own in curves]
        titles = [f"{keys.in_words(row)}, {row.load} requests" for row in rows]
    else:
        x = "load"
        x_label = "requests"
        curves = [own for _, own in points.groupby(["family", "wavelengths"], sort=False)]
        rows = [own.iloc[0] for own in curves]
        titles = [cell_in_words(keys.in_words(row), row.wavelengths) for row in rows]

    label = deviation_label(findings) if measure == DEVIATION else measure.label
    figure, shown = first_panels(size, titles, 2.2 if len(curves) < 4 else 1.7, label)
    has_floor = measure.column == "blocked" and points.unroutable_pct.any()
    for axes, curve in zip(shown, curves, strict=False):
        _draw_curves(axes, findings, curve, x, measure, is_log)
        if has_floor:
            _draw_out_of_reach(axes, curve.drop_duplicates(x), x)
        whole_ticks(axes, curve[x], size.width if len(curves) == 1 else 2)
        axes.set_xlabel(x_label)
    if is_log and (points[[measure.column, f"reference_{measure.column}"]] == 0).any(axis=None):
        figure.suptitle("a mean of 0 is not drawn", size=7, x=0.98, ha="right")

    more: list[Artist] = [] if measure == DEVIATION else [reference_key(findings)]
    if has_floor:
        more.append(Patch(label="out of reach", **_OUT_OF_REACH))
    return finish(figure, findings, size, *more)


def _draw_curves(
    axes: Axes, findings: Findings, points: pd.DataFrame, x: str, measure: Measure, is_log: bool
) -> None:
    def mean_and_ends(rows: pd.DataFrame, column: str) -> tuple[pd.Series, tuple[Any, Any]]:
        mean = rows[column].where(rows[column] > 0) if is_log else rows[column]
        half = rows[f"{column}_interval"].fillna(0)
        return mean, ((mean - half).clip(lower=0), mean + half)

    means = [points[measure.column]]
    if measure != DEVIATION:
        best = points.drop_duplicates(x)
        mean, ends = mean_and_ends(best, f"reference_{measure.column}")
        means.append(mean)
        axes.plot(best[x], mean, marker="_", markersize=6, **REFERENCE)
        axes.fill_between(best[x], *ends, color=REFERENCE["color"], alpha=0.15, linewidth=0)
        axes.vlines(best[x], *ends, color=REFERENCE["color"], linewidth=0.8)
    for index, own in by_method(findings, points):
        plot_with_spread(axes, own[x], *mean_and_ends(own, measure.column), index)
    if is_log:
        axes.update_datalim([(points[x].min(), 1), (points[x].max(), 1)], updatey=False)
        _log_axis(axes, pd.concat([*means, points.unroutable_pct]))
    else:
        axes.set_ylim(0, None)


def _log_axis(axes: Axes, means: pd.Series) -> None:
    """An interval that reaches 0 runs off its foot."""
    positive = means[means > 0]
    lowest = positive.min() / 2 if len(positive) else 0.1
    highest = max(axes.get_ylim()[1], 1.3 * means.max(), 4 * lowest)
    axes.set_ylim(lowest, highest)
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if highest < 200 * lowest else (1,)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _draw_out_of_reach(axes: Axes, points: pd.DataFrame, x: str) -> None:
    if len(points) > 1:
        axes.fill_between(points[x], 0, points.unroutable_pct, **_OUT_OF_REACH)
    else:
        axes.axhspan(0, points.unroutable_pct.iloc[0], **_OUT_OF_REACH)
