"""Figures of how good the final solutions are."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from ..cell_rows import CellKeys
from ..drawing import Figure, Size, line_style, marker, new_figure, wrapped
from ..findings import CELL, Findings
from ..statistics import sparse_methods
from .chart import (
    REFERENCE,
    by_method,
    deviation_label,
    finish,
    first_panels,
    one_panel,
    plot_with_spread,
    reference_key,
    scale_for,
    share_curve,
    whole_ticks,
)

_MOST_NAMES = 30


def _varies_w(findings: Findings) -> bool:
    return bool(findings.cells.groupby("instance").wavelengths.nunique().max() > 1)


def deviation_chart(findings: Findings, size: Size) -> Figure:
    """Against W, or else the load; where neither varies, instance by instance."""
    cells = findings.distinct_cells
    if findings.is_reproduction:  # Table 3's values of W have one instance each
        cells = cells[cells.wavelengths.isin((10, 20, 30))]
    if _varies_w(findings):
        x = "wavelengths"
        label = f"{findings.objective.channel}s W"
    elif cells.groupby("family").load.nunique().max() > 1:
        x = "load"
        label = "requests"
    else:
        return _deviation_by_instance(findings, size)
    figure, axes = one_panel(size)
    for index, own in by_method(findings, cells):
        means = own.groupby(x).deviation_pct.mean()
        runs = findings.runs.merge(own[[*CELL, "method"]])
        by_seed = runs.groupby([x, "seed"]).penalised_pct.mean().groupby(x)
        plot_with_spread(axes, means.index, means, (by_seed.min(), by_seed.max()), index)
    whole_ticks(axes, cells[x], size.width)
    axes.set_yscale(**scale_for(cells.deviation_pct))
    axes.yaxis.set_major_formatter(ScalarFormatter())
    axes.set(xlabel=label, ylabel=deviation_label(findings), ylim=(0, None))
    return finish(figure, findings, size)


def _deviation_by_instance(findings: Findings, size: Size) -> Figure:
    cells = findings.cells.assign(mean=findings.cells.deviation_pct)
    for end in ("best", "worst"):
        cells[end] = findings.objective.deviation(cells.reference, cells[end])
    figure, axes = _by_instance(findings, cells, size)
    axes.set_xscale(**scale_for(cells.deviation_pct))
    axes.xaxis.set_major_formatter(ScalarFormatter())
    axes.set(xlabel=deviation_label(findings), xlim=(0, None))
    return finish(figure, findings, size)


def _by_instance(findings: Findings, cells: pd.DataFrame, size: Size) -> tuple[Figure, Axes]:
    """A line for each instance, on which each method has its mean and its range."""
    rows = cells.drop_duplicates("instance")
    methods = len(findings.methods)
    line = min(0.12 + 0.025 * methods, 4.5 / len(rows))
    figure = new_figure(size, 0.9 + max(line * len(rows), 0.6))
    axes = figure.add_subplot()
    place = {name: n for n, name in enumerate(rows.instance)}
    for index, own in by_method(findings, cells):
        y = own.instance.map(place) + 0.6 * (index + 0.5) / methods - 0.3
        colour = line_style(index)["color"]
        scale = 3.5 if len(rows) <= _MOST_NAMES else 2
        axes.plot(own["mean"], y, marker(index), color=colour, clip_on=False, markersize=scale)
        axes.hlines(y, own.worst, own.best, color=colour, linewidth=0.8)
    if len(rows) <= _MOST_NAMES * (size.height or 5) / 5:
        keys = CellKeys(findings)
        names = [wrapped(_name(row, keys), size.width / 2.2) for row in rows.itertuples()]
        axes.set_yticks(range(len(rows)), names)
        if drawn := {title: None for row in rows.itertuples() for title in keys.draw_of(row)}:
            axes.set_ylabel(f"instance, {'/'.join(drawn)}")
    else:
        axes.set(yticks=[], ylabel=f"{len(rows)} instances, as in the tables")
    axes.set_ylim(len(rows) - 0.5, -0.5)
    return figure, axes


def _name(row: Any, keys: CellKeys) -> str:
    """With its requests and traffic seed, where those differ."""
    draw = "/".join(keys.draw_of(row).values())
    return f"{keys.in_words(row)} {draw}".rstrip()


def score_chart(findings: Findings, size: Size) -> Figure:
    key = reference_key(findings)
    objective = findings.objective
    if not _varies_w(findings):
        figure, axes = _by_instance(findings, findings.cells, size)
        references = findings.cells.drop_duplicates("instance").reference
        places = np.arange(len(references))
        axes.vlines(references, places - 0.4, places + 0.4, **REFERENCE)
        axes.set_xlabel(objective.noun_with_unit)
        axes.xaxis.set_major_locator(
            MaxNLocator(size.across(0.7), integer=not findings.decimals, min_n_ticks=1)
        )
        return finish(figure, findings, size, key)
    groups = [cells for _, cells in findings.cells.groupby("instance", sort=False)]
    keys = CellKeys(findings)
    titles = [_name(next(cells.itertuples()), keys) for cells in groups]
    figure, shown = first_panels(size, titles, 1.7, objective.unit or objective.word)
    for axes, cells in zip(shown, groups, strict=False):
        references = cells.groupby("wavelengths").reference.first()
        axes.plot(references.index, references, marker="_", markersize=9, **REFERENCE)
        for index, own in by_method(findings, cells):
            plot_with_spread(axes, own.wavelengths, own["mean"], (own.worst, own.best), index)
        whole_ticks(axes, references.index, 2)
        axes.set_xlabel(f"{findings.objective.channel}s W")
    return finish(figure, findings, size, key)


def performance_profile(findings: Findings, size: Size) -> Figure:
    figure, axes = one_panel(size)
    cells = findings.distinct_cells
    cells = cells[~cells.method.isin(sparse_methods(findings))]
    cells = cells[cells.groupby(CELL).method.transform("size") == cells.method.nunique()]
    sign = findings.objective.sign
    best = cells.groupby(CELL)["mean"].transform("max" if sign > 0 else "min")
    ratio = ((best / cells["mean"]) ** sign).mask((best == 0) & (cells.failed == 0), 1.0)
    ratio = ratio.mask(cells.failed == cells.runs, np.inf)
    cells = cells.assign(ratio=ratio)
    end = 1 + 1.05 * max(0.01, ratio[np.isfinite(ratio)].to_numpy().max(initial=1) - 1)
    for index, own in by_method(findings, cells):
        if len(own):
            ratios = np.sort(own.ratio[np.isfinite(own.ratio)])
            share_curve(axes, ratios, len(own), (1, end), index)
    label = "the best method's ÷ this method's" if sign > 0 else "this method's ÷ the best method's"
    axes.set(xlabel=f"{findings.objective.word}: {label}", xlim=(1, end), ylim=(-0.02, 1.02))
    axes.set_ylabel("share of cells" if findings.objective.takes_w else "share of instances")
    axes.xaxis.set_major_locator(MaxNLocator(size.across(0.6), steps=[1, 2, 5, 10]))
    return finish(figure, findings, size)
