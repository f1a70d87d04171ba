"""Lightpaths as a table, with a row for each."""

from ..errors import InputError, quoted
from ..limits import MAX_REQUESTS
from ..solution import Solution
from .csv_text import format_csv, unguarded
from .tables.cells import Row, Table, parse_delimited
from .tables.headers import HEADER_WITHIN, header_key

_JOINT, _ESCAPED = " > ", r" \> "
_COLUMNS = ("lightpath", "source", "target", "wavelength", "hops", "path")


def format_lightpaths(solution: Solution) -> str:
    rows = [
        (
            *(number, path[0], path[-1], wavelength, len(path) - 1),
            _JOINT.join(f" {node} ".replace(_JOINT, _ESCAPED)[1:-1] for node in path),
        )
        for number, (path, wavelength) in enumerate(solution)
    ]
    return format_csv([_COLUMNS, *rows])


def parse_lightpaths(text: str, file: object) -> Solution:
    solution = lightpaths_in(parse_delimited(text, file, MAX_REQUESTS))
    if solution is None:
        message = "expected JSON with `lightpaths`, or a table with the columns path and wavelength"
        raise InputError(message, file)
    return solution


def lightpaths_in(table: Table) -> Solution | None:
    """None if no row names the columns path and wavelength."""
    for index, header in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, header.cells))
        if "path" in keys and "wavelength" in keys:
            path, wavelength = keys.index("path"), keys.index("wavelength")
            return Solution(
                (_nodes(row.cells[path]), wavelength_in(row, wavelength, table.file))
                for row in table.rows[index + 1 :]
            )
    return None


def _nodes(path: str) -> list[str]:
    return [f" {node} ".replace(_ESCAPED, _JOINT).strip() for node in unguarded(path).split(_JOINT)]


def wavelength_in(row: Row, column: int, file: object) -> int:
    text = row.cells[column].removesuffix(".0").removesuffix(",0")
    if not (text.isascii() and text.isdigit() and len(text) < 19):
        message = f"the wavelength {quoted(row.cells[column])} is not a whole number from 0"
        raise InputError(message, file, row.line)
    return int(text)
