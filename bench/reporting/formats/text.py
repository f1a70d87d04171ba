"""A sheet as plain text, Markdown or CSV."""

import re
import textwrap
from dataclasses import replace

import pandas as pd
from rich.cells import cell_len, chop_cells

from ....instances.formats.text.csv_text import format_csv
from ...plain_text import visible
from ..sheet import DIGIT_SPACE, Cell, Column, Sheet, heading_rows, lines_of, spans
from .fitting import Page, fitted, notes_below, with_inline_intervals

_NARROWEST_NOTES = 80


def as_text(sheet: Sheet, width: int = 80) -> str:
    roomy = Page(width, 2, cell_len, 13, before_marks=" ", plus_minus=" ± ")
    page, parts = fitted(sheet, [roomy, Page(width, 1, cell_len, 4)])
    lines = [line for part in parts for line in ("", *_text_table(part, page))]
    room = min(width, max(_NARROWEST_NOTES, *map(cell_len, lines)))

    def paragraph(text: str) -> str:
        return _paragraph(text, room, width)

    shown = parts[0]
    said = "\n".join(lines + shown.notes)
    if broken := {c.name: None for c in sheet.columns if visible(c.name) not in said}:
        in_full = f"In full: {'; '.join(broken)}"  # to be copied into a command
        if "…" in said:  # then it completes the legend of the names that were cut
            shown = replace(shown, notes=[in_full, *shown.notes])
        else:
            shown = replace(shown, definitions=[in_full, *shown.definitions])
    notes = notes_below(shown, lambda note: 1 + paragraph(note).count("\n"))
    return "\n".join([paragraph(sheet.title), *lines, "", *map(paragraph, notes)]).rstrip() + "\n"


def _paragraph(text: str, room: int, width: int) -> str:
    """A word may pass the `room`, but not the `width`."""
    lines = textwrap.wrap(
        visible(text), room, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(piece for line in lines for piece in chop_cells(line, width))


def _text_table(sheet: Sheet, page: Page) -> list[str]:
    titles = [list(map(Cell, row)) for row in heading_rows(c.title for c in sheet.columns)]
    body = [line for row in sheet.rows for line in lines_of(row)]
    by_column = zip(sheet.columns, *titles, *body, *sheet.footer, strict=True)
    columns = [_with_marks(column, cells, page) for column, *cells in by_column]
    gap = " " * int(page.gap)
    widths, headings = _under_group_headings(sheet, [max(map(cell_len, c)) for c in columns], gap)

    def line(texts: tuple[str, ...]) -> str:
        return gap.join(map(_padded, texts, widths, sheet.columns)).rstrip()

    lines = list(map(line, zip(*columns, strict=True)))
    rule = gap.join("-" * width for width in widths)
    if sheet.footer:
        lines.insert(len(titles) + len(body), rule)
    lines.insert(len(titles), rule)
    return headings + lines


def _with_marks(column: Column, cells: list[Cell], page: Page) -> list[str]:
    """Marks hang to the right of a column of numbers, so that its digits stay in line."""
    marks = [cell.marks and page.before_marks_in(column) + cell.marks for cell in cells]
    hang = 0 if column.is_text else max(map(len, marks))
    texts = (visible(cell.text).replace(DIGIT_SPACE, " ") for cell in cells)
    return [text + own.ljust(hang) for text, own in zip(texts, marks, strict=True)]


def _under_group_headings(sheet: Sheet, least: list[int], gap: str) -> tuple[list[int], list[str]]:
    """The columns' widths, widened to hold their groups' headings; and those headings' lines."""
    widths = list(least)
    groups = spans(sheet.columns)
    rooms = []
    for heading, members in groups:
        room = sum(widths[column] + len(gap) for column in members) - len(gap)
        rooms.append(max(room, *map(cell_len, heading.split("\n"))))
        widths[members[0]] += rooms[-1] - room
    rows = heading_rows(heading for heading, _ in groups)
    return widths, [gap.join(map(_centred, row, rooms)).rstrip() for row in rows]


def _centred(text: str, room: int) -> str:
    spare = room - cell_len(text)
    return " " * (spare // 2) + text + " " * (spare - spare // 2)


def _padded(text: str, width: int, column: Column) -> str:
    fill = " " * (width - cell_len(text))
    return text + fill if column.is_text else fill + text


def as_markdown(sheet: Sheet) -> str:
    def text(cell: Cell) -> str:
        escaped = in_markdown(cell.text.rstrip(DIGIT_SPACE))
        if cell.is_best:
            escaped = f"**{escaped}**"
        return f"{escaped} {in_markdown(cell.marks)}".rstrip()

    def line(cells: list[Cell]) -> str:
        return "| " + " | ".join(map(text, cells)) + " |"

    header = [Cell(f"{c.group}: {c.title}" if c.group else c.title) for c in sheet.columns]
    rule = "|" + "|".join("---" if column.is_text else "--:" for column in sheet.columns) + "|"
    table = [line(header), rule, *map(line, with_inline_intervals(sheet).rows + sheet.footer)]
    notes = notes_below(sheet, lambda _: 1)
    paragraphs = [f"**{in_markdown(sheet.title)}**", "\n".join(table), *map(in_markdown, notes)]
    return "\n\n".join(paragraphs) + "\n"


def in_markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~$]|^[#+>-](?!\d)", r"\\\g<0>", visible(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;")


def as_csv(sheet: Sheet) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float) and not pd.isna(value):
            return int(value) if value.is_integer() else float(f"{value:.9g}")
        return None if pd.isna(value) else value

    records = sheet.frame.astype(object).itertuples(index=False, name=None)
    return format_csv([list(sheet.frame.columns), *([cell(v) for v in row] for row in records)])
