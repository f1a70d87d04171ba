"""What all figures share. They use no pyplot, so they need no display and leave no state."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.figure

from ...instances import InputError
from ...instances.formats.atomic import PathLike, write_atomically
from ..plain_text import visible_lines

IMAGE_SUFFIXES = (".pdf", ".png", ".svg")
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^vP"


class Figure(matplotlib.figure.Figure):
    """It shows itself in a notebook, and its PDF has no Type 3 fonts, which publishers refuse."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def as_bytes(self, image_format: str, dpi: int = 150) -> bytes:
        out = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.savefig(out, format=image_format, dpi=dpi)
        return out.getvalue()

    def _repr_png_(self) -> bytes:
        return self.as_bytes("png", dpi=100)


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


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
