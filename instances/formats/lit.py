"""Channels that are in use: a result file, a plan's workbook or CSV, or a row for each channel."""

from collections.abc import Callable
from pathlib import Path

from ..errors import InputError, quoted, warn
from ..labels import Label
from ..lit import Plan
from .csv_text import unguarded
from .detect import read_table
from .lightpath_csv import lightpaths_in
from .plan_workbook import parse_workbook
from .result_file import read_result
from .tables.cells import Table, cells_in
from .tables.headers import header_key
from .tables.listing import find_listing
from .tables.numbers import whole_numbers
from .tables.workbook import is_workbook
from .term_columns import is_usual
from .text import ReadOptions, read_bytes

_WAVELENGTH = ("wavelength", "channel", "lambda", "w", "slot")
NodeOf = Callable[[Label], Label]  # the label that a name in the file stands for


def read_lit(path: Path, options: ReadOptions, node: NodeOf) -> Plan:
    content = read_bytes(path)
    plan = parse_workbook(content, path) if is_workbook(content, path) else None
    if plan or (table := read_table(path, options.encoding, ("lit",))) is None:
        file = plan or read_result(path, options.encoding)
        solution, rules, lit_from = file.solution, file.rules, file.lit_from
    elif found := lightpaths_in(table):
        (solution, rules), lit_from = found, None
    else:
        return Plan(_channels(table, options, node), file=path)
    lightpaths = [each._replace(path=tuple(map(node, each.path))) for each in solution]
    return Plan(lightpaths, rules, lit_from, path)


def _channels(table: Table, options: ReadOptions, node: NodeOf) -> list[tuple[Label, ...]]:
    listing = find_listing(table, header=False)
    titles = (listing and listing.header) or []
    named = [column for column, title in enumerate(titles) if header_key(title) in _WAVELENGTH]
    columns = named if titles else [2] * (len(table.rows[0].cells) == 3)
    if listing is None or len(columns) != 1:
        raise InputError("lit channels need the columns source, target and wavelength", table.file)
    listing.take()
    for title in (t for c, t in enumerate(titles) if c != columns[0] and is_usual("slots", t)):
        hint = "give each slot a row, or list lightpaths with path, wavelength and slots"
        warn(f"ignored {quoted(title)}, as each row closes one slot; {hint}", table.file)
    wavelengths = whole_numbers(cells_in(listing.rows, columns[0]), table, options.decimal)
    return [
        (*(node(unguarded(end)) for end in listing.ends(row)), wavelength)
        for row, wavelength in zip(listing.rows, wavelengths, strict=True)
    ]
