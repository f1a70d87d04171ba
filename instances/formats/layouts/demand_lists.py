"""From a listing to demands, with their counts, ids, rates, values and modes."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from itertools import repeat

from ...errors import InputError, quoted, warn
from ...limits import MAX_DEMANDS
from ...problem.demands import Mode
from ..columns.amounts import (
    blank_refusal,
    find_widths,
    rates_in,
    reaches_in,
    refusal,
    volumes_in,
    widths_in,
)
from ..columns.assignment import Columns, TableKind
from ..columns.quantities import COUNT, ID, LENGTH, PRIORITY, RATE, REACH, VALUE, VOLUME, WIDTH
from ..columns.read_options import ReadOptions
from ..columns.units import Dimension
from ..parsed.traffic import DemandLine, Traffic
from ..tables.headers import could_matter, header_key, names_a_row
from ..tables.listing import Listing
from ..text.volumes import Volume
from .count_column import count_on_a_fixed_grid, numbers_the_rows

DEMANDS = TableKind(
    "demands",
    quantities=(COUNT, WIDTH, REACH, RATE, VALUE, PRIORITY, ID),
    options={
        COUNT: "count_column",
        WIDTH: "slots_column",
        REACH: "reach_column",
        RATE: "rate_column",
        VALUE: "value_column",
        PRIORITY: "priority_column",
    },
)
_LEAST_LINE_RATE = 10  # Gb/s
_RANK = re.compile(r"(?i)(?:p|prio|priority)? ?([0-9]{1,6})(?:[.,]0+)?")
_NAMES_AN_END = re.compile(r"source|src|target|dest|dst|from|^to|site|node")


def read_demand_list(listing: Listing, layout: str, options: ReadOptions) -> Traffic:
    listing.take()
    if not listing.rows:
        raise InputError("the table has a header but no demands", listing.table.file)
    columns = Columns(listing, DEMANDS, options)
    for quantity in DEMANDS.quantities:
        columns.stated(quantity)
    with columns.naming_rows():
        if options.is_flex:
            _assign_on_a_flex_grid(columns)
        else:
            _assign_on_a_fixed_grid(columns)
        _warn_of_unread(columns)
        traffic = _traffic(columns)
    words = [f"{listing.table.format} {layout}"]
    if columns.column_of(COUNT) is None:
        words.append("one request a row")
    traffic.layout = ", ".join([*words, *columns.account()])
    return traffic


def _assign_on_a_flex_grid(columns: Columns) -> None:
    """A bit rate is never a count here."""
    has_modulations = columns.options.has_modulations
    if has_modulations:
        columns.find(RATE, partial(rates_in, columns))
        for column in columns.named(WIDTH):
            name = columns.listing.name_of(column)
            warn(f"ignored {name}, as the modulations give the widths", columns.listing.table.file)
            columns.dismiss(column)
    else:
        find_widths(columns)
        _take_rates_to_show(columns, columns.named(RATE))
    columns.find(REACH, partial(reaches_in, columns))
    _set_ids_aside(columns)
    columns.find(COUNT)
    _take_names(columns)
    for column in columns.unread():
        if _names_a_worth(columns, column):
            _warn_of_values(columns, column)
            columns.dismiss(column)
    columns.ask_about(RATE if has_modulations else WIDTH, REACH, COUNT)
    is_unsettled = not (has_modulations or columns.is_stated(WIDTH) or columns.options.widths)
    if is_unsettled and columns.column_of(WIDTH) is None and (unread := columns.unread_numbers()):
        raise columns.question(unread[0], [WIDTH])


def _assign_on_a_fixed_grid(columns: Columns) -> None:
    """Widths and reaches are read only if the user says so, and rates only as counts."""
    _set_ids_aside(columns)
    try:
        _ask_about_modes(columns)
    except InputError as doubt:
        if not columns.is_stated(COUNT):
            raise
        # Such a command gave a result in earlier releases, and so it still does.
        warn(f"read with no widths or reaches, though {doubt.cause}", doubt.file)
    if not columns.is_stated(COUNT) and (count := count_on_a_fixed_grid(columns)) is not None:
        columns.take(COUNT, count)
    sure_rates = [c for c in columns.named(RATE, but_for=[COUNT]) if columns.unit_in_use(c)]
    _take_rates_to_show(columns, sorted(sure_rates, key=lambda c: c != columns.column_of(COUNT)))
    _take_names(columns)


def _ask_about_modes(columns: Columns) -> None:
    listing = columns.listing
    named = columns.named(WIDTH)
    widths = [column for column in columns.unread_numbers() if column in named]
    if widths and not columns.is_stated(WIDTH):
        doubt = f"{listing.name_of(widths[0])} gives widths, which a fixed grid does not have"
        ignore = columns.option(widths[0], "ignore")
        raise InputError(f"{doubt}; pass --flex-grid or {ignore}", listing.table.file)
    columns.ask_about(WIDTH, REACH, with_stand_ins=False)


def _take_rates_to_show(columns: Columns, candidates: list[int]) -> None:
    """Take Gb/s for a plan's workbook. They change no result, so any such column will do."""
    if candidates and not columns.is_stated(RATE):
        columns.take(RATE, candidates[0])
        columns.dismiss(*candidates[1:])


