"""CSV in which a spreadsheet takes no text for a formula or a percentage."""

import csv
import io
import re
from collections.abc import Iterable

_ACTIVE = re.compile(r"\s*[=+\-@]|[\t\r]|[\d.,]+\s*%$")


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    quoting = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = [f"'{c}" if isinstance(c, str) and _ACTIVE.match(c) else c for c in row]
        # Some spreadsheets split at these too, which would start a cell mid-text.
        risky = any(isinstance(cell, str) and re.search(r"[;\t\r]", cell) for cell in cells)
        (quoting if risky else writer).writerow(cells)
    return out.getvalue()


def unguarded(cell: str) -> str:
    """The text as it was before `format_csv` put its apostrophe in front."""
    return cell[1:] if cell.startswith("'") and _ACTIVE.match(cell[1:]) else cell
