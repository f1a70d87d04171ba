"""From a file, a text or a workbook to one table."""

from pathlib import Path

from ...limits import MAX_REQUESTS
from ..text.decoding import decode, line_range, read_bytes
from ..text.signatures import format_of
from . import edge_list, workbook
from .cells import Table
from .delimited import parse_delimited
from .sheet_choice import choose_sheet


def read_table(
    path: Path, encoding: str | None, usual_sheets: tuple[str, ...] = ()
) -> Table | None:
    """A file's one table, or None if it is JSON."""
    content = read_bytes(path)
    if workbook.is_workbook(content, path):
        return sheet_in(workbook.read_sheets(content, path), usual_sheets, None, None, path)
    text = decode(content, path, encoding)
    return None if format_of(text, path) else table_in(text, path, MAX_REQUESTS)


def table_in(text: str, path: Path, most_rows: int) -> Table:
    if edge_list.SIGNATURE.search(text[:10_000]):
        return edge_list.parse_edge_list(text, path)
    return parse_delimited(text, path, most_rows)


def sheet_in(
    sheets: dict[str, Table],
    usual_names: tuple[str, ...],
    wanted: str | None,
    lines: str | None,
    path: Path,
) -> Table:
    table = choose_sheet(sheets, usual_names, wanted, path)
    if lines:
        span = line_range(lines)
        table = table.part([row for row in table.rows if row.line in span])
    return workbook.computed(table)
