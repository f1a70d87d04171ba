"""Sheets of an .xlsx or .xls workbook as tables."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from pathlib import Path
from typing import Any

from ...errors import InputError, quoted
from ...limits import MAX_FILE_BYTES, check_size
from .cells import Row, Table
from .merged_cells import unmerge
from .numbers import StoredNumber
from .remarks import CELL_ERROR

_MOST_CELLS = 20_000_000
_FORMULA_CELL = re.compile(  # with no value, an empty one, or 0
    rb"<(\w+:|)c(\s[^>]*|)(?<!/)>\s*<\1f\b[^<]*(?:</\1f>)?\s*(<\1v\s*/>|<\1v>0?</\1v>|)\s*</\1c>"
)
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
# XlsxWriter stores 0 for each formula, and asks the spreadsheet to compute them on opening.
_TO_BE_COMPUTED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_UNCOMPUTED = "the formula in cell {} has no saved value"
_REMARK = re.compile(rf"$|(?!{CELL_ERROR.pattern})#")  # a row that holds nothing else
_XLS = b"\xd0\xcf\x11\xe0"
_FILLED_COLUMN = re.compile(rb""" r=["']([A-Za-z]+)[^>/]*>""")
_FILLED_ROW = re.compile(rb""" r=["'][A-Za-z]+(\d{1,15})[^>/]*>""")
_Sheet = tuple[str, bool, Iterable[list[Any]]]  # its name, whether it is hidden, and its rows


def is_workbook(content: bytes, path: Path) -> bool:
    if content.startswith(b"\x1f\x8b"):
        raise InputError("this file is compressed; unpack it first", path)
    return content.startswith((b"PK\x03\x04", _XLS))


def read_sheets(content: bytes, path: Path) -> dict[str, Table]:
    """Each sheet that holds anything. No cell is wrongly empty, which would mean no demand."""
    kind, reader = ("xls", _xls_sheets) if content.startswith(_XLS) else ("xlsx", _xlsx_sheets)
    try:
        sheets = [(title, hidden, _rows(rows)) for title, hidden, rows in reader(content, path)]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise InputError(f"not a readable .{kind} workbook: {quoted(str(error))}", path) from None
    return {
        title: Table(f"{path} [{title}]", kind, rows, is_hidden=is_hidden)
        for title, is_hidden, rows in sheets
        if rows
    }


def _xls_sheets(content: bytes, path: Path) -> Iterator[_Sheet]:
    """By xlrd, as calamine gives an error cell as an empty one."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, ragged_rows=True, formatting_info=True, logfile=io.StringIO()
    )
    # An uncomputed formula is stored as empty text. Only a spreadsheet writes this summary.
    is_computed = "SummaryInformation".encode("utf-16-le") in content

    def value(cell: Any, row: int, column: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_TEXT and not (cell.value or is_computed):
            return _UNCOMPUTED.format(xlrd.cellname(row, column))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        other = {xlrd.XL_CELL_ERROR: xlrd.error_text_from_code, xlrd.XL_CELL_BOOLEAN: (False, True)}
        return other[cell.ctype][cell.value] if cell.ctype in other else cell.value

    for sheet in book.sheets():
        rows = [[value(c, r, i) for i, c in enumerate(row)] for r, row in enumerate(sheet)]
        for top, below, left, _ in sheet.merged_cells:
            unmerge(rows, range(top, below), left)
        yield sheet.name, bool(sheet.visibility), rows


def _xlsx_sheets(content: bytes, path: Path) -> Iterator[_Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(_vetted(content, path))
    for sheet in book.sheets_metadata:
        if sheet.typ != SheetTypeEnum.WorkSheet:
            continue
        cells = book.get_sheet_by_name(sheet.name, load_merged_cells=True)
        rows = cells.to_python(skip_empty_area=False)
        for (top, left), (bottom, _) in cells.merged_cell_ranges or ():
            unmerge(rows, range(top, bottom + 1), left)
        yield sheet.name, sheet.visible != SheetVisibleEnum.Visible, rows


def _vetted(content: bytes, path: Path) -> io.BytesIO:
    """A copy that calamine can read within our limits, with errors and missing values as text."""

    def marked(cell: re.Match[bytes]) -> bytes:
        prefix, attributes, value = cell.groups()
        if b">0<" in value:
            is_its_value = not is_uncomputed
        else:  # the empty text
            is_its_value = bool(value) and _TYPE.findall(attributes) == [b"str"]
        if is_its_value:
            return cell[0]
        mark = _UNCOMPUTED.format("".join(re.findall(r"\br=.(\w+)", attributes.decode())) or "?")
        text = b"<%sv>%s</%sv>" % (prefix, mark.encode(), prefix)
        return b'<%sc%s t="str">%s</%sc>' % (prefix, _TYPE.sub(b"", attributes), text, prefix)

    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as vetted:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, 3 * MAX_FILE_BYTES, "unpacked bytes", path)
        names = dict.fromkeys(archive.namelist())
        main = next((name for name in names if re.fullmatch(r"xl/workbook\w*\.xml", name)), None)
        if main is None:
            raise InputError("this archive is no .xlsx workbook; unpack it, or save as .xlsx", path)
        is_uncomputed = _TO_BE_COMPUTED.search(archive.read(main))
        for name in names:
            part = archive.read(name)
            if b"sheetData" in part:
                _check_sheet(part, path)
                part = _FORMULA_CELL.sub(marked, part) if re.search(rb"[<:]f[\s/>]", part) else part
                part = re.sub(rb"""\st=["']e["']""", b' t="str"', part)
            vetted.writestr(name, part)
    copy.seek(0)
    return copy


def _check_sheet(xml: bytes, path: Path) -> None:
    # calamine allocates the whole rectangle, however few of its cells are filled.
    height = max(map(int, _FILLED_ROW.findall(xml)), default=0)
    columns = {letters[:8].upper() for letters in set(_FILLED_COLUMN.findall(xml))}
    width = max((reduce(lambda n, c: 26 * n + c - 64, name, 0) for name in columns), default=0)
    check_size(height * width, _MOST_CELLS, "cells up to a sheet's last row and column", path)


def _rows(rows: Iterable[list[Any]]) -> list[Row]:
    text = lru_cache(maxsize=None, typed=True)(cell_text)  # names and counts repeat
    texts = (Row(line, list(map(text, values))) for line, values in enumerate(rows, 1))
    return [row for row in texts if any(row.cells[1:]) or not _REMARK.match("".join(row.cells))]


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")  # as a spreadsheet shows it
    return str(value).strip()


def computed(table: Table) -> Table:
    """The sheet, unless it has a formula with no value. Sheets that are not used may have any."""
    start = _UNCOMPUTED[:20]
    if cells := [cell for row in table.rows for cell in row.cells if cell.startswith(start)]:
        raise InputError(f"{cells[0]}; open the workbook, recalculate and save it", table.file)
    return table
