"""What a study's figures share: panels, a style for each method, and the legend."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..drawing import Figure, Size, line_style, marker, new_figure, wrapped
from ..findings import OPTIMUM, Findings, weakest_kind

REFERENCE: dict[str, Any] = {"color": "#777777", "linewidth": 2.6, "alpha": 0.55}
_MOST_PANELS = 12
_LEGEND_LINE = 0.155  # inches
_CHARACTERS_AN_INCH = 16


class Chart(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Findings, Size], Figure]
    is_telling: bool = True  # if not, it is drawn only when it is asked for by name


def by_method(findings: Findings, frame: pd.DataFrame) -> Iterator[tuple[int, pd.DataFrame]]:
    for index, method in enumerate(findings.methods):
        yield index, frame[frame.method == method]


def one_panel(size: Size) -> tuple[Figure, Axes]:
    figure = new_figure(size, 1 + 0.35 * size.width)
    return figure, figure.add_subplot()


def panels(size: Size, titles: Sequence[str], least_width: float) -> tuple[Figure, list[Axes]]:
    across = min(size.across(least_width), len(titles))
    down = math.ceil(len(titles) / across)
    width = size.width / across
    figure = new_figure(size, 0.35 + down * (0.8 + (0.35 if down == 1 else 0.25) * width))
    for place, title in enumerate(titles, 1):
        figure.add_subplot(down, across, place).set_title(wrapped(title, width - 0.5))
    return figure, figure.axes


def first_panels(
    size: Size, titles: list[str], least_width: float, label: str
) -> tuple[Figure, list[Axes]]:
    figure, shown = panels(size, titles[:_MOST_PANELS], least_width)
    if len(shown) > size.across(least_width):
        figure.supylabel(label, size=8)  # each row's own would run into the next
    else:
        shown[0].set_ylabel(label)
    if len(shown) < len(titles):
        figure.suptitle(f"the first {len(shown)} of {len(titles)}")
    return figure, shown


def whole_ticks(axes: Axes, values: Any, inches: float) -> None:
    """At the values themselves, where their labels have room."""
    ticks = np.unique(values)
    room = 0.1 * (1 + len(str(ticks[-1]))) / max(inches - 0.7, 0.5)  # as a share of the axis
    if np.diff(ticks).min(initial=ticks[-1]) >= room * np.ptp(ticks):
        axes.set_xticks(ticks)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(max(2, min(8, int(1 / room))), integer=True))


def plot_with_spread(axes: Axes, x: Any, mean: Any, ends: tuple[Any, Any], index: int) -> None:
    """The spread has bars too, so that it shows at a single x."""
    colour = line_style(index)["color"]
    axes.plot(x, mean, marker=marker(index), clip_on=False, **line_style(index))
    axes.fill_between(x, *ends, color=colour, alpha=0.15, linewidth=0)
    axes.vlines(x, *ends, color=colour, linewidth=0.8)


def share_curve(axes: Axes, values: Any, total: int, ends: tuple[float, float], index: int) -> None:
    shares = np.arange(len(values) + 1) / max(total, 1)
    axes.step([ends[0], *values, ends[1]], [*shares, shares[-1]], where="post", **line_style(index))


def deviation_label(findings: Findings) -> str:
    is_proven = weakest_kind(findings.cells) == OPTIMUM
    return "mean deviation (%)" if is_proven else "mean deviation (%), at most"


def scale_for(deviations: Any) -> dict[str, Any]:
    """Failed runs can deviate by thousands of percent, which would flatten all else."""
    is_vast = len(deviations) and max(deviations) > 150
    return {"value": "symlog", "linthresh": 10} if is_vast else {"value": "linear"}


def reference_key(findings: Findings) -> Line2D:
    label = "optimum" if weakest_kind(findings.cells) == OPTIMUM else "optimum or bound"
    return Line2D([], [], label=label, **REFERENCE)


def finish(figure: Figure, findings: Findings, size: Size, *more: Artist) -> Figure:
    faults = findings.cells.groupby("method")[["failed", "late"]].sum()
    labels = []
    for method in findings.methods:
        remarks = ", ".join(f"{n} {what}" for what, n in faults.loc[method].items() if n)
        labels.append(f"{method} ({remarks})" if remarks else method)
    handles = [
        *(Line2D([], [], marker=marker(i), **line_style(i)) for i in range(len(labels))),
        *more,
    ]
    labels = [wrapped(text, size.width - 0.6) for text in (*labels, *(m.get_label() for m in more))]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    rows = math.ceil(len(labels) / size.across((longest + 6) / _CHARACTERS_AN_INCH))
    columns = math.ceil(len(labels) / rows)
    if size.height is None:
        lines = sum(1 + label.count("\n") for label in labels)
        figure.set_figheight(figure.get_figheight() + _LEGEND_LINE * math.ceil(lines / columns))
    spacing = {"columnspacing": 1.0, "handletextpad": 0.5, "labelspacing": 0.3, "borderpad": 0}
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, **spacing)
    for axes in figure.axes:
        axes.grid(alpha=0.25, linewidth=0.5)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=7.5)
    return figure
