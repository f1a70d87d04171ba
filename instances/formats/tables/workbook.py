"""Sheets of an .xlsx workbook as tables."""

import io
import re
import zipfile
from functools import lru_cache, reduce
from pathlib import Path
from typing import Any

from ...errors import InputError, nearest, quoted
from ...limits import MAX_FILE_BYTES, check_size
from .cells import Row, Table, header_key
from .numbers import StoredNumber

LINK_SHEETS = ("links", "link", "edges", "arcs", "fibres", "fibers", "topology", "network")
DEMAND_SHEETS = ("demands", "demand", "traffic", "requests", "matrix", "trafficmatrix")
_MOST_CELLS = 20_000_000
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_FILLED_COLUMN = re.compile(rb""" r=["']([A-Za-z]+)[^>/]*>""")
_FILLED_ROW = re.compile(rb""" r=["'][A-Za-z]+(\d{1,15})[^>/]*>""")


def read_sheets(content: bytes, path: Path) -> dict[str, Table]:
    """Every sheet that holds anything, by name."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(_vetted(content, path))
        sheets = {
            sheet.name: _rows(book.get_sheet_by_name(sheet.name))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine's Rust is no Exception
        raise InputError(f"not a readable .xlsx workbook: {quoted(str(error))}", path) from None
    return {
        title: Table(f"{path} [{title}]", "xlsx", rows) for title, rows in sheets.items() if rows
    }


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
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if b"sheetData" in part:
                _check_sheet(part, path)
                part = part.replace(b' t="e"', b' t="str"')  # an error such as #N/A, as its text
            vetted.writestr(name, part)
    copy.seek(0)
    return copy


def _check_sheet(xml: bytes, path: Path) -> None:
    if b"<f" in xml and (found := _FORMULA_WITHOUT_VALUE.search(xml)):
        raise InputError(
            f"the formula in cell {found[1].decode()} has no saved value; "
            "open the workbook in a spreadsheet and save it again",
            path,
        )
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
    ]


def _text(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")  # as a spreadsheet shows it
    return str(value).strip()


def sheet_named(sheets: dict[str, Table], usual_names: tuple[str, ...]) -> Table | None:
    found = [table for title, table in sheets.items() if header_key(title) in usual_names]
    return found[0] if len(found) == 1 else None


def choose_sheet(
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
