"""A plan as an .xlsx workbook, out and in again."""

import base64
import io
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...checker.claims import Claims
from ...errors import InputError, blaming, warn
from ...limits import check_size
from ...problem.instance import Instance
from ...result import Result
from ..columns.assignment import TableKind
from ..columns.header_row import columns_of
from ..columns.read_options import ReadOptions
from ..tables.cells import Row, Table, whole_number
from ..tables.headers import HEADER_WITHIN
from ..tables.sheet_choice import sheet_named
from ..tables.workbook import computed, read_sheets
from ..text.json_text import check_version
from .frequencies import Band
from .lightpath_columns import LIT
from .lightpath_csv import lightpaths_in
from .proof_json import certificate_in, certificate_record, fewest_in, fewest_record
from .result_json import demand_ids_in
from .sheets import LIGHTPATHS, READ_BACK, SUMMARY, VERSION, PlanSheet, plan_sheets
from .stored_plan import StoredPlan

MOST_ROWS = 1_048_575  # of a sheet, below its headings
_MOST_CHARACTERS = 32_767  # of a cell
_WIDEST = 90  # characters, of a column
_HEADING = {"bold": True, "bottom": 1, "bg_color": "#DDE6F0"}
_DECIMALS = {"km": "0.0", "(%)": "0.0", "centre (THz)": "0.00000"}
_PROOF = "Proof"  # a hidden sheet: JSON in Base64, which no spreadsheet will alter


