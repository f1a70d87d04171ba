"""Sheets of an .xlsx workbook as tables."""

import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from ..errors import InputError, nearest, quoted
from ..limits import MAX_FILE_BYTES, MAX_REQUESTS, check_size
from .numbers import StoredNumber
from .table import Row, Table, header_key

LINK_SHEETS = ("links", "link", "edges", "arcs", "fibres", "fibers", "topology", "network")
DEMAND_SHEETS = ("demands", "demand", "traffic", "requests", "matrix", "trafficmatrix")
_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def read_sheets(content: bytes, path: Path) -> dict[str, Table]:
    """Every sheet that holds anything, by name."""
    import openpyxl

    try:
        _check_archive(content, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: _rows(sheet, path) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"not a readable .xlsx workbook: {quoted(str(error))}", path) from None
    return {
        title: Table(f"{path} [{title}]", "xlsx", rows) for title, rows in sheets.items() if rows
    }


def _check_archive(content: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        check_size(unpacked, 3 * MAX_FILE_BYTES, "unpacked bytes", path)
        for name in archive.namelist():
            # Such a cell would read as empty, which in a matrix means no demand.
            if "worksheets/" in name and (
                found := _FORMULA_WITHOUT_VALUE.search(archive.read(name))
            ):
                raise InputError(
                    f"the formula in cell {found[1].decode()} has no saved value; "
                    "open the workbook in a spreadsheet and save it again",
                    path,
                )


def _rows(sheet: Any, path: Path) -> list[Row]:
    sheet.reset_dimensions()  # some writers store a wrong size, which would cut rows off
    rows = []
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        check_size(line, MAX_REQUESTS, "rows", path)
        if any(cells := [_text(value) for value in values]):
            rows.append(Row(line, cells))
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return StoredNumber(f"{value:.15g}")  # as a spreadsheet shows it
    return "" if value is None else str(value).strip()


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
