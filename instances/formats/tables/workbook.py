"""Sheets of an .xlsx or .xls workbook as tables."""

import io
import re
import zipfile
from functools import lru_cache, reduce
from pathlib import Path
from typing import Any

from ...errors import InputError, nearest, quoted
from ...limits import MAX_FILE_BYTES, check_size
from .cells import Row, Table
from .headers import header_key
from .numbers import StoredNumber

LINK_SHEETS = ("links", "link", "edges", "arcs", "fibres", "fibers", "topology", "network")
DEMAND_SHEETS = ("demands", "demand", "traffic", "requests", "matrix", "trafficmatrix")
_MOST_CELLS = 20_000_000
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
# XlsxWriter stores 0 for each formula, and asks the spreadsheet to compute them on opening.
_TO_BE_COMPUTED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FORMULA_WITH_ZERO = re.compile(rb'<c r="([A-Z]+\d+)"[^>]*><f\b[^<]*(?:</f>)?<v>0</v></c>')
_UNCOMPUTED = "the formula in cell {} has no saved value"
_XLS = b"\xd0\xcf\x11\xe0"
_FILLED_COLUMN = re.compile(rb""" r=["']([A-Za-z]+)[^>/]*>""")
_FILLED_ROW = re.compile(rb""" r=["'][A-Za-z]+(\d{1,15})[^>/]*>""")


def is_workbook(content: bytes, path: Path) -> bool:
    if content.startswith(b"\x1f\x8b"):
        raise InputError("this file is compressed; unpack it first", path)
    return content.startswith((b"PK\x03\x04", _XLS))


def read_sheets(content: bytes, path: Path) -> dict[str, Table]:
    """Every sheet that holds anything, by name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    is_xls = content.startswith(_XLS)
    kind = "xls" if is_xls else "xlsx"
    try:
        book = CalamineWorkbook.from_filelike(
            io.BytesIO(content) if is_xls else _vetted(content, path)
        )
        sheets = {
            sheet.name: _rows(book.get_sheet_by_name(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise InputError(f"not a readable .{kind} workbook: {quoted(str(error))}", path) from None
    return {title: Table(f"{path} [{title}]", kind, rows) for title, rows in sheets.items() if rows}


def _vetted(content: bytes, path: Path) -> io.BytesIO:
    """A copy that calamine can read within our limits, with no cell wrongly taken for empty.

    An empty cell would pass unnoticed: in a matrix it means no demand.
    """
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as vetted:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, 3 * MAX_FILE_BYTES, "unpacked bytes", path)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("this archive is no .xlsx workbook; unpack it, or save as .xlsx", path)
        is_uncomputed = _TO_BE_COMPUTED.search(archive.read("xl/workbook.xml"))
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if b"sheetData" in part:
                _check_sheet(part, path)
                for unknown in (
                    _FORMULA_WITHOUT_VALUE,
                    *[_FORMULA_WITH_ZERO] * bool(is_uncomputed),
                ):
                    part = unknown.sub(_as_marked_text, part) if b"<f" in part else part
                part = part.replace(b' t="e"', b' t="str"')  # an error such as #N/A, as its text
            vetted.writestr(name, part)
    copy.seek(0)
    return copy


def _as_marked_text(cell: re.Match[bytes]) -> bytes:
    mark = _UNCOMPUTED.format(cell[1].decode()).encode()
    return b'<c r="%s" t="str"><v>%s</v></c>' % (cell[1], mark)


def _check_sheet(xml: bytes, path: Path) -> None:
    # calamine allocates the whole rectangle, however few of its cells are filled.
    height = max(map(int, _FILLED_ROW.findall(xml)), default=0)
    width = max(map(_column_number, set(_FILLED_COLUMN.findall(xml))), default=0)
    check_size(height * width, _MOST_CELLS, "cells up to a sheet's last row and column", path)


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - 64, letters[:8].upper(), 0)


def _rows(sheet: Any) -> list[Row]:
    text = lru_cache(maxsize=None, typed=True)(_text)  # names and counts repeat
    return [
        Row(line, cells)
        for line, values in enumerate(sheet.to_python(skip_empty_area=False), 1)
        if any(cells := [text(value) for value in values])
        and not (cells[0].startswith("#") and not any(cells[1:]))
    ]


def _text(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")  # as a spreadsheet shows it
    return str(value).strip()


def sheet_named(sheets: dict[str, Table], usual_names: tuple[str, ...]) -> Table | None:
    found = [table for title, table in sheets.items() if header_key(title) in usual_names]
    return found[0] if len(found) == 1 else None


def computed(table: Table) -> Table:
    """The sheet, unless it has a formula with no value. Sheets that are not used may have any."""
    mark = _UNCOMPUTED.partition("{")[0]
    for cell in {cell for row in table.rows for cell in row.cells}:
        if cell.startswith(mark):
            raise InputError(
                f"{cell}; recalculate the workbook in a spreadsheet and save it", table.file
            )
    return table


def choose_sheet(
    sheets: dict[str, Table], usual_names: tuple[str, ...], wanted: str | None, path: Path
) -> Table:
    return computed(_find_sheet(sheets, usual_names, wanted, path))


def _find_sheet(
    sheets: dict[str, Table], usual_names: tuple[str, ...], wanted: str | None, path: Path
) -> Table:
    if not sheets:
        raise InputError("the workbook is empty", path)
    if wanted is not None:
        if wanted not in sheets:
            raise InputError(f"no sheet {quoted(wanted)}{nearest(wanted, sheets)}", path)
        return sheets[wanted]
    if table := sheet_named(sheets, usual_names):
        return table
    tables = [table for table in sheets.values() if len(table.rows[0].cells) > 1]
    if len(tables) == 1 or len(sheets) == 1:
        return (tables or list(sheets.values()))[0]
    option = "--sheet" if usual_names is LINK_SHEETS else "--demands-sheet"
    listed = ", ".join(map(quoted, sheets))
    raise InputError(f"cannot tell which sheet to read; pick one of {listed} with {option}", path)