def format_workbook(
    instance: Instance, result: Result, band: Band | None, picture: bytes | None
) -> bytes:
    """`picture` is a PNG, for the summary."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheets = plan_sheets(instance, result, band)
        for title, sheet in sheets.items():
            _write_sheet(book, title, sheet)
        if picture:
            _add_picture(book.get_worksheet_by_name(SUMMARY), picture)
        _write_proof(book, result)
    return out.getvalue()


def format_table(title: str, records: list[dict[str, Any]], headings: list[str]) -> bytes:
    """A workbook of one sheet."""
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        _write_sheet(book, title, PlanSheet(headings, records))
    return out.getvalue()


def _add_picture(page: Any, picture: bytes) -> None:
    look = {"image_data": io.BytesIO(picture), "description": "The network and its spectrum"}
    # It is tied to the cells below it, so they must have one size in any spreadsheet.
    page.set_column(2, 2, _WIDEST + 10)
    page.set_default_row(16)
    page.insert_image(1, 2, "map.png", look | {"x_offset": 12})
    page.hide_gridlines(2)
    page.fit_to_pages(1, 1)


def _write_proof(book: Any, result: Result) -> None:
    proof: dict[str, Any] = {}
    if result.demand_ids:
        proof["demand_ids"] = result.demand_ids
    if result.fewest:
        proof["fewest"] = fewest_record(result.fewest)
    if result.certificate:
        proof["certificate"] = certificate_record(result.certificate)
    if not proof:
        return
    page = book.add_worksheet(_PROOF)
    text = base64.b64encode(json.dumps(proof).encode())
    for row, first in enumerate(range(0, len(text), _MOST_CHARACTERS)):
        page.write_string(row, 0, text[first : first + _MOST_CHARACTERS].decode())
    page.hide()


def _write_sheet(book: Any, title: str, sheet: PlanSheet) -> None:
    """A column that would be empty is left out."""
    always, records = sheet
    check_size(len(records), MOST_ROWS, f"rows of the sheet {title}")
    page = book.add_worksheet(title)
    headings = [
        heading
        for heading in (records[0] if records else always)
        if heading in always or any(record[heading] is not None for record in records)
    ]
    for column, heading in enumerate(headings):
        _write_column(book, page, column, heading, [record[heading] for record in records])
    page.freeze_panes(1, 0)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    if title != SUMMARY:
        page.autofilter(0, 0, len(records), len(headings) - 1)


def _write_column(book: Any, page: Any, column: int, heading: str, values: list[Any]) -> None:
    is_text = not all(isinstance(value, int | float | None) for value in values)
    look = {"align": "left", "indent": 1} if is_text else {"align": "right", "indent": 2}
    _write_cell(page, 0, column, heading, book.add_format(look | _HEADING))
    for row, value in enumerate(values, 1):
        _write_cell(page, row, column, value)
    longest = max((len(str(value)) for value in values if value is not None), default=0)
    width = min(max(longest + 4, 1.1 * len(heading) + 5), _WIDEST)  # with the filter's button
    digits = next((own for end, own in _DECIMALS.items() if heading.endswith(end)), "General")
    page.set_column(column, column, width, book.add_format(look | {"num_format": digits}))


def _write_cell(page: Any, row: int, column: int, value: object, *look: Any) -> None:
    """Text is never taken for a formula, a link or a number."""
    if isinstance(value, float) or (isinstance(value, int) and abs(value) < 10**15):
        page.write_number(row, column, value)
    elif value is not None:
        text = str(value).encode(errors="replace").decode()
        check_size(len(text), _MOST_CHARACTERS, "characters in a workbook's cell")
        if text.startswith("<r>"):  # which XlsxWriter would take for its own markup
            page.write_rich_string(row, column, text[0], text[1], text[2:], *look)
        else:
            page.write_string(row, column, text, *look)


def parse_workbook(
    content: bytes, path: Path, options: ReadOptions, kind: TableKind
) -> StoredPlan | None:
    """None if it has no sheet of lightpaths. One that we did not write may lack the summary."""
    sheets = read_sheets(content, path)
    title = sheet_named(sheets, (LIGHTPATHS.lower(), "lit"))
    if title is None and len(sheets) == 1:
        (title,) = sheets
    if title is None:
        return None
    rows = sheets[SUMMARY].rows if SUMMARY in sheets else []
    facts = {cells[0]: cells[1] for _, cells in rows if len(cells) > 1}
    table = sheets[title]
    if "fingerprint" in facts and (whole_number(facts.get("format", "")) or 0) >= 4:
        table = _what_is_read_back(table)
    plan = lightpaths_in(columns_of(computed(table), kind, options))
    if plan is None or "fingerprint" not in facts:
        return plan
    plan = _with_its_summary(plan, facts, path)
    proof = _proof(sheets[_PROOF]) if _PROOF in sheets else {}
    if kind is LIT:  # of which only the lightpaths matter
        return plan
    with blaming(path):
        certificate = certificate_in(proof.get("certificate"))
        fewest = fewest_in(proof.get("fewest"))
    claims = Claims(certificate=certificate, fewest=fewest)
    return replace(plan, claims=claims, demand_ids=demand_ids_in(proof), totals=facts)


def _what_is_read_back(table: Table) -> Table:
    """The planner's own columns may have any heading. If ours were renamed, all are read."""
    for _, cells in table.rows[:HEADER_WITHIN]:
        if "path" in cells and not {"wavelength", "first slot"}.isdisjoint(cells):
            kept = [column for column, heading in enumerate(cells) if heading in READ_BACK]
            return table.part([Row(line, [own[c] for c in kept]) for line, own in table.rows])
    return table


def _with_its_summary(plan: StoredPlan, facts: dict[str, str], path: Path) -> StoredPlan:
    def number(item: str) -> int | None:
        return whole_number(facts.get(item, ""))

    check_version({"format": number("format") or facts.get("format")}, VERSION, path)
    is_bidirectional = number("directions") == 2
    if plan.rules is not None and len(plan.solution) and bool(plan.rules) != is_bidirectional:
        raise InputError("the summary and the lightpaths disagree on `directions`", path)
    stated = {
        "bidirectional": is_bidirectional,
        "reach": facts.get("reach (km)"),
        "lit_channels": number("lit channels"),
        "flex_grid": "flex-grid" in facts.get("rules", ""),
        "values": "value" in facts,
    }
    return replace(
        plan.under({rule: value for rule, value in stated.items() if value}),
        read_as=(),
        wavelengths=number("W"),
        fingerprint=facts["fingerprint"],
        lit_from=facts.get("lit from"),
    )


def _proof(sheet: Table) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        proof = json.loads(base64.b64decode("".join(row.cells[0] for row in sheet.rows)))
        if isinstance(proof, dict):
            return proof
    warn("ignored this sheet, which is damaged", sheet.file)
    return {}
