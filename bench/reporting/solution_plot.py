"""One solution: the network with its loads and bottlenecks, and the fibre × wavelength grid."""

import math
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.lines import Line2D

from ...instances import InputError, Instance, Result, verify
from ...instances.checker.bundles import Bundles
from ...instances.explanations.bottlenecks import scarce_arcs
from ...instances.explanations.summary import certificate_of
from ...instances.keywords import checks_keywords
from ...instances.problem.rules import channel_word, describe_rules
from ...instances.problem.values import in_digits
from ...instances.sources.loading import InstanceLike, as_instance
from .channel_grid import LIT, draw_grid, make_grid
from .drawing import Figure, inches_of, literal, new_figure, parse_size, styled, wrapped
from .node_labels import label_nodes
from .node_positions import node_positions

_LONGEST_NAME = 28
_MOST_NAMES = 150
_MOST_VECTOR_LINES = 5000
# Each hue has one meaning, and no scale reaches the white or grey that mean unused or lit.
_BOTTLENECK = "#D55E00"
_UNUSED = "#BBBBBB"
_LOADS = ListedColormap(colormaps["Blues"](np.linspace(0.35, 1, 64)))


@checks_keywords
@styled()
def plot_solution(
    instance: InstanceLike, result: Result, *, size: str | float | tuple[float, float] = "page"
) -> Figure:
    """A Matplotlib figure of `result` on `instance`: each fibre's load, and its spectrum.

    `size` is "column", "page", a width in inches, or (width, height).
    """
    instance = as_instance(instance)
    inches = parse_size(size)
    solution = result.solution
    wavelengths = result.wavelengths
    if not (verdict := verify(instance, solution, wavelengths)):
        raise InputError(f"the solution is invalid: {verdict.violations[0]}")
    bundles = Bundles(instance)
    grid = make_grid(instance, bundles, solution, wavelengths)
    load = grid.load()
    scarce = {bundles.of_arc.get(arc) for arc in scarce_arcs(certificate_of(result), instance)}
    figure = new_figure(inches, 1.8 + (1.1 if instance.flex_grid else 0.9) * inches.width)
    above, below = figure.subplots(2, 1, height_ratios=(3, 3 if instance.flex_grid else 1))
    draw_grid(below, instance, bundles, grid)
    requests = sum(instance.demands.values())
    title = f"{instance.name}, W = {wavelengths}: {len(solution)} of {requests} requests accepted"
    if "values" in instance.rules:
        title += f", value {in_digits(verdict.value)}"
    figure.suptitle(wrapped(f"{title}\n{describe_rules(instance.rules)}".strip(), inches.width))
    is_scarce = np.array([bundle in scarce for bundle in range(len(load))], bool)
    _draw_network(above, instance, bundles, load, is_scarce)
    return figure


def _draw_network(
    axes: Axes, instance: Instance, bundles: Bundles, load: Any, is_scarce: Any
) -> None:
    points = node_positions(instance)
    ends = np.array([[bundles.number[v] for v in arc] for arc in bundles.ends], int).reshape(-1, 2)
    width = _draw_links(axes, instance, points, ends, load, is_scarce)
    _draw_legend(axes, instance, has_unused=(load == 0).any(), has_scarce=is_scarce.any())
    axes.margins(0.1, 0.06)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()

    names = [literal(_shortened(str(node))) for node in instance.nodes]
    ranked = _by_importance(len(points), ends, load, is_scarce)
    radius = math.sqrt(12) * width / 2 + 0.3
    named = label_nodes(axes, points, names, ranked, ends, is_scarce, radius)
    if named < len(names):
        remark = f"named: {named} of {len(names)} nodes, bottlenecks and busiest first"
        axes.text(
            0.5, 1, remark, size=6.5, color=LIT, ha="center", va="bottom", transform=axes.transAxes
        )


def _draw_links(
    axes: Axes, instance: Instance, points: Any, ends: Any, load: Any, is_scarce: Any
) -> float:
    """With their nodes and their colour bar. Returns the width of a line."""
    inches = inches_of(axes)
    segments = points[ends]
    thickness = float(np.clip(16 / math.sqrt(len(points) or 1), 0.25, 2.4))
    width = thickness * min(1, inches / 8)
    is_roomy = len(points) <= _MOST_NAMES
    if not instance.bidirectional:
        along = segments[:, 1] - segments[:, 0]
        side = along[:, ::-1] * (1, -1) / np.maximum(np.hypot(*along.T), 1e-9)[:, None]
        segments = segments + 0.004 * thickness * side[:, None]
    look: dict[str, Any] = {"linewidths": width, "rasterized": len(ends) > _MOST_VECTOR_LINES}
    axes.add_collection(LineCollection(segments[load == 0], colors=_UNUSED, linestyles=":", **look))
    lines = LineCollection(segments[load > 0], norm=Normalize(0, 100), cmap=_LOADS, **look)
    lines.set_array(100 * load[load > 0])
    glow = {"linewidths": max(2.6 * width, 2.5), "zorder": 1.9 if is_roomy else 4}
    axes.add_collection(LineCollection(segments[is_scarce], colors=_BOTTLENECK, **glow))
    axes.add_collection(lines)
    dots: dict[str, Any] = {
        "linewidths": width / 2.4,
        "zorder": 3,
        "rasterized": look["rasterized"],
    }
    axes.scatter(*points.T, s=12 * width**2, color="white", edgecolors="black", **dots)  # type: ignore[misc]
    axes.figure.colorbar(
        lines, ax=axes, shrink=0.7, label=f"{channel_word(instance.rules)}s in use (%)"
    )
    return width


def _draw_legend(axes: Axes, instance: Instance, has_unused: bool, has_scarce: bool) -> None:
    label = "a link" if instance.bidirectional else "a fibre, drawn on its right-hand side"
    handles = [Line2D([], [], color=_LOADS(0.6), label=label)]
    if has_unused:
        handles.append(Line2D([], [], color=_UNUSED, linestyle=":", label="unused"))
    if has_scarce:
        handles.append(Line2D([], [], color=_BOTTLENECK, linewidth=5, label="bottleneck"))
    axes.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        ncols=3 if inches_of(axes) > 6.5 else 1,
    )


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


def _by_importance(nodes: int, ends: Any, load: Any, is_scarce: Any) -> Any:
    """In a network too large to name them all, only the bottlenecks' ends and the busiest few."""
    busy = np.bincount(ends.ravel(), np.repeat(load, 2), nodes)
    scarce = np.bincount(ends.ravel(), np.repeat(is_scarce, 2), nodes)
    ranked = np.lexsort((-busy, -scarce))
    return ranked if nodes <= _MOST_NAMES else ranked[: min(_MOST_NAMES, (scarce > 0).sum() + 20)]
