"""Channels that are in use: a result file, a plan's workbook or CSV, or a row for each channel."""

from collections.abc import Callable
from dataclasses import replace
from itertools import repeat
from pathlib import Path

from ...limits import MAX_WAVELENGTHS
from ...problem.earlier_plans import Plan
from ...problem.labels import Label
from ..columns.assignment import Columns
from ..columns.header_row import columns_of
from ..columns.quantities import FIRST_SLOT, SOURCE, TARGET
from ..columns.read_options import ReadOptions
from ..tables.files import read_table
from ..tables.headers import end_columns
from ..tables.listing import Listing
from ..tables.workbook import is_workbook
from ..text.csv_text import unguarded
from ..text.decoding import read_bytes
from .lightpath_columns import LIT, places_in
from .lightpath_csv import lightpaths_in
from .reading import read_plan
from .stored_plan import StoredPlan
from .workbook import parse_workbook

NodeOf = Callable[[Label], Label]  # the label that a name in the file stands for


def read_lit(path: Path, options: ReadOptions, node: NodeOf) -> tuple[Plan, list[str]]:
    """The plan, and how its columns were read."""
    stored = _plan_or_table(path, options)
    if isinstance(stored, Columns):
        with stored.naming_rows():
            return _channels(stored, node, path), stored.account()
    plan = Plan(
        [each._replace(path=tuple(map(node, each.path))) for each in stored.solution],
        rules=stored.rules,
        lit_from=stored.lit_from,
        file=path,
        is_flex=stored.is_flex,
        slots_per_wavelength=options.slots_per_wavelength,
    )
    return plan, list(stored.read_as)


def _plan_or_table(path: Path, options: ReadOptions) -> StoredPlan | Columns:
    """A table that has no paths lists channels."""
    content = read_bytes(path)
    if is_workbook(content, path) and (plan := parse_workbook(content, path, options, LIT)):
        return plan
    if (table := read_table(path, options.encoding, ("lit",))) is None:
        return read_plan(path, options, LIT)
    columns = columns_of(table, LIT, options)
    return lightpaths_in(columns) or columns


def _channels(columns: Columns, node: NodeOf, path: Path) -> Plan:
    """A row closes one channel, or as many as its width says."""
    listing = _with_its_ends(columns)
    if not listing.header and len(listing.rows[0].cells) == 3 and not columns.has(FIRST_SLOT):
        columns.take(FIRST_SLOT, 2)
    firsts, widths, is_flex = places_in(columns)
    channels = []
    for row, first, width in zip(listing.rows, firsts, widths or repeat(1), strict=False):
        tail, head = (node(unguarded(end)) for end in listing.ends(row))
        channels += [(tail, head, first + slot) for slot in range(min(width, MAX_WAVELENGTHS + 1))]
    slots = columns.options.slots_per_wavelength
    return Plan(channels, file=path, is_flex=is_flex, slots_per_wavelength=slots)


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
