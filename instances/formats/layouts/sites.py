"""Where the nodes are: a table with a name and two coordinates for each."""

import re
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from ...errors import InputError, counted, quoted, warn
from ...problem.labels import Label, LabelFinder
from ..parsed.network import ParsedNetwork
from ..tables.cells import Row, Table
from ..tables.headers import HEADER_WITHIN, end_columns, header_key

SITE_SHEETS = ("sites", "site", "nodes", "node", "locations", "cities", "coordinates", "positions")
_DEGREES = (
    r"(gps)?(lon|long|lng|longitude|längengrad)",
    r"(gps)?(lat|latitude|breite|breitengrad)",
)
_PLANE = (r"x(pos|coord|coordinate)?|easting", r"y(pos|coord|coordinate)?|northing")
_NAMES = re.compile("site|node|name|city")
_UNIT = "(deg|degrees|wgs84|[ne])?"
_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_MINUTES = rf"{_NUMBER} ?['\u2032] ?(?:{_NUMBER} ?(?:\"|\u2033|''))?"
_ANGLE = re.compile(rf"([NSEW+-]?) ?{_NUMBER} ?(?:[°º] ?(?:{_MINUTES})?)? ?([NSEW]?)")
_NEEDED = "it needs a column of the nodes' names, and latitude and longitude, or x and y"


class _Columns(NamedTuple):
    name: int
    x: int
    y: int
    are_degrees: bool
    rows: list[Row]


def place_from_sheets(sheets: dict[str, Table], parsed: ParsedNetwork) -> None:
    """From the sheet that fits, if any. One that is only named as if it did gets a warning."""
    named = [title for title in sheets if header_key(title) in SITE_SHEETS]
    for title in sorted(sheets, key=lambda title: (sheets[title].is_hidden, title not in named)):
        if _find_columns(sheets[title], parsed):
            place_sites(sheets[title], parsed)
            return
    if named:
        warn(f"took no positions from this sheet: {_NEEDED}", sheets[named[0]].file)


def place_sites(table: Table, parsed: ParsedNetwork) -> None:
    if (columns := _find_columns(table, parsed)) is None:
        raise InputError(f"this is no table of sites: {_NEEDED}", table.file)
    places, strangers, doubtful = _read_places(columns, parsed.finder(), table.file)
    if places:  # the network's own may be in other units
        parsed.positions = {}
        parsed.degrees = {}
    put = parsed.locate if columns.are_degrees else parsed.place
    for node, (x, y) in places.items():
        put(node, x, y)
    parsed.read_as.append(f"positions from {table.file}")
    if strangers:
        sites = counted(len(strangers), "site")
        warn(f"left out {sites} that no link has, such as {quoted(strangers[0])}", table.file)
    if missing := [node for node in parsed.nodes if node not in places]:
        why = f"; line {doubtful[0]} has no usable coordinates" if doubtful else ""
        nodes = counted(len(missing), "node")
        warn(f"no position for {nodes}, such as {quoted(missing[0])}{why}", table.file)


def _read_places(
    columns: _Columns, finder: LabelFinder, file: object
) -> tuple[dict[Label, tuple[float, float]], list[str], list[int]]:
    """The nodes' places, the names that are no nodes, and the lines with unusable coordinates."""
    places: dict[Label, tuple[float, float]] = {}
    strangers = []
    doubtful = []
    for line, cells in columns.rows:
        if not (name := cells[columns.name]):
            continue
        if (node := finder.find(name)) is None:
            strangers.append(name)
        elif (place := _place(cells, columns)) is None:
            if cells[columns.x] or cells[columns.y]:
                doubtful.append(line)
        elif places.setdefault(node, place) != place:
            warn(f"{quoted(node)} has two positions; took the first, not line {line}'s", file)
    return places, strangers, doubtful


def _place(cells: list[str], columns: _Columns) -> tuple[float, float] | None:
    x = _number(cells[columns.x])
    y = _number(cells[columns.y])
    if x is None or y is None or (columns.are_degrees and (abs(x) > 360 or abs(y) > 90)):
        return None
    return x, y


def _find_columns(table: Table, parsed: ParsedNetwork) -> _Columns | None:
    """The names are in the column that holds most nodes, though never in a link's end."""
    finder = parsed.finder()
    for index, (_, titles) in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, titles[:200]))
        rows = table.rows[index + 1 :]
        ends = list(chain(*end_columns(titles) or ()))
        for axes in (_DEGREES, _PLANE):
            x, y = (_only_column(axis, keys) for axis in axes)
            if x is None or y is None:
                continue
            known = {
                column: len({finder.find(row.cells[column]) for row in rows} - {None})
                for column in range(len(keys))
                if column not in (x, y, *ends)
            }
            if any(known.values()):
                name = max(known, key=lambda c: (known[c], bool(_NAMES.search(keys[c]))))
                return _Columns(name, x, y, axes is _DEGREES, rows)
    return None


def _only_column(axis: str, keys: list[str]) -> int | None:
    columns = [column for column, key in enumerate(keys) if re.fullmatch(f"({axis}){_UNIT}", key)]
    return columns[0] if len(columns) == 1 else None


def _number(text: str) -> float | None:
    """A coordinate, such as -3.7, 52,52, 13.4° E or 48° 8' 14" N."""
    with suppress(ValueError):
        return number if abs(number := float(text)) < 1e300 else None
    if not (found := _ANGLE.fullmatch(" ".join(text.upper().replace("−", "-").split()))):
        return None
    before, *parts, after = found.groups()
    degrees: float = sum(
        float(p.replace(",", ".")) / 60**place for place, p in enumerate(parts) if p
    )
    return -degrees if {before, after} & set("-SW") else degrees