def _set_ids_aside(columns: Columns) -> None:
    listing = columns.listing
    unread = columns.unread_numbers()
    columns.dismiss(*(column for column in unread if numbers_the_rows(columns, column)))
    if listing.header:
        last_named = max(column for column, title in enumerate(listing.header) if title)
        if beyond := [column for column in unread if column > last_named]:
            line = next(row.line for row in listing.rows if row.cells[beyond[0]])
            fault = "this row has more cells than the header; name that column, or quote a comma"
            raise InputError(fault, listing.table.file, line)


def _take_names(columns: Columns) -> None:
    """Take the demands' ids from the column that tells most rows apart."""
    listing = columns.listing

    def could_be_ids(column: int) -> bool:
        title = listing.title(column)
        if not listing.header:
            return column < listing.source
        is_named = columns.is_an_id(column) or names_a_row(title)
        return is_named and not _NAMES_AN_END.search(header_key(title))

    others = [column for column in listing.other_columns() if column != columns.column_of(COUNT)]
    ids = list(filter(could_be_ids, others))
    if ids and not columns.is_stated(ID):
        best = max(ids, key=lambda column: len(set(listing.column(column))))
        is_in_doubt = best in columns.unread_numbers() and VOLUME.is_named_by(columns.heading(best))
        if not is_in_doubt:
            columns.take(ID, best)


def _names_a_worth(columns: Columns, column: int) -> bool:
    return VALUE.has_the_name(columns.heading(column)) or _seems_ranks(columns, column)


def _seems_ranks(columns: Columns, column: int) -> bool:
    cells = set(columns.listing.column(column)) - {""}
    return PRIORITY.has_the_name(columns.heading(column)) and all(map(_RANK.fullmatch, cells))


def _warn_of_values(columns: Columns, column: int) -> None:
    meant = PRIORITY if _seems_ranks(columns, column) else VALUE
    if columns.is_stated(meant):
        return
    name = columns.listing.name_of(column)
    deed = "counted requests by" if column == columns.column_of(COUNT) else "ignored"
    meaning = "1 is to be served first" if meant is PRIORITY else "it is what each request brings"
    hint = f"if {meaning}, pass {columns.option_for(meant, column)}"
    warn(f"{deed} {name}; {hint}", columns.listing.table.file)


def _question_ranks_as_values(columns: Columns, column: int) -> None:
    if _seems_ranks(columns, column):
        doubt = f"took {columns.listing.name_of(column)} as values, so the highest count most"
        hint = f"if 1 is to be served first, pass {columns.option_for(PRIORITY, column)} instead"
        warn(f"{doubt}; {hint}", columns.listing.table.file)


