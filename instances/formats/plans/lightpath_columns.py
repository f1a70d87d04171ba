"""Where in the band a table's rows lie: its lightpaths, or its lit channels."""

from typing import NamedTuple

from ...errors import InputError, warn
from ..columns.amounts import check_grid, find_widths, whole_numbers_in, widths_in
from ..columns.assignment import Columns, TableKind
from ..columns.headings import heading_of
from ..columns.quantities import (
    COUNT,
    DEMAND,
    DIRECTIONS,
    FIRST_SLOT,
    ID,
    LAST_SLOT,
    PATH,
    SOURCE,
    TARGET,
    WIDTH,
)
from ..columns.units import Dimension
from ..tables.listing import counts_up

_OF_A_PLAN = (PATH, FIRST_SLOT, WIDTH, LAST_SLOT, DIRECTIONS, DEMAND, ID)
PLAN = TableKind("plan", _OF_A_PLAN)
LIT = TableKind("lit", (*_OF_A_PLAN, SOURCE, TARGET))


class Places(NamedTuple):
    firsts: list[int]
    widths: list[int] | None  # None if the table has none
    is_flex: bool | None  # None if it could be for either grid


def places_in(columns: Columns) -> Places:
    first_column = take_first_slots(columns)
    is_flex_wanted = columns.options.is_flex
    if is_flex_wanted:
        check_grid(columns, first_column)
    firsts = whole_numbers_in(columns, first_column, FIRST_SLOT)
    widths = widths_beside(columns, firsts)
    counts_slots = WIDTH.is_hinted_by(columns.heading(first_column))
    is_flex = max(widths or [1]) > 1 or bool(counts_slots and is_flex_wanted)
    return Places(firsts, widths, is_flex or None)


def take_first_slots(columns: Columns) -> int:
    """Of several such columns, the one with our own heading."""
    column = columns.column_of(FIRST_SLOT)
    named = columns.named(FIRST_SLOT)
    ours = [each for each in named if columns.heading(each).name == "wavelength"]
    if column is None and ours and not columns.is_stated(FIRST_SLOT):
        column = columns.take(FIRST_SLOT, ours[0])
    if column is None:
        column = columns.find(FIRST_SLOT, columns.listing.column)
    if column is None:
        raise columns.missing(FIRST_SLOT)
    for other in set(named).intersection(columns.named(WIDTH)):  # as "slot" is
        if _needs_widths(columns) and not columns.is_stated(WIDTH):
            raise columns.question(other, [WIDTH])
        columns.dismiss(other)
    return column


def widths_beside(columns: Columns, firsts: list[int]) -> list[int] | None:
    widths = _widths(columns, firsts)
    if _needs_widths(columns):
        _ask_about_widths(columns, has_widths=widths is not None)
    return widths


def _needs_widths(columns: Columns) -> bool:
    """A plan that is verified on a fixed grid does not."""
    return bool(columns.options.is_flex) or columns.kind is LIT


def _widths(columns: Columns, firsts: list[int]) -> list[int] | None:
    """From a column of widths, or else of last slots."""
    listing = columns.listing
    if columns.kind is PLAN and columns.options.is_flex is False:
        _dismiss_channel_spacing(columns)
    width_column = find_widths(columns)
    last_column = columns.find(LAST_SLOT, listing.column)
    widths = None if width_column is None else widths_in(columns, width_column)
    if last_column is None:
        return widths
    lasts = whole_numbers_in(columns, last_column, LAST_SLOT)
    spans = [last - first + 1 for first, last in zip(firsts, lasts, strict=True)]
    name = listing.name_of(last_column)
    for row, span, width in zip(listing.rows, spans, widths or spans, strict=True):
        if span != width:
            doubt = f"on line {row.line}, {name} does not go with the width"
            warn(f"{doubt}; took the widths, and ignored {name}", listing.table.file)
            break
        if span < 1:
            raise InputError(f"{name} lies before the first slot", listing.table.file, row.line)
    return widths or spans


def _dismiss_channel_spacing(columns: Columns) -> None:
    """On a fixed grid a lightpath takes one wavelength, of however many GHz."""
    for column in columns.named(WIDTH):
        unit = columns.unit_in_use(column)
        if unit and unit.dimension is Dimension.FREQUENCY:
            columns.dismiss(column)


def _ask_about_widths(columns: Columns, has_widths: bool) -> None:
    columns.ask_about(WIDTH, with_stand_ins=False)
    if has_widths:
        return
    columns.ask_about(LAST_SLOT, with_stand_ins=False)
    for column in columns.unread_numbers():
        cells = columns.listing.column(column)
        are_ids = len(cells) > 1 and counts_up(cells)
        is_vague = columns.heading(column) == heading_of("bandwidth")
        if is_vague or (columns.could_hold(column, COUNT) and not are_ids):
            raise columns.question(column, [WIDTH])
