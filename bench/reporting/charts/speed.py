"""Figures of how soon solutions are found."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, ScalarFormatter

from ..drawing import Figure, Size, line_style, marker
from ..findings import Findings
from .chart import by_method, deviation_label, finish, one_panel, panels, scale_for, share_curve

_TARGETS_PCT = (10, 2, 0)
_SHORTEST_TIME = 1e-5
_FAINT = 0.5


def _improvements(findings: Findings) -> pd.DataFrame:
    """A row for each improvement in each run, by time. A failed run has none."""
    points = [
        (run, max(seconds, _SHORTEST_TIME), score)
        for run, trace in zip(findings.runs.run, findings.runs.trace, strict=True)
        for seconds, score in json.loads(trace) or ()
    ]
    frame = pd.DataFrame(points, columns=["run", "time", "value"], dtype=float)
    runs = findings.runs[["run", "method", "seed", "reference", "best_known"]]
    return frame.merge(runs.astype({"run": float})).sort_values("time", kind="stable")


def improves_over_time(findings: Findings) -> bool:
    """Whether some run got better after its first solution."""
    traces = (json.loads(trace) or () for trace in findings.runs.trace)
    return any(len({score for _, score in trace}) > 1 for trace in traces)


def _time_range(findings: Findings, first: float) -> tuple[float, float]:
    first = first if first > 0 else 1e-3
    return first / 1.5, 1.5 * max(3 * first, findings.runs.seconds.fillna(0).max())


def _time_axis(axes: Axes, ends: tuple[float, float], inches: float) -> None:
    """Matplotlib would label the minor ticks of a short range, and those overprint."""
    first, last = (math.floor(math.log10(end)) for end in ends)
    room = (inches - 0.6) / math.log10(ends[1] / ends[0])  # inches a decade
    ticks = []
    for step, digits in ((1, (1, 2, 5)), (1, (1, 3)), (1, (1,)), (2, (1,)), (3, (1,))):
        powers = [p for p in range(first, last + 1) if p % step == 0]
        ticks = [t for p in powers for d in digits if ends[0] <= (t := d * 10.0**p) <= ends[1]]
        if room * step / len(digits) >= 0.09 * (4 - min(first, -1)):
            break
    axes.set(xscale="log", xlim=ends, xlabel="seconds")
    axes.set_xticks(ticks, [np.format_float_positional(t, 9, trim="-") for t in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())


def convergence(findings: Findings, size: Size) -> Figure:
    figure, axes = one_panel(size)
    points = _improvements(findings)
    points["level"] = findings.objective.deviation(points.reference, points.value)
    first_times = points.groupby(["method", "run"]).time.min().groupby("method")
    halfway = first_times.quantile(0.5, interpolation="lower")
    ends = _time_range(findings, halfway.min())
    levels = []
    is_any_faint = False
    for index, own in by_method(findings, points):
        if own.empty:
            continue
        method = findings.methods[index]
        start = halfway[method]
        whole = first_times.max()[method]
        times = np.unique([start, whole, *np.geomspace(start, ends[1], 300)])
        runs = findings.runs[findings.runs.method == method]
        seeds = runs.seed.value_counts()
        failed = runs[runs.failed]
        totals = [
            _total(own[own.seed == seed], times) + failed.penalised_pct[failed.seed == seed].sum()
            for seed in seeds.index
        ]
        by_seed = np.array(totals) / seeds.to_numpy()[:, None]
        mean = np.average(by_seed, 0, seeds)
        style = line_style(index)
        early = times <= whole
        late = times >= whole
        axes.step(times[early], mean[early], where="post", alpha=_FAINT, **style)
        dot: dict[str, Any] = {"marker": marker(index), "markevery": [0], "clip_on": False}
        axes.step(times[late], mean[late], where="post", **dot, **style)
        band: dict[str, Any] = {"color": style["color"], "alpha": 0.15, "linewidth": 0}
        axes.fill_between(times, by_seed.min(axis=0), by_seed.max(axis=0), step="post", **band)
        levels.append(mean.max())
        is_any_faint |= start < whole
    _time_axis(axes, ends, size.width)
    axes.set_yscale(**scale_for(levels))
    axes.yaxis.set_major_formatter(ScalarFormatter())
    axes.set(ylabel=deviation_label(findings), ylim=(0, None))
    if is_any_faint:
        axes.set_title("faint: some runs have no solution yet", loc="right", size=7)
    return finish(figure, findings, size)


def _total(points: pd.DataFrame, times: Any) -> Any:
    """The sum of the runs' deviations at each time. Before its first solution, a run has that."""
    by_run = points.level.groupby(points.run)
    curve = by_run.first().sum() + np.concatenate([[0], by_run.diff().fillna(0).cumsum()])
    return curve[np.searchsorted(points.time, times, side="right")].clip(min=0)


def time_to_target(findings: Findings, size: Size) -> Figure:
    titles = [f"within {s}% of the best" if s else "the best found" for s in _TARGETS_PCT]
    figure, shown = panels(size, titles, 2.3 if size.across(2.3) >= 3 else size.width)
    points = _improvements(findings)
    runs = findings.runs.groupby("method").size()
    ends = _time_range(findings, points.time.min())
    behind = findings.objective.deviation(points.best_known, points.value)
    is_stacked = size.across(2.3) < 3
    for axes, slack in zip(shown, _TARGETS_PCT, strict=True):
        for index, own in by_method(findings, points[behind <= slack]):
            times = np.sort(own.groupby("run").time.min())
            share_curve(axes, times, runs[findings.methods[index]], ends, index)
        _time_axis(axes, ends, size.width if is_stacked else size.width / 3)
        axes.set(ylim=(-0.02, 1.02), ylabel="share of runs")
        axes.label_outer()
    if is_stacked and size.height is None:
        figure.set_figheight(3.4)
    return finish(figure, findings, size)
