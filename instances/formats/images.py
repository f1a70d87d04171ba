"""A Matplotlib figure as the bytes of an image file."""

import io
import warnings
from typing import Any


def image_bytes(figure: Any, image_format: str, dpi: int) -> bytes:
    out = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(out, format=image_format, dpi=dpi)
    return out.getvalue()
