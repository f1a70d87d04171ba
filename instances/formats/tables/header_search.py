"""Where a listing's header and its two ends are."""

from dataclasses import replace

from ...errors import InputError, counted, nearest, quoted
from .cells import Misfit, Row, Table, filled, looks_numeric
from .headers import HEADER_WITHIN, end_columns, names_a_total
from .listing import Listing

_CONNECTORS = ("-", "--", "->", "<->", "→", "↔", "–", "=>", ":")


def find_listing(
    table: Table, ends: str | None = None, header: bool | None = None, is_data: bool | None = None
) -> Listing | None:
    """Its ends are those that the user or a header names, or else the first two columns.

    `is_data` says whether its first row names known nodes, if any are known.
    """
    wanted = [end.strip().casefold() for end in ends.split(",")] if ends else []
    titles = {end for end in wanted if not end.isdecimal()}
    listing = _under_header(table, titles, bool(ends)) or _without_names(table, header, is_data)
    if not (listing and ends):
        return listing
    source, target = (_column_called(end, listing) for end in wanted)
    if source == target or not (chosen := listing.between(source, target)):
        raise InputError(f"the ends {quoted(ends)} are not two of its columns", table.file)
    return replace(chosen, is_named=True)


def _column_called(wanted: str, listing: Listing) -> int:
    """By its number, or else by its title."""
    top = listing.table.rows[0].cells
    titles = [title.casefold() for title in listing.header or ()][: len(top)]
    numbers = [str(column + 1) for column in range(len(top))]
    if titles.count(wanted) > 1 or wanted not in (*numbers, *titles):
        fault = f"no single column is {quoted(wanted)}{nearest(wanted, top)}"
        raise InputError(fault, listing.table.file)
    return numbers.index(wanted) if wanted in numbers else titles.index(wanted)


def _under_header(table: Table, titles: set[str], has_ends: bool) -> Listing | None:
    """The listing, if a row near the top has these titles, or else names that we know."""
    for index, (line, cells) in enumerate(table.rows[:HEADER_WITHIN]):
        if not (ends := _ends_named_by(cells, titles)):
            continue
        sources, targets = ends
        rows = [row for row in table.rows[index + 1 :] if row.cells != cells]
        listing = Listing(table, cells, sources[0], targets[0], rows, is_named=True)
        if not _heads_its_columns(listing, index):
            continue
        if not titles and _is_a_link(table.rows[index], listing, table.rows[:index]):
            continue
        if len(sources + targets) > 2 and not has_ends:
            names = ", ".join(repr(cells[column]) for column in sorted(sources + targets))
            fault = f"{names} could all be an end; name two with --ends, or with --demands-ends"
            raise InputError(fault, table.file, line)
        return _tidied(listing, index)
    return None


def _ends_named_by(cells: list[str], titles: set[str]) -> tuple[list[int], list[int]] | None:
    """Where the user gave titles, any two columns will do for now."""
    if not titles:
        return end_columns(cells)
    has_titles = len(cells) > 1 and titles <= {cell.casefold() for cell in cells}
    return ([0], [1]) if has_titles else None


def _heads_its_columns(listing: Listing, index: int) -> bool:
    if not listing.rows:
        return index <= 1  # or else it is a legend below the table
    # Between spaces, names that have spaces themselves do not stand above their columns.
    is_wider = listing.table.delimiter == " " and not any(row.cells[-1] for row in listing.rows)
    return not (is_wider and max(listing.source, listing.target) > 1)


def _is_a_link(header: Row, listing: Listing, above: list[Row]) -> bool:
    """Nodes may happen to be called "s" and "t", or "Node 1" and "Node 2"."""
    ends = listing.source, listing.target
    names = header.cells[listing.source], header.cells[listing.target]
    known = listing.names | {row.cells[end] for row in above for end in ends}
    is_repeated_header = len(names[0]) > 2 and names[0] in known and names in listing.pairs
    return not known.isdisjoint(names) and not is_repeated_header


def _tidied(listing: Listing, index: int) -> Listing:
    """Without a last row of totals, and with a warning of the rows that it skips."""
    every = listing.table.rows
    rows = listing.rows
    above = [
        row for row in every[:index] if row.cells[listing.source] and row.cells[listing.target]
    ]
    if above:
        line = every[index].line
        listing.skipped.append(f"skipped {counted(len(above), 'row')} above line {line}")
    if repeats := len(every) - index - 1 - len(rows):
        listing.skipped.append(f"skipped {counted(repeats, 'repeat')} of the header")
    has_totals = rows and not rows[-1].cells[listing.target] and names_a_total(filled(rows[-1])[0])
    return replace(listing, rows=rows[:-1] if has_totals else rows)


def _without_names(table: Table, header: bool | None, is_data: bool | None) -> Listing | None:
    """Below any title, and any header whose names we do not know."""
    if (start := _title_rows(table.rows)) == len(table.rows):
        return None
    rows = _without_connectors(table.part(table.rows[start:]).rows if start else table.rows)
    skipped = [f"skipped {counted(start, 'title row')}"] if start else []
    line, first = rows[0]
    if is_data is None:
        is_data = _starts_with_data(rows)
    has_title = _has_a_title(rows)
    if header is False or (is_data and not has_title):
        return Listing(table, None, 0, 1, rows, skipped)
    listing = Listing(table, first, 0, 1, rows[1:], skipped)
    if is_data and not header:
        skipped.append(f"read line {line} as a header; if it is not, pass --no-header")
    elif not (header or has_title):
        doubt = f"cannot tell whether {quoted(', '.join(first))} is a header or data"
        listing.doubt = Misfit(f"{doubt}; pass --header or --no-header", table.file, line)
    return listing


def _without_connectors(rows: list[Row]) -> list[Row]:
    """Such as the arrow in "A -> B"."""
    if len(rows[0].cells) > 2 and all(row.cells[1] in _CONNECTORS for row in rows):
        return [Row(line, [cells[0], *cells[2:]]) for line, cells in rows]
    return rows


def _starts_with_data(rows: list[Row]) -> bool:
    """The first row has numbers, or words that come again."""
    first = rows[0].cells
    words = {cell for cell in first if cell and not looks_numeric(cell)}
    recurs = any(not words.isdisjoint(row.cells) for row in rows[1:])
    return recurs or sum(map(looks_numeric, first[:3])) > 1


def _has_a_title(rows: list[Row]) -> bool:
    """Text at the top of a column of numbers is a title, whatever else it may be."""
    if len(rows) < 3 or any(map(looks_numeric, rows[0].cells)):
        return False
    columns = zip(*(row.cells for row in rows[:4]), strict=True)
    return any(title and all(map(looks_numeric, below)) for title, *below in columns)


def _title_rows(rows: list[Row]) -> int:
    """A title is one cell of text, or any words above rows of numbers of another width."""
    last = filled(rows[-1])
    is_numbers = len(last) > 1 and all(map(looks_numeric, last))
    for index, row in enumerate(rows):
        words = filled(row)
        is_prose = is_numbers and len(words) != len(last) and not any(map(looks_numeric, words[:2]))
        is_one_text = len(words) == 1 and not looks_numeric(words[0])
        if not (is_prose or is_one_text):
            has_two_columns = any(len(filled(each)) > 1 for each in rows)
            return index if has_two_columns else len(rows)
    return len(rows)
