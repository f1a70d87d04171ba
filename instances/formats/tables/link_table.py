"""A table of links: one row for each."""

from collections import Counter

from ...errors import InputError, quoted, warn
from ...limits import MAX_ARCS, check_size
from ..parsed import ParsedNetwork
from ..text import ReadOptions
from .cells import (
    Listing,
    Row,
    Table,
    header_key,
    named_listing,
    positional_listing,
    without_title,
)
from .demand_table import COUNT_NAMES
from .numbers import looks_numeric, parse_numbers


def parse_link_table(table: Table, name: str, options: ReadOptions) -> ParsedNetwork:
    listing = named_listing(table) or _unnamed_listing(table, options)
    if not listing.rows:
        raise InputError("the table has a header but no links", table.file)
    parsed = ParsedNetwork(table.file, name, f"{table.format} link list")
    fibres = _fibres_by_row(listing, table, options, parsed)
    check_size(sum(fibres), MAX_ARCS, "links", table.file)
    for row, count in zip(listing.rows, fibres, strict=True):
        ends = listing.ends(row)
        for node in ends:
            if node not in parsed.nodes:
                parsed.add_node(node, row.line)
        parsed.links += [ends] * count
    twins = Counter(parsed.links) == Counter((head, tail) for tail, head in parsed.links)
    if twins and options.directed is None:
        warn(
            "every link is listed in both directions, and each row was read as a fibre each way; "
            "pass --directed if a row is one fibre, or --undirected to confirm",
            table.file,
        )
    spellings = Counter(str(node).casefold() for node in parsed.nodes)
    if alike := [quoted(node) for node in parsed.nodes if spellings[str(node).casefold()] > 1]:
        warn(f"{', '.join(alike[:4])} differ only in case and are separate nodes", table.file)
    return parsed


def _unnamed_listing(table: Table, options: ReadOptions) -> Listing:
    rows = without_title(table)
    first = rows[0].cells
    if len(first) > 2 and _is_matrix(rows):
        message = "this looks like a matrix; a network is a list of links (source, target)"
        raise InputError(message, table.file, rows[0].line)
    later = {cell for row in rows[1:] for cell in row.cells[:2]}
    is_data = bool(later.intersection(first[:2])) or all(map(looks_numeric, first[:2]))
    if len(first) > 2 and options.header is None and len({r.cells[0] for r in rows}) == len(rows):
        seconds, thirds = ({row.cells[column] for row in rows} for column in (1, 2))
        if seconds & thirds and not seconds & {row.cells[0] for row in rows}:
            message = "the first column may be a link id; name the columns source and target"
            raise InputError(message, table.file, rows[0].line)
    return positional_listing(table, rows, is_data, options.header)


def _is_matrix(rows: list[Row]) -> bool:
    labelled = rows[0].cells[1:] == [row.cells[0] for row in rows[1:]] and len(rows) > 3
    return labelled or (len(rows) == len(rows[0].cells) > 3 and all(map(_is_numeric, rows)))


def _is_numeric(row: Row) -> bool:
    return all(map(looks_numeric, row.cells))


def _fibres_by_row(
    listing: Listing, table: Table, options: ReadOptions, parsed: ParsedNetwork
) -> list[int]:
    fibres = [1] * len(listing.rows)
    for column in listing.other_columns():
        title = (listing.header and listing.header[column]) or f"column {column + 1}"
        if header_key(title) in ("fibres", "fibers"):
            cells = [(row.line, row.cells[column]) for row in listing.rows]
            value = parse_numbers(cells, table, options.decimal)
            for line, text in cells:
                if value[text] % 1:
                    raise InputError(f"{quoted(text)} is not a whole number", table.file, line)
            fibres = [int(value[text]) for _, text in cells]
        elif header_key(title) in COUNT_NAMES - {"weight"}:
            warn(f"ignored {quoted(title)}: this file is read as links, not demands", table.file)
        else:
            parsed.notes.append(f"ignored {quoted(title)}")
    return fibres
