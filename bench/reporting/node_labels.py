"""Names on a map, placed so that they hide no node, no bottleneck and no other name."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

_LOOK: dict[str, Any] = {"size": 7, "ha": "center", "va": "center", "zorder": 5}
_BACKING = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}
_WAYS = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1)])
_GAPS = (1.0, 6, 12, 20, 32)  # points from the node. All but the first take a pointer
_USUAL_GAPS = 3  # the others are for a bottleneck's ends
_CLEARLY_FARTHER = 3.0  # points
_MOST_LINKS_AVOIDED = 2500


def label_nodes(
    axes: Axes,
    points: Any,
    names: Sequence[str],
    ranked: Iterable[int],
    links: Any,
    is_bottleneck: Any,
    node_radius: float,
) -> int:
    """In the order of `ranked`, while there is room. Returns how many were named.

    `links` has the two nodes of each.
    """
    figure = axes.get_figure(root=True)
    assert figure
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # so that the names stay where they were measured
    to_points = 72 / figure.dpi
    at = axes.transData.transform(points) * to_points
    frame = np.array(axes.bbox.extents) * to_points
    frame += -frame[0], -4, 8, 0
    room = _Room(at, node_radius, links, is_bottleneck, frame)
    urgent = links[is_bottleneck]
    for node in ranked:
        label = axes.annotate(
            names[node], points[node], (0, 0), textcoords="offset points", **_LOOK
        )
        half = np.array(label.get_window_extent().size) * to_points / 2 + 0.4
        gaps = _GAPS if node in urgent else _GAPS[:_USUAL_GAPS]
        found = room.take(node, half, gaps)
        if found is None:
            label.remove()
            continue
        offset, pointer = found
        label.set(position=offset, bbox=_BACKING)
        if pointer is not None:
            line = axes.transData.inverted().transform(pointer / to_points)
            axes.plot(*line.T, color="black", linewidth=0.4, zorder=2.9, scalex=False, scaley=False)
    return len(room.labels)


class _Room:
    """What is taken of the map, as boxes (left, bottom, right, top) in points."""

    def __init__(self, at: Any, radius: float, links: Any, is_bottleneck: Any, frame: Any) -> None:
        self._at = at
        self._radius = radius
        self._frame = frame
        marked = at[links[is_bottleneck]]
        plain = at[links[~is_bottleneck]]
        self._nodes = _boxes(at, radius)
        self.labels = np.zeros((0, 4))
        self._lines = _boxes(_dots(marked, 60).reshape(-1, 2), 2.5)  # and later the pointers
        self._plain = _boxes(_dots(plain[:_MOST_LINKS_AVOIDED], 30).reshape(-1, 2), 0)

    def take(self, node: int, half: Any, gaps: Sequence[float]) -> tuple[Any, Any] | None:
        """The best free place, as (its offset, the ends of its pointer or None)."""
        here = self._at[node]
        gap = np.repeat(gaps, len(_WAYS))
        ways = np.tile(_WAYS, (len(gaps), 1))
        offsets = ways * (half + ((gap + self._radius) / np.hypot(*ways.T))[:, None])
        boxes = _boxes(here + offsets, half)
        has_pointer = gap > gaps[0]
        nearest = np.clip(self._at[:, None], boxes[:, :2], boxes[:, 2:])  # [node, box]
        distance = np.linalg.norm(nearest - self._at[:, None], axis=2)
        to_others = np.delete(distance, node, axis=0).min(axis=0, initial=np.inf)
        pointers = np.stack([np.broadcast_to(here, offsets.shape), nearest[node]], axis=1)
        dots = _boxes(_dots(pointers, 12).reshape(-1, 2), 0.3)
        hides = _overlaps(dots, self.labels).reshape(len(boxes), -1).any(axis=1)
        is_free = np.where(has_pointer, ~hides, to_others > distance[node] + _CLEARLY_FARTHER)
        is_free &= (boxes[:, :2] >= self._frame[:2]).all(axis=1)
        is_free &= (boxes[:, 2:] <= self._frame[2:]).all(axis=1)
        is_free &= ~_overlaps(boxes, np.vstack([self._nodes, self._lines, self.labels])).any(axis=1)
        if not is_free.any():
            return None
        clutter = _overlaps(boxes, self._plain).sum(axis=1) + 3 * gap + 12 * (to_others < 6)
        best = np.argmin(np.where(is_free, clutter, np.inf))
        self.labels = np.vstack([self.labels, boxes[best]])
        if has_pointer[best]:
            self._lines = np.vstack([self._lines, dots.reshape(len(boxes), -1, 4)[best]])
        return offsets[best], pointers[best] if has_pointer[best] else None


def _dots(lines: Any, count: int) -> Any:
    """So many dots along each line, as [line, dot]. `lines` is [line, end]."""
    along = np.linspace(0, 1, count)[:, None]
    return (1 - along) * lines[:, :1] + along * lines[:, 1:]


def _boxes(centres: Any, half: Any) -> Any:
    return np.hstack([centres - half, centres + half])


def _overlaps(boxes: Any, others: Any) -> Any:
    """Whether each box overlaps each of the others, as [box, other]."""
    own = boxes.T[:, :, None]
    theirs = others.T
    across = (own[0] < theirs[2]) & (theirs[0] < own[2])
    return across & (own[1] < theirs[3]) & (theirs[1] < own[3])
