"""One solution: the network with its loads and bottlenecks, and the arc × wavelength grid."""

import math
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...instances import Certificate, InputError, Instance, Result, Solution, verify
from ...instances.labels import Label, LabelFinder, Pair
from .drawing import literal, new_figure

_BOTTLENECKS = 10
_BOTTLENECK_COLOUR = "#D55E00"
_MOST_LABELS = 60


def plot_solution(instance: Instance, result: Result) -> Figure:
    """A Matplotlib figure of the network with each fibre's load, above the wavelength grid."""
    return draw_solution(instance, result.solution, result.wavelengths, result.certificate)


def draw_solution(
    instance: Instance, solution: Solution, wavelengths: int, certificate: Certificate | None
) -> Figure:
    if not (verdict := verify(instance, solution, wavelengths)):
        raise InputError(f"the solution is invalid: {verdict.violations[0]}")
    finder = LabelFinder(instance.nodes)
    routes = [(list(pairwise(map(finder.find, path))), wavelength) for path, wavelength in solution]
    used = Counter(arc for arcs, _ in routes for arc in arcs)
    load = {arc: used[arc] / (n * wavelengths) for arc, n in Counter(instance.arcs).items()}
    dearest = certificate.bottlenecks(_BOTTLENECKS) if certificate else []
    bottlenecks = [(finder.find(tail), finder.find(head)) for tail, head, _ in dearest]
    figure = new_figure(9, 10)
    network, grid = figure.subplots(2, 1, height_ratios=(2, 1))
    _draw_network(network, instance, load, bottlenecks)
    _draw_grid(grid, instance, routes, wavelengths, load)
    requests = sum(instance.demands.values())
    title = f"{instance.name}, W = {wavelengths}: {len(solution)} of {requests} requests accepted"
    figure.suptitle(literal(title))
    return figure


def _positions(instance: Instance) -> dict[Label, Any]:
    """The instance's own if it has them for most nodes, scaled to a unit square."""
    import networkx as nx

    graph = nx.Graph(instance.to_networkx())
    known = np.array(list(instance.positions.values())).reshape(-1, 2)
    if len(known) * 2 <= len(graph) or not np.ptp(known, axis=0).any():
        is_easy = len(graph) <= 300 and graph.number_of_edges() and nx.is_connected(graph)
        return dict(nx.kamada_kawai_layout(graph) if is_easy else nx.spring_layout(graph, seed=0))
    scaled = 2 * (known - known.min(axis=0)) / np.ptp(known, axis=0).max()
    fixed = dict(zip(instance.positions, scaled, strict=True))
    if len(fixed) == len(graph):
        return fixed
    return dict(nx.spring_layout(graph, k=0.05, pos=fixed, fixed=list(fixed), seed=0))


def _draw_network(
    axes: Axes, instance: Instance, load: dict[Pair, float], bottlenecks: list[Pair]
) -> None:
    place = _positions(instance)
    width = min(2.4, 16 / math.sqrt(len(place) or 1))

    def segment(arc: Pair) -> Any:
        ends = np.array([place[arc[0]], place[arc[1]]])
        along = ends[1] - ends[0]
        return ends + 0.004 * width * np.array([along[1], -along[0]]) / (np.hypot(*along) or 1)

    glow = [segment(arc) for arc in bottlenecks]
    axes.add_collection(LineCollection(glow, colors=_BOTTLENECK_COLOUR, linewidths=2.6 * width))
    lines = LineCollection([segment(arc) for arc in load], linewidths=width, norm=Normalize(0, 100))
    lines.set(array=100 * np.array(list(load.values())), cmap="viridis_r")
    axes.add_collection(lines)
    points = np.array(list(place.values())).reshape(-1, 2)
    axes.scatter(
        points[:, 0], points[:, 1], s=12 * width**2, color="white", edgecolors="black", zorder=3
    )
    for node, point in place.items() if len(place) <= _MOST_LABELS else ():
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
        axes.annotate(literal(node), point, (5, 6), textcoords="offset points", size=8, bbox=box)
    axes.figure.colorbar(lines, ax=axes, shrink=0.7, label="wavelengths in use (%)")
    handles = [Line2D([], [], color="grey", label="a fibre, drawn on its right-hand side")]
    if bottlenecks:
        label = f"bottleneck: among the {len(bottlenecks)} dearest fibres"
        handles.append(Line2D([], [], color=_BOTTLENECK_COLOUR, linewidth=5, label=label))
    axes.legend(
        handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2, frameon=False
    )
    axes.margins(0.07)
    axes.set_axis_off()


def _draw_grid(
    axes: Axes,
    instance: Instance,
    routes: list[tuple[list[Pair], int]],
    wavelengths: int,
    load: dict[Pair, float],
) -> None:
    rank = {arc: index for index, arc in enumerate(load)}
    fibres = sorted(instance.arcs, key=lambda arc: (-load[arc], rank[arc]))
    first_column = {arc: column for column, arc in reversed(list(enumerate(fibres)))}
    grid = np.full((wavelengths, max(len(fibres), 1)), np.nan, np.float32)
    for arcs, wavelength in routes:
        for arc in arcs:
            column = first_column[arc]
            while not np.isnan(grid[wavelength, column]):  # on to a parallel fibre
                column += 1
            grid[wavelength, column] = len(arcs)
    colours = colormaps["cividis_r"].with_extremes(bad="white")
    longest = max((len(arcs) for arcs, _ in routes), default=1)
    look = {"aspect": "auto", "origin": "lower", "interpolation": "nearest"}
    image = axes.imshow(grid, colours.resampled(longest), Normalize(0.5, longest + 0.5), **look)  # type: ignore[arg-type]
    whole = MaxNLocator(integer=True, min_n_ticks=1)
    axes.figure.colorbar(image, ax=axes, label="hops of the lightpath", ticks=whole)
    axes.set(xlabel="fibres, fullest first (white: free)", ylabel="wavelength")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(fibres) <= _MOST_LABELS:
        names = [literal(f"{tail} → {head}") for tail, head in fibres]
        axes.set_xticks(range(len(fibres)), names, rotation=90, fontsize=6.5)
