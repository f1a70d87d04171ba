"""Lightpaths as a table, with a row for each."""

import re
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any

from ...errors import InputError, quoted
from ...explanations.lengths import route_lengths
from ...limits import MAX_REQUESTS
from ...problem.instance import Instance
from ...problem.labels import Label
from ...problem.rules import has_detailed_demands
from ...problem.solution import Lightpath, Solution, names_fibres
from ..columns.amounts import whole_numbers_in
from ..columns.assignment import Columns, TableKind
from ..columns.header_row import columns_of
from ..columns.quantities import DEMAND, DIRECTIONS, FIBRES, PATH
from ..columns.read_options import ReadOptions
from ..tables.cells import whole_number
from ..tables.delimited import parse_delimited
from ..tables.headers import end_columns
from ..text.csv_text import format_csv, unguarded
from .lightpath_columns import LIT, places_in
from .stored_plan import Rules, StoredPlan

_JOINT = " > "  # within a name, it is written " \> "
DEMAND_ID = "demand id"
_COLUMNS = ("lightpath", "source", "target", "wavelength", "hops", "path", "directions", "km")


def format_lightpaths(
    solution: Solution, rules: Rules, instance: Instance | None, ids: Sequence[str]
) -> str:
    """The km are blank where they are not known. `ids` has each one's demand, if they have ids."""
    columns = list(_COLUMNS)
    if has_detailed_demands(rules):
        columns += ["slots", "demand"]
    if names_fibres(solution):
        columns.append("fibres")
    if any(ids):
        columns.append(DEMAND_ID)
    km = route_lengths(instance, solution)
    rows = (
        {
            "lightpath": number,
            "source": each.path[0],
            "target": each.path[-1],
            "wavelength": each.wavelength,
            "hops": len(each.path) - 1,
            "path": route_in_words(each.path),
            "directions": 2 if rules.get("bidirectional") else 1,
            "km": km[number],
            "slots": each.slots,
            "demand": each.demand,
            "fibres": fibres_in_words(each),
            DEMAND_ID: ids[number] if ids else None,
        }
        for number, each in enumerate(solution)
    )
    return format_csv([columns, *([row[column] for column in columns] for row in rows)])


def fibres_in_words(lightpath: Lightpath) -> str | None:
    return None if lightpath.fibres is None else _JOINT.join(map(str, lightpath.fibres))


def route_in_words(path: Iterable[Label]) -> str:
    return _JOINT.join(re.sub(r"(?<!\S)>(?!\S)", r"\\>", str(node)) for node in path)


def parse_lightpaths(text: str, file: object, options: ReadOptions, kind: TableKind) -> StoredPlan:
    columns = columns_of(parse_delimited(text, file, MAX_REQUESTS), kind, options)
    if (found := lightpaths_in(columns)) is None:
        expected = (
            "expected JSON with `lightpaths`, or a table with the columns path and wavelength"
        )
        raise InputError(f"{expected}, but {columns.missing(PATH).cause}", file)
    return found


def lightpaths_in(columns: Columns) -> StoredPlan | None:
    """None if no column has paths."""
    if (path_column := _path_column(columns)) is None:
        return None
    listing = columns.listing
    paths = list(map(_nodes, listing.column(path_column)))
    ids = _under(columns, DEMAND_ID)
    with columns.naming_rows():
        rules = _rules(columns)
        demands = _demands(columns)
        fibres = _fibres(columns, paths)
        firsts, widths, is_flex = places_in(columns)
    solution = Solution(map(Lightpath, paths, firsts, widths or repeat(1), demands, fibres))
    is_flex = False if widths is None else is_flex
    read_as = () if _is_ours(listing.header or []) else tuple(columns.account())
    ids = [unguarded(text) for text in ids]
    return StoredPlan(solution, rules, is_flex, read_as, ids=ids, labels=_labels(columns))


def _under(columns: Columns, heading: str) -> list[str]:
    """The cells under one of our own headings, if the table has it."""
    header = columns.listing.header or []
    return columns.listing.column(header.index(heading)) if heading in header else []


def _labels(columns: Columns) -> list[str]:
    """The table's own numbers, which outlast sorting and deleting. A sheet adds its rows."""
    listing = columns.listing
    numbers = _under(columns, "lightpath") or [""] * len(listing.rows)
    labels = [own or str(place) for place, own in enumerate(numbers)]
    if not listing.table.format.startswith("xls"):
        return labels
    return [f"{label} (row {row.line})" for label, row in zip(labels, listing.rows, strict=True)]


def _is_ours(header: list[str]) -> bool:
    has_no_more = set(header) <= {*_COLUMNS, "slots", "demand", "fibres", DEMAND_ID}
    return has_no_more and header[: len(_COLUMNS)] == list(_COLUMNS)


def _path_column(columns: Columns) -> int | None:
    """Beside two ends, a column called path that has no routes only names them."""
    if columns.is_stated(PATH):
        return columns.stated(PATH)
    listing = columns.listing
    with_routes = [
        column
        for column in columns.unread()
        if any(_JOINT in row.cells[column] for row in listing.rows[:100])
        and not FIBRES.is_named_by(columns.heading(column))
    ]
    named = columns.named(PATH)
    if columns.kind is LIT and listing.rows and end_columns(listing.header or []):
        named = [column for column in named if column in with_routes]
    found = named or with_routes
    return columns.take(PATH, found[0]) if named or len(found) == 1 else None


def _rules(columns: Columns) -> Rules | None:
    if (column := columns.find(DIRECTIONS)) is None:
        return None
    directions = set(whole_numbers_in(columns, column, DIRECTIONS))
    if not (directions <= {1} or directions == {2}):
        fault = f"`directions` must be 1 in all rows or 2 in all, not {quoted(sorted(directions))}"
        raise InputError(fault, columns.listing.table.file)
    return {"bidirectional": True} if directions == {2} else {}


def _demands(columns: Columns) -> Iterable[int | None]:
    """One that is no number is the user's own remark."""
    column = columns.find(DEMAND)
    return repeat(None) if column is None else map(whole_number, columns.listing.column(column))


def _fibres(columns: Columns, paths: list[tuple[str, ...]]) -> Iterable[Any]:
    """A column of that name is the user's own, unless it has a number for each hop."""
    for column in columns.named(FIBRES):
        cells = columns.listing.column(column)
        fibres = [tuple(map(whole_number, _nodes(cell))) if cell else None for cell in cells]
        named = [(own, path) for own, path in zip(fibres, paths, strict=True) if own]
        if all(None not in own and len(own) == len(path) - 1 for own, path in named):
            columns.take(FIBRES, column)
            return fibres
    return repeat(None)


def _nodes(path: str) -> tuple[str, ...]:
    nodes = re.split(r"\s>\s", unguarded(path))
    return tuple(re.sub(r"(?<!\S)\\>(?!\S)", ">", node).strip() for node in nodes)
