"""The spectrum on each link: a column for each fibre, and a row for each wavelength or slot."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.ticker import MaxNLocator

from ...instances import Instance, Solution
from ...instances.checker.bundles import Bundles
from ...instances.problem.labels import LabelFinder
from ...instances.problem.rules import channel_word
from .drawing import inches_of, literal, wrapped

LIT = "#555555"
_LABELS_AN_INCH = 9
_MOST_CELLS = 2000  # along a side: no page has more pixels
_MOST_OUTLINED = 600, 250  # slots and fibres, beyond which outlines would hide the lightpaths
_SIZES = ListedColormap(colormaps["YlGn"](np.linspace(0.3, 1, 64)))  # never white or grey
_FREE = 0
_CLOSED = -1


class Grid(NamedTuple):
    """What lies on each channel. `sizes` and `starts` are [slot, fibre]."""

    sizes: Any  # a lightpath's hops, or on a flex grid its width
    starts: Any  # whether one starts there
    bundle: Any  # by fibre

    def load(self) -> Any:
        """By bundle: the share that is in use."""
        by_fibre = (self.sizes != _FREE).mean(axis=0)
        return np.bincount(self.bundle, by_fibre) / np.bincount(self.bundle)


def make_grid(instance: Instance, bundles: Bundles, solution: Solution, wavelengths: int) -> Grid:
    fibres = np.array(bundles.fibres, np.int64)
    find = LabelFinder(instance.nodes).find_all
    first = np.cumsum(fibres) - fibres
    sizes = np.zeros((wavelengths, fibres.sum()), np.int16)
    starts = np.zeros(sizes.shape, bool)
    for (bundle, wavelength), count in bundles.lit.items():
        sizes[wavelength, first[bundle] : first[bundle] + count] = _CLOSED
    for each in sorted(solution, key=lambda lightpath: lightpath.wavelength):
        columns = first[list(map(bundles.of_arc.__getitem__, pairwise(find(each.path))))]
        for slot in range(each.wavelength, each.wavelength + each.slots):
            own = columns.copy()
            while (is_taken := sizes[slot, own] != _FREE).any():  # on to a parallel fibre
                own += is_taken
            sizes[slot, own] = each.slots if instance.flex_grid else len(own)
            starts[slot, own] = slot == each.wavelength
    return Grid(sizes, starts, np.repeat(np.arange(len(fibres)), fibres))


def draw_grid(axes: Axes, instance: Instance, bundles: Bundles, grid: Grid) -> None:
    wavelengths, fibres = grid.sizes.shape
    inches = inches_of(axes)
    order = np.argsort(-grid.load()[grid.bundle], kind="stable")
    largest = max(int(grid.sizes.max(initial=1)), 2)
    steps = [1 + n // _MOST_CELLS for n in grid.sizes.shape]
    cells = grid.sizes[:: steps[0], order[:: steps[1]]] if fibres else [[_FREE]]
    image = axes.imshow(
        np.ma.masked_equal(cells, _FREE),
        _SIZES.resampled(largest).with_extremes(bad="white", under=LIT),
        Normalize(0.5, largest + 0.5),
        aspect="auto",
        origin="lower",
        interpolation="nearest",
        extent=(-0.5, max(fibres, 1) - 0.5, -0.5, wavelengths - 0.5),
    )
    if instance.flex_grid and np.less_equal(grid.sizes.shape, _MOST_OUTLINED).all():
        _outline(axes, grid.starts[:, order])
    label = "lightpath's " + ("slots" if instance.flex_grid else "hops")
    axes.figure.colorbar(
        image, ax=axes, label=label, ticks=MaxNLocator(integer=True, min_n_ticks=1)
    )
    kind = "links" if instance.bidirectional else "fibres"
    joint = "–" if instance.bidirectional else "→"
    key = "white: free; grey: lit before" if instance.lit else "white: free"
    axes.set_xlabel(wrapped(f"{kind}, fullest first ({key})", inches - 0.8))
    axes.set_ylabel(channel_word(instance.rules))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if fibres <= _LABELS_AN_INCH * (inches - 1):
        ends = (bundles.ends[bundle] for bundle in grid.bundle[order])
        names = [literal(f"{tail} {joint} {head}") for tail, head in ends]
        axes.set_xticks(range(fibres), names, rotation=90, fontsize=6.5)


def _outline(axes: Axes, starts: Any) -> None:
    """Parts neighbours of one width, and each fibre from the next."""
    slots, fibres = starts.shape
    below = [[(x - 0.5, y - 0.5), (x + 0.5, y - 0.5)] for y, x in np.argwhere(starts).tolist()]
    axes.add_collection(LineCollection(below, colors="white", linewidths=min(0.8, 50 / slots)))
    axes.vlines(
        np.arange(1, fibres) - 0.5, -0.5, slots - 0.5, "white", lw=min(3, 40 / max(fibres, 1))
    )
