"""Text for a terminal, in which a user's name can neither act nor break the layout."""

import re
import shutil
from collections.abc import Collection, Sequence

COMPILING = "compiling; only the first run does"
# Control characters, and those that reverse the direction of the text after them.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def page_width() -> int:
    """The terminal's, or what COLUMNS says. In a pipe or a file, 80."""
    return max(shutil.get_terminal_size((80, 24)).columns, 40)


def visible(text: str) -> str:
    return _INVISIBLE.sub(lambda found: ascii(found[0])[1:-1], text)


def visible_lines(text: str) -> str:
    return "\n".join(map(visible, text.expandtabs().split("\n")))


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, this leaves Gb/s and names alone."""
    return text[:1].upper() + text[1:]


def aligned(blocks: Sequence[Sequence[Sequence[str]]], left: Collection[int]) -> list[str]:
    """Blocks of rows in columns, with a rule between blocks. Columns not in `left` align right."""
    from rich.cells import cell_len

    shown = [[[visible(cell) for cell in row] for row in block] for block in blocks if block]
    columns = zip(*(row for block in shown for row in block), strict=True)
    widths = [max(map(cell_len, column)) for column in columns]

    def line(row: Sequence[str]) -> str:
        cells = []
        for column, cell in enumerate(row):
            gap = " " * (widths[column] - cell_len(cell))
            cells.append(cell + gap if column in left else gap + cell)
        return "  ".join(cells).rstrip()

    rule = "  ".join("-" * width for width in widths)
    return [text for block in shown for text in (rule, *map(line, block))][1:]