def _warn_of_unread(columns: Columns) -> None:
    """Warn of the columns that were not read, but that a user may expect to matter."""
    listing = columns.listing
    is_count_stated = columns.is_stated(COUNT)
    for column in columns.unread(but_for=[] if is_count_stated else [COUNT]):
        name = listing.name_of(column)
        heading = columns.heading(column)
        if _names_a_worth(columns, column):
            _warn_of_values(columns, column)
        elif column == columns.column_of(COUNT) or is_count_stated:
            continue
        elif LENGTH.is_named_by(heading) and columns.column_of(REACH) is None:
            hint = f"if it is each row's reach, pass {columns.option_for(REACH, column)}"
            warn(f"ignored {name}; {hint}", listing.table.file)
        elif could_matter(listing.title(column)):
            warn(f"ignored {name}; {columns.option(column, 'ignore')} confirms", listing.table.file)


def _traffic(columns: Columns) -> Traffic:
    listing = columns.listing
    traffic = _counted(columns)
    traffic.is_list = True
    if (ids := columns.column_of(ID)) is not None:
        traffic.names = listing.column(ids)
    if (values := columns.column_of(VALUE)) is not None:
        traffic.values = [*volumes_in(columns, values, VALUE)]
        _question_ranks_as_values(columns, values)
    if (ranks := columns.column_of(PRIORITY)) is not None:
        traffic.ranks = _ranks(columns, ranks)
    if (rates := columns.column_of(RATE)) is not None:
        traffic.states_rate_unit = columns.unit_in_use(rates) is not None
        if columns.options.has_modulations or columns.is_stated(RATE):
            traffic.gbps = rates_in(columns, rates)
        else:
            with suppress(InputError):
                traffic.gbps = rates_in(columns, rates, may_be_blank=True)
    traffic.modes = _modes(columns)
    traffic.has_widths = columns.column_of(WIDTH) is not None
    if listing.header and len(listing.rows) <= MAX_DEMANDS:
        titled = filter(listing.title, columns.not_taken())
        traffic.others = {listing.title(column): listing.column(column) for column in titled}
    return traffic


def _ranks(columns: Columns, column: int) -> list[int]:
    ranks = []
    for text in columns.listing.column(column):
        if not text:
            raise blank_refusal(columns, column, PRIORITY)
        if not (found := _RANK.fullmatch(text)):
            fault = f"a rank is a whole number, with 1 first, and {quoted(text)} is none"
            raise refusal(columns, column, text, fault)
        ranks.append(int(found[1]))
    return ranks


def _counted(columns: Columns) -> Traffic:
    listing = columns.listing
    column = columns.column_of(COUNT)
    if column is None:
        return Traffic(listing.table.file, _lines(listing, repeat(1)))
    are_rates = columns.cells_are_in(column, Dimension.BIT_RATE)
    volumes = volumes_in(columns, column, VOLUME if are_rates else COUNT)
    demands = _lines(listing, volumes)
    is_in_a_rate = RATE.is_named_by(columns.heading(column)) and bool(columns.unit_in_use(column))
    seems_volumes = is_in_a_rate and max(volumes) >= _LEAST_LINE_RATE
    return Traffic(listing.table.file, demands, is_rate=are_rates, seems_volumes=seems_volumes)


def _lines(listing: Listing, volumes: Iterable[Volume]) -> list[DemandLine]:
    rows = zip(listing.rows, map(listing.ends, listing.rows), volumes, strict=False)
    return [DemandLine(source, target, volume, row.line) for row, (source, target), volume in rows]


def _modes(columns: Columns) -> list[tuple[Mode, ...]]:
    width_column = columns.column_of(WIDTH)
    reach_column = columns.column_of(REACH)
    if width_column is None and reach_column is None:
        return []
    rows = len(columns.listing.rows)
    widths = [1] * rows if width_column is None else widths_in(columns, width_column)
    reaches = [None] * rows if reach_column is None else reaches_in(columns, reach_column)
    return [(Mode(slots, reach),) for slots, reach in zip(widths, reaches, strict=True)]
