"""Where the nodes are: a table with a name and two coordinates for each."""

import re
from contextlib import suppress
from typing import NamedTuple

from ...errors import InputError, counted, quoted, warn
from ...problem.labels import Label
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
    for title in named[:1]:
        warn(f"took no positions from this sheet: {_NEEDED}", sheets[title].file)


def place_sites(table: Table, parsed: ParsedNetwork) -> None:
    if (columns := _find_columns(table, parsed)) is None:
        raise InputError(f"this is no table of sites: {_NEEDED}", table.file)
    finder = parsed.finder()
    put = parsed.locate if columns.are_degrees else parsed.place
    places: dict[Label, tuple[float, float]] = {}
    strangers = []
    doubtful = []
    for line, cells in (row for row in columns.rows if row.cells[columns.name]):
        node, x, y = finder.find(cells[columns.name]), *(_number(cells[c]) for c in columns[1:3])
        if node is None:
            strangers.append(cells[columns.name])
        elif x is None or y is None or (columns.are_degrees and (abs(x) > 360 or abs(y) > 90)):
            doubtful += [line] * bool(cells[columns.x] or cells[columns.y])
        elif places.setdefault(node, (x, y)) != (x, y):
            warn(f"{quoted(node)} has two positions; took the first, not line {line}'s", table.file)
    if places:  # the network's own may be in other units
        parsed.positions = {}
        parsed.degrees = {}
    for node, place in places.items():
        put(node, *place)
    parsed.read_as.append(f"positions from {table.file}")
    if strangers:
        sites = counted(len(strangers), "site")
        warn(f"left out {sites} that no link has, such as {quoted(strangers[0])}", table.file)
    if missing := [node for node in parsed.nodes if node not in places]:
        why = f"; line {doubtful[0]} has no usable coordinates" if doubtful else ""
        nodes = counted(len(missing), "node")
        warn(f"no position for {nodes}, such as {quoted(missing[0])}{why}", table.file)


def _find_columns(table: Table, parsed: ParsedNetwork) -> _Columns | None:
    """The names are in the column that holds most nodes, though never in a link's end."""
    finder = parsed.finder()
    for index, (_, titles) in enumerate(table.rows[:HEADER_WITHIN]):
        keys = list(map(header_key, titles[:200]))
        rows = table.rows[index + 1 :]
        for axes in (_DEGREES, _PLANE):
            x, y = (
                [c for c, k in enumerate(keys) if re.fullmatch(f"({a}){_UNIT}", k)] for a in axes
            )
            ends = [column for side in end_columns(titles) or () for column in side]
            known = {
                column: len({finder.find(row.cells[column]) for row in rows} - {None})
                for column in range(len(keys))
                if len(x) == len(y) == 1 and column not in (*x, *y, *ends)
            }
            if any(known.values()):
                name = max(known, key=lambda c: (known[c], bool(_NAMES.search(keys[c]))))
                return _Columns(name, x[0], y[0], axes is _DEGREES, rows)
    return None


def _number(text: str) -> float | None:
    """Such as -3.7, 52,52, 13.4° E or 48° 8' 14" N."""
    with suppress(ValueError):
        return number if abs(number := float(text)) < 1e300 else None
    if not (found := _ANGLE.fullmatch(" ".join(text.upper().replace("−", "-").split()))):
        return None
    before, *parts, after = found.groups()
    degrees: float = sum(
        float(p.replace(",", ".")) / 60**place for place, p in enumerate(parts) if p
    )
    return -degrees if {before, after} & set("-SW") else degrees
