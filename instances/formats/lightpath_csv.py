"""Lightpaths as a table, with a row for each."""

import re
from collections.abc import Mapping
from typing import Any

from ..errors import InputError, quoted
from ..limits import MAX_REQUESTS
from ..solution import Solution
from .csv_text import format_csv, unguarded
from .tables.cells import Row, Table, cells_in, parse_delimited
from .tables.headers import HEADER_WITHIN, header_key
from .tables.numbers import whole_numbers

_JOINT = " > "  # within a name, it is written " \> "
_COLUMNS = ("lightpath", "source", "target", "wavelength", "hops", "path", "directions")
Rules = Mapping[str, Any]


def format_lightpaths(solution: Solution, rules: Rules) -> str:
    rows = [
        (
            *(number, path[0], path[-1], wavelength, len(path) - 1),
            _JOINT.join(re.sub(r"(?<!\S)>(?!\S)", r"\\>", str(node)) for node in path),
            2 if rules.get("bidirectional") else 1,
        )
        for number, (path, wavelength) in enumerate(solution)
    ]
    return format_csv([_COLUMNS, *rows])


def parse_lightpaths(text: str, file: object) -> tuple[Solution, Rules | None]:
    found = lightpaths_in(parse_delimited(text, file, MAX_REQUESTS))
    if found is None:
        message = "expected JSON with `lightpaths`, or a table with the columns path and wavelength"
        raise InputError(message, file)
    return found


def lightpaths_in(table: Table) -> tuple[Solution, Rules | None] | None:
    """With their rules, if the table says. None if no row names a path and a wavelength."""
    for index, header in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, header.cells))
        if "path" in keys and "wavelength" in keys:
            rows, path_column = table.rows[index + 1 :], keys.index("path")
            paths = (_nodes(row.cells[path_column]) for row in rows)
            wavelengths = whole_numbers(cells_in(rows, keys.index("wavelength")), table, None)
            rules = _rules(rows, keys.index("directions"), table) if "directions" in keys else None
            return Solution(zip(paths, wavelengths, strict=True)), rules
    return None


def _rules(rows: list[Row], column: int, table: Table) -> Rules:
    directions = set(whole_numbers(cells_in(rows, column), table, None))
    if not (directions <= {1} or directions == {2}):
        found = quoted(sorted(directions))
        raise InputError(f"`directions` must be 1 in all rows or 2 in all, not {found}", table.file)
    return {"bidirectional": True} if directions == {2} else {}


def _nodes(path: str) -> list[str]:
    nodes = re.split(r"\s>\s", unguarded(path))
    return [re.sub(r"(?<!\S)\\>(?!\S)", ">", node).strip() for node in nodes]
