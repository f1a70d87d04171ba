"""Channels that are in use: a result file, a plan's workbook or CSV, or a row for each channel."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...limits import MAX_WAVELENGTHS
from ...problem.earlier_plans import Plan
from ...problem.labels import Label
from ..columns.assignment import Columns
from ..columns.header_row import columns_of
from ..columns.quantities import FIRST_SLOT, SOURCE, TARGET
from ..networks.detect import read_table
from ..tables.headers import end_columns
from ..tables.listing import Listing
from ..tables.workbook import is_workbook
from ..text.csv_text import unguarded
from ..text.decoding import ReadOptions, read_bytes
from .lightpath_columns import LIT, places_in
from .lightpath_csv import lightpaths_in
from .result_file import read_result
from .workbook import parse_workbook

NodeOf = Callable[[Label], Label]  # the label that a name in the file stands for


def read_lit(path: Path, options: ReadOptions, node: NodeOf) -> tuple[Plan, list[str]]:
    """The plan, and how its columns were read."""
    content = read_bytes(path)
    stored = parse_workbook(content, path, options, LIT) if is_workbook(content, path) else None
    if stored or (table := read_table(path, options.encoding, ("lit",))) is None:
        file = stored or read_result(path, options, LIT)
        found = file.listed
        lit_from = file.lit_from
    else:
        columns = columns_of(table, LIT, options)
        if (listed := lightpaths_in(columns)) is None:
            with columns.naming_rows():
                return _channels(columns, node, path), columns.account()
        found = listed
        lit_from = None
    lightpaths = [each._replace(path=tuple(map(node, each.path))) for each in found.solution]
    plan = Plan(
        lightpaths, found.rules, lit_from, path, found.is_flex, options.slots_per_wavelength
    )
    return plan, list(found.read_as)


def _channels(columns: Columns, node: NodeOf, path: Path) -> Plan:
    """A row closes one channel, or as many as its width says."""
    listing = _with_its_ends(columns)
    if not listing.header and len(listing.rows[0].cells) == 3 and not columns.has(FIRST_SLOT):
        columns.take(FIRST_SLOT, 2)
    firsts, widths, is_flex = places_in(columns)
    channels = [
        (*(node(unguarded(end)) for end in listing.ends(row)), first + slot)
        for row, first, width in zip(listing.rows, firsts, widths or [1] * len(firsts), strict=True)
        for slot in range(min(width, MAX_WAVELENGTHS + 1))
    ]
    return Plan(channels, None, None, path, is_flex, columns.options.slots_per_wavelength)


def _with_its_ends(columns: Columns) -> Listing:
    listing = columns.listing
    usual = (end_columns(listing.header) or ([], [])) if listing.header else ([0], [1])
    ends = []
    for end, named in zip((SOURCE, TARGET), usual, strict=True):
        column = columns.find(end)
        if column is None and len(named) == 1 and named[0] in columns.unread():
            column = columns.take(end, named[0])
        if column is None:
            raise columns.missing(end)
        ends.append(column)
    return replace(listing, source=ends[0], target=ends[1])
