"""Channels that are in use: a result file, a CSV of lightpaths, or a row for each channel."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..labels import Label
from .csv_text import unguarded
from .detect import read_table
from .lightpath_csv import lightpaths_in, wavelength_in
from .result_file import read_result
from .tables.headers import header_key
from .tables.listing import Listing, named_listing

_WAVELENGTH = ("wavelength", "channel", "lambda", "w")


def read_lit(path: Path, encoding: str | None, node: Callable[[Label], Label]) -> list[Any]:
    """As `Instance` takes them. `node` gives the label that a name in the file stands for."""
    table = read_table(path, encoding)
    solution = read_result(path, encoding).solution if table is None else lightpaths_in(table)
    if solution is not None:
        return [(list(map(node, route)), wavelength) for route, wavelength in solution]
    assert table is not None
    listing = named_listing(table) or Listing(table, None, 0, 1, table.rows)
    named = [c for c, title in enumerate(listing.header or ()) if header_key(title) in _WAVELENGTH]
    columns = named if listing.header else [2] * (len(table.rows[0].cells) == 3)
    if len(columns) != 1:
        raise InputError("lit channels need the columns source, target and wavelength", path)
    return [
        (*(node(unguarded(end)) for end in listing.ends(row)), wavelength_in(row, columns[0], path))
        for row in listing.rows
    ]
