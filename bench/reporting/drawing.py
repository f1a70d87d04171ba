"""What all figures share. They use no pyplot, so they need no display and leave no state."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
import matplotlib.figure

from ...instances.errors import InputError, quoted
from ...instances.formats.images import image_bytes
from ...instances.formats.text.atomic import write_atomically
from ...instances.options import PathLike
from ..plain_text import visible_lines

IMAGE_SUFFIXES = (".pdf", ".png", ".svg")
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C6D31")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vPX"
_WIDTHS = {"column": 3.45, "page": 7.0}  # inches: just inside those of IEEE's two columns
_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "figure.titlesize": 8,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.linewidth": 0.6,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,  # publishers refuse Type 3
    "ps.fonttype": 42,
}


class Size(NamedTuple):
    """In inches. With no height, a figure takes what its content needs."""

    width: float
    height: float | None = None

    def across(self, panel_width: float) -> int:
        return max(1, int(self.width / panel_width))


def parse_size(size: str | float | tuple[float, float]) -> Size:
    text = "x".join(map(str, size)) if isinstance(size, tuple) else str(size).strip().lower()
    if text in _WIDTHS:
        return Size(_WIDTHS[text])
    found = re.fullmatch(r"(\d+\.?\d*)(?: ?[x×] ?(\d+\.?\d*))? ?(in|cm)?", text)
    scale = 1 / 2.54 if found and found[3] == "cm" else 1
    inches = [float(side) * scale for side in found.groups()[:2] if side] if found else []
    if not inches or not 2.5 <= inches[0] <= 40 or not 1.5 <= inches[-1] <= 40:
        raise InputError(
            "a figure's size is column, page, or from 2.5x1.5 to 40x40 inches "
            f"(such as 5, 5x3 or 12x8cm), not {quoted(size)}"
        )
    return Size(*inches)


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and drawn within this."""
    with matplotlib.rc_context(_STYLE):
        yield


class Figure(matplotlib.figure.Figure):
    """It keeps its style wherever it is saved, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with styled():
            super().savefig(*arguments, **options)

    def as_bytes(self, image_format: str, dpi: int = 300) -> bytes:
        return image_bytes(self, image_format, dpi)

    def _repr_png_(self) -> bytes:
        return self.as_bytes("png", dpi=140)


def new_figure(size: Size, natural_height: float) -> Figure:
    return Figure(figsize=(size.width, size.height or natural_height), layout="constrained")


def inches_of(axes: Any) -> float:
    """The width of their figure."""
    return float(axes.figure.bbox.width / axes.figure.dpi)


def wrapped(text: object, inches: float) -> str:
    """Literal, in lines of that width."""
    lines = (textwrap.fill(line, max(12, int(15 * inches))) for line in str(text).split("\n"))
    return literal("\n".join(lines))


def literal(text: object) -> str:
    """Matplotlib would take what is between two dollar signs for a formula."""
    return visible_lines(str(text)).replace("$", r"\$")


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def marker(index: int) -> str:
    return _MARKERS[index % len(_MARKERS)]


def save_figure(figure: Figure, path: PathLike) -> None:
    if (suffix := Path(path).suffix.lower()) not in IMAGE_SUFFIXES:
        raise InputError("a figure is saved as .pdf, .png or .svg", path)
    write_atomically(path, figure.as_bytes(suffix[1:]))
