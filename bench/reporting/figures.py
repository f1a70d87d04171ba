"""The figures of a study."""

import json
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..paper.tables import measured_cells, table_1
from .drawing import line_style, literal, marker, new_figure
from .findings import CELL, OPTIMUM, Findings, deviation, weakest_kind
from .sheet import with_failures

_TARGETS_PCT = (10, 2, 0)
_SHORTEST_TIME = 1e-5


class Chart(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Findings], Figure]


def _by_method(findings: Findings, frame: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    for index, method in enumerate(findings.methods):
        yield index, frame[frame.method == method]


def _finish(figure: Figure, findings: Findings) -> Figure:
    failed = findings.runs.groupby("method").failed.sum()
    labels = [literal(with_failures(method, failed[method])) for method in findings.methods]
    handles = [Line2D([], [], **line_style(index)) for index in range(len(labels))]
    columns = max(1, min(4, 90 // (8 + max(map(len, labels), default=0))))
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
    for axes in figure.axes:
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
    return figure


def _deviation_axes(findings: Findings) -> tuple[Figure, Axes]:
    figure = new_figure(8, 4.4)
    axes = figure.add_subplot()
    is_exact = weakest_kind(findings.cells) == OPTIMUM
    axes.set_ylabel("mean deviation (%)" if is_exact else "mean deviation (%), at most")
    return figure, axes


def deviation_against_w(findings: Findings) -> Figure:
    figure, axes = _deviation_axes(findings)
    cells = findings.cells
    if findings.is_reproduction:  # Table 3's values of W have one instance each
        cells = cells[cells.wavelengths.isin((10, 20, 30))]
    for index, own in _by_method(findings, cells):
        means = own.groupby("wavelengths").deviation_pct.mean()
        axes.plot(means.index, means, marker=marker(index), clip_on=False, **line_style(index))
    if cells.wavelengths.nunique() <= 12:
        axes.set_xticks(sorted(cells.wavelengths.unique()))
    axes.set(xlabel="wavelengths W", ylim=(0, None))
    return _finish(figure, findings)


def _improvements(findings: Findings) -> pd.DataFrame:
    """A row for each improvement in each run. A failed run has none."""
    points = [
        (run, max(seconds, _SHORTEST_TIME), accepted)
        for run, trace in zip(findings.runs.run, findings.runs.trace, strict=True)
        for seconds, accepted in json.loads(trace) or ()
    ]
    frame = pd.DataFrame(points, columns=["run", "time", "value"], dtype=float)
    return frame.merge(
        findings.runs[["run", "method", "reference", "best_known"]].astype({"run": float})
    )


def _time_range(findings: Findings, points: pd.DataFrame) -> tuple[float, float]:
    first = points.time.min() if len(points) else 1e-3
    return first / 1.5, 1.5 * max(first, findings.runs.seconds.fillna(0).max())


def convergence(findings: Findings) -> Figure:
    figure, axes = _deviation_axes(findings)
    points, runs = _improvements(findings), findings.runs.groupby("method").size()
    start, end = _time_range(findings, points)
    times = np.geomspace(start, end, 400)
    for index, own in _by_method(findings, points.sort_values("time")):
        if own.empty:
            continue
        level = deviation(own.reference, own.value)
        drop = level.groupby(own.run).shift(fill_value=100.0) - level
        curve = 100 - np.concatenate([[0], drop.cumsum()]) / runs[findings.methods[index]]
        shown = np.concatenate(
            [[first := own.groupby("run").time.min().max()], times[times > first]]
        )
        values = curve[np.searchsorted(own.time, shown, side="right")]
        dot: dict[str, Any] = {"marker": marker(index), "markevery": [0], "clip_on": False}
        axes.step(shown, values, where="post", **dot, **line_style(index))
    axes.set(xlabel="seconds", xscale="log", xlim=(None, end), ylim=(0, None))
    return _finish(figure, findings)


def time_to_target(findings: Findings) -> Figure:
    figure = new_figure(9, 3.8)
    points, runs = _improvements(findings), findings.runs.groupby("method").size()
    start, end = _time_range(findings, points)
    panels: Any = figure.subplots(1, len(_TARGETS_PCT), sharey=True)
    for axes, slack in zip(panels, _TARGETS_PCT, strict=True):
        reached = points[100 * points.value >= (100 - slack) * points.best_known]
        for index, own in _by_method(findings, reached):
            times = np.sort(own.groupby("run").time.min())
            _share_curve(axes, times, runs[findings.methods[index]], (start, end), index)
        title = f"within {slack}% of the best known" if slack else "the best known value"
        axes.set(xscale="log", xlabel="seconds", xlim=(start, end), ylim=(-0.02, 1.02))
        axes.set_title(title, fontsize=10)
    panels[0].set_ylabel("share of runs")
    return _finish(figure, findings)


def performance_profile(findings: Findings) -> Figure:
    figure = new_figure(8, 4.4)
    axes, cells = figure.add_subplot(), findings.cells
    cells = cells[cells.groupby(CELL).method.transform("size") == len(findings.methods)]
    best = cells.groupby(CELL)["mean"].transform("max")
    ratio = (best / cells["mean"]).mask((best == 0) & (cells.failed == 0), 1.0)
    cells = cells.assign(ratio=ratio)
    end = 1 + 1.05 * max(0.01, ratio[np.isfinite(ratio)].to_numpy().max(initial=1) - 1)
    for index, own in _by_method(findings, cells):
        _share_curve(axes, np.sort(own.ratio[np.isfinite(own.ratio)]), len(own), (1, end), index)
    axes.set(xlabel="accepted by the best method ÷ accepted by this one", ylabel="share of cells")
    axes.set(xlim=(1, end), ylim=(-0.02, 1.02))
    return _finish(figure, findings)


def _share_curve(
    axes: Axes, values: Any, total: int, ends: tuple[float, float], index: int
) -> None:
    shares = np.arange(len(values) + 1) / max(total, 1)
    axes.step([ends[0], *values, ends[1]], [*shares, shares[-1]], where="post", **line_style(index))


def against_published(findings: Findings) -> Figure:
    figure = new_figure(8, 4.4)
    axes, frame = figure.add_subplot(), table_1(measured_cells(findings)).frame
    for index, (name, column) in enumerate((("MS-RPT", "ms_rpt"), ("MS-LPT", "ms_lpt"))):
        published = frame[f"published_{column}"]
        above = -deviation(published, frame[column])
        plausible = above.abs() < 100  # leaves out the misprint, which would flatten the rest
        colour = line_style(index)["color"]
        axes.plot(published[plausible], above[plausible], marker(index), color=colour, label=name)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xlabel="published accepted requests", ylabel="ours above the published value (%)")
    axes.legend(frameon=False)
    return figure


_CHARTS = {
    "deviation": Chart(
        "Deviation against W",
        "The mean over instances and seeds. Lower is better.",
        deviation_against_w,
    ),
    "convergence": Chart(
        "Convergence",
        "The mean deviation of each run's best solution so far, from when all of the method's "
        "runs have one. A user's method reports only its final solution.",
        convergence,
    ),
    "time-to-target": Chart(
        "Time to target",
        "The share of runs that have reached a target, over all cells and seeds. "
        "Higher and further left is better.",
        time_to_target,
    ),
    "profile": Chart(
        "Performance profile",
        "The share of cells in which a method is within a factor of the best method "
        "(Dolan and Moré). Higher is better.",
        performance_profile,
    ),
}
_PUBLISHED = Chart(
    "Ours against the published values",
    "One point for each comparable cell of Table 1, without the misprint for dfn-gwin.",
    against_published,
)


def charts_for(findings: Findings) -> dict[str, Chart]:
    if findings.runs.empty:
        return {}
    return _CHARTS | ({"published": _PUBLISHED} if findings.is_reproduction else {})
