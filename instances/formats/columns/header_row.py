"""Where the header is, in a table whose rows do not name two nodes."""

from dataclasses import replace

from ..tables.cells import Row, Table, filled, looks_numeric
from ..tables.headers import HEADER_WITHIN, names_a_total
from ..tables.listing import under_header
from .assignment import Columns, TableKind
from .quantities import names_one_of
from .read_options import ReadOptions

_MOST_COLUMNS = 200


def columns_of(table: Table, kind: TableKind, options: ReadOptions) -> Columns:
    """Below the row that names most of them. Totals and repeats of the header are left out."""
    stated = {meaning.column.casefold() for meaning in options.meanings.of(kind.name)}

    def headings_known(row: Row) -> int:
        titles = [cell for cell in filled(row)[:_MOST_COLUMNS] if not looks_numeric(cell)]
        return sum(t.casefold() in stated or names_one_of(t, *kind.quantities) for t in titles)

    def is_all_words(row: Row) -> bool:
        return len(filled(row)) > 1 and not any(map(looks_numeric, row.cells))

    merits = [(headings_known(row), is_all_words(row)) for row in table.rows[:HEADER_WITHIN]]
    known, is_words = max(merits)
    listing = under_header(table, merits.index(max(merits)) if known > 1 or is_words else None)
    rows = [row for row in listing.rows if row.cells != listing.header]
    if len(rows) > 1 and _is_a_total(rows[-1], rows[0]):
        rows.pop()
    return Columns(replace(listing, rows=rows), kind, options)


def _is_a_total(row: Row, first: Row) -> bool:
    return names_a_total(filled(row)[0]) and not names_a_total(filled(first)[0])
