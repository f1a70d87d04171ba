"""The figures of a study."""

import json
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from .drawing import Figure, line_style, literal, marker, new_figure
from .findings import CELL, OPTIMUM, Findings, deviation, weakest_kind
from .statistics import sparse_methods

_TARGETS_PCT = (10, 2, 0)
_SHORTEST_TIME = 1e-5
_MOST_PANELS = 12


class Chart(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Findings], Figure]


def _by_method(findings: Findings, frame: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    for index, method in enumerate(findings.methods):
        yield index, frame[frame.method == method]


def _finish(figure: Figure, findings: Findings, *more: Line2D) -> Figure:
    faults, labels = findings.cells.groupby("method")[["failed", "late"]].sum(), []
    for method in findings.methods:
        remarks = ", ".join(
            f"{count} {what}" for what, count in faults.loc[method].items() if count
        )
        labels.append(literal(f"{method} ({remarks})" if remarks else method))
    handles = [Line2D([], [], marker=marker(i), **line_style(i)) for i in range(len(labels))]
    handles, labels = [*handles, *more], [*labels, *(str(line.get_label()) for line in more)]
    columns = max(1, min(4, 90 // (8 + max(map(len, labels), default=0))))
    figure.set_figheight(figure.get_figheight() + 0.22 * (len(labels) - 1) / columns)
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
    cells = findings.distinct_cells
    if findings.is_reproduction:  # Table 3's values of W have one instance each
        cells = cells[cells.wavelengths.isin((10, 20, 30))]
    for index, own in _by_method(findings, cells):
        means = own.groupby("wavelengths").deviation_pct.mean()
        axes.plot(means.index, means, marker=marker(index), clip_on=False, **line_style(index))
        runs = findings.runs.merge(own[[*CELL, "method"]])
        by_seed = runs.groupby(["wavelengths", "seed"]).penalised_pct.mean().groupby("wavelengths")
        _spread(axes, means.index, by_seed.min(), by_seed.max(), index)
    if cells.wavelengths.nunique() <= 12:
        axes.set_xticks(sorted(cells.wavelengths.unique()))
    axes.set(xlabel="wavelengths W", ylim=(0, None))
    return _finish(figure, findings)


def _spread(axes: Axes, x: Any, low: Any, high: Any, index: int) -> None:
    """From the worst seed to the best. Bars, so that it shows at a single W too."""
    colour = line_style(index)["color"]
    axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0)
    axes.vlines(x, low, high, color=colour, linewidth=1)


def accepted_against_w(findings: Findings) -> Figure:
    names = list(findings.cells.instance.unique())
    shown, across = names[:_MOST_PANELS], min(3, len(names))
    down = -(-len(shown) // across)
    figure, bound = (
        new_figure(8, 1 + (3.2 if across == 1 else 2.3) * down),
        {"color": "grey", "marker": "_"},
    )
    for place, name in enumerate(shown, 1):
        axes, cells = (
            figure.add_subplot(down, across, place),
            findings.cells[findings.cells.instance == name],
        )
        references = cells.groupby("wavelengths").reference.first()
        axes.plot(references.index, references, linewidth=3, alpha=0.5, markersize=14, **bound)  # type: ignore[arg-type]
        for index, own in _by_method(findings, cells):
            axes.plot(
                own.wavelengths,
                own["mean"],
                marker=marker(index),
                markersize=4,
                **line_style(index),
            )
            _spread(axes, own.wavelengths, own.worst, own.best, index)
        title = f"{name} (stand-in)" if cells.stand_in.any() else name
        axes.set_title(literal(textwrap.fill(title, 96 // across - 4)), fontsize=10)
        axes.set(xlabel="wavelengths W", ylabel="accepted" * (place % across == 1 % across))
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
        if len(references) <= 5:
            axes.set_xticks(references.index)
    if len(shown) < len(names):
        figure.suptitle(f"the first {len(shown)} of {len(names)} instances", fontsize=10)
    label = "optimum" if weakest_kind(findings.cells) == OPTIMUM else "optimum or upper bound"
    return _finish(
        figure, findings, Line2D([], [], color="grey", linewidth=3, alpha=0.5, label=label)
    )


def _improvements(findings: Findings) -> pd.DataFrame:
    """A row for each improvement in each run. A failed run has none."""
    points = [
        (run, max(seconds, _SHORTEST_TIME), accepted)
        for run, trace in zip(findings.runs.run, findings.runs.trace, strict=True)
        for seconds, accepted in json.loads(trace) or ()
    ]
    frame = pd.DataFrame(points, columns=["run", "time", "value"], dtype=float)
    return frame.merge(
        findings.runs[["run", "method", "seed", "reference", "best_known"]].astype({"run": float})
    )


def _time_range(findings: Findings, points: pd.DataFrame) -> tuple[float, float]:
    first = points.time.min() if len(points) else 1e-3
    return first / 1.5, 1.5 * max(first, findings.runs.seconds.fillna(0).max())


def convergence(findings: Findings) -> Figure:
    figure, axes = _deviation_axes(findings)
    points = _improvements(findings)
    start, end = _time_range(findings, points)
    times = np.geomspace(start, end, 400)
    for index, own in _by_method(findings, points.sort_values("time")):
        if own.empty:
            continue
        seeds = findings.runs.seed[findings.runs.method == findings.methods[index]].value_counts()
        first = own.groupby("run").time.min().max()
        shown = np.concatenate([[first], times[times > first]])
        curves = [_mean_curve(own[own.seed == seed], runs, shown) for seed, runs in seeds.items()]
        dot: dict[str, Any] = {"marker": marker(index), "markevery": [0], "clip_on": False}
        axes.step(shown, np.average(curves, 0, seeds), where="post", **dot, **line_style(index))
        band: dict[str, Any] = {"color": line_style(index)["color"], "alpha": 0.15, "linewidth": 0}
        axes.fill_between(shown, np.min(curves, 0), np.max(curves, 0), step="post", **band)
    axes.set(xlabel="seconds", xscale="log", xlim=(None, end), ylim=(0, None))
    return _finish(figure, findings)


def _mean_curve(points: pd.DataFrame, runs: int, times: Any) -> Any:
    """The mean deviation at each time, where a run with no solution yet has 100."""
    level = deviation(points.reference, points.value)
    drop = level.groupby(points.run).shift(fill_value=100.0) - level
    curve = 100 - np.concatenate([[0], drop.cumsum()]) / runs
    return curve[np.searchsorted(points.time, times, side="right")]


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
    axes, cells = figure.add_subplot(), findings.distinct_cells
    cells = cells[~cells.method.isin(sparse_methods(findings))]
    cells = cells[cells.groupby(CELL).method.transform("size") == cells.method.nunique()]
    best = cells.groupby(CELL)["mean"].transform("max")
    ratio = (best / cells["mean"]).mask((best == 0) & (cells.failed == 0), 1.0)
    cells = cells.assign(ratio=ratio)
    end = 1 + 1.05 * max(0.01, ratio[np.isfinite(ratio)].to_numpy().max(initial=1) - 1)
    for index, own in (entry for entry in _by_method(findings, cells) if len(entry[1])):
        _share_curve(axes, np.sort(own.ratio[np.isfinite(own.ratio)]), len(own), (1, end), index)
    axes.set(xlabel="accepted by the best method ÷ accepted by this one", ylabel="share of cells")
    axes.set(xlim=(1, end), ylim=(-0.02, 1.02))
    return _finish(figure, findings)


def _share_curve(
    axes: Axes, values: Any, total: int, ends: tuple[float, float], index: int
) -> None:
    shares = np.arange(len(values) + 1) / max(total, 1)
    axes.step([ends[0], *values, ends[1]], [*shares, shares[-1]], where="post", **line_style(index))


CHARTS = {
    "deviation": Chart(
        "Deviation against W",
        "The mean over instances and seeds, shaded from the best seed to the worst.",
        deviation_against_w,
    ),
    "accepted": Chart(
        "Accepted against W",
        "The mean over seeds, shaded from the worst to the best, below the proven bound.",
        accepted_against_w,
    ),
    "convergence": Chart(
        "Convergence",
        "The mean deviation of each run's best solution so far, from when all of the method's "
        "runs have one, shaded from the best seed to the worst. A user's method that does not "
        "report as it goes shows only its final solution.",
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
