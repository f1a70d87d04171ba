"""A sheet as plain text, Markdown or CSV."""

import re
import textwrap

import pandas as pd
from rich.cells import cell_len, chop_cells

from ....instances.formats.csv_text import format_csv
from ...plain_text import visible
from ..sheet import Cell, Sheet
from .fitting import Page, fitted, spans

_GAP = "  "


def as_text(sheet: Sheet, width: int = 80) -> str:
    page = Page(width, len(_GAP), lambda text: cell_len(visible(text)), longest_name=20)
    parts = fitted(sheet, page)
    lines = [sheet.title]
    for part in parts:
        lines += ["", *_text_table(part)]
    lines.append("")
    for note in parts[-1].notes:
        wrapped = textwrap.wrap(
            visible(note), width, subsequent_indent=_GAP, break_on_hyphens=False
        )
        lines += [piece for line in wrapped for piece in chop_cells(line, width)]
    return "\n".join(lines).rstrip() + "\n"


def _text_table(sheet: Sheet) -> list[str]:
    """Marks hang to the right of a column, so that its digits stay in line."""
    body, columns = [*sheet.rows, *sheet.footer], []
    for index, column in enumerate(sheet.columns):
        cells = [Cell(column.title), *(row[index] for row in body)]
        room = max(len(cell.marks) for cell in cells)
        hang = 0 if column.is_text or not room else room + 1
        columns.append(
            [
                f"{visible(c.text)} {c.marks}".rstrip()
                if not hang
                else visible(c.text) + f" {c.marks}".ljust(hang)
                for c in cells
            ]
        )
    widths, headings = [max(map(cell_len, column)) for column in columns], []
    for heading, members in spans(sheet.columns):
        room = sum(widths[column] + len(_GAP) for column in members) - len(_GAP)
        spare = room - cell_len(visible(heading))
        widths[members[0]] += max(0, -spare)
        headings.append(" " * (spare // 2) + visible(heading) + " " * (spare - spare // 2))

    def line(texts: tuple[str, ...]) -> str:
        gaps = (" " * (width - cell_len(text)) for text, width in zip(texts, widths, strict=True))
        cells = zip(texts, gaps, sheet.columns, strict=True)
        return _GAP.join(
            t + gap if column.is_text else gap + t for t, gap, column in cells
        ).rstrip()

    header, *rows = map(line, zip(*columns, strict=True))
    rule, end = _GAP.join("-" * width for width in widths), len(sheet.rows)
    above = [_GAP.join(headings).rstrip()] if any(column.group for column in sheet.columns) else []
    return [*above, header, rule, *rows[:end], *[rule] * bool(sheet.footer), *rows[end:]]


def as_markdown(sheet: Sheet) -> str:
    def text(cell: Cell) -> str:
        escaped = f"**{_markdown(cell.text)}**" if cell.is_best else _markdown(cell.text)
        return f"{escaped} {_markdown(cell.marks)}".rstrip()

    def line(cells: list[Cell]) -> str:
        return "| " + " | ".join(map(text, cells)) + " |"

    header = [Cell(f"{c.group}: {c.title}" if c.group else c.title) for c in sheet.columns]
    rule = "|" + "|".join("---" if column.is_text else "--:" for column in sheet.columns) + "|"
    table = [line(header), rule, *map(line, sheet.rows + sheet.footer)]
    return (
        "\n\n".join([f"**{sheet.title}**", "\n".join(table), *map(_markdown, sheet.notes)]) + "\n"
    )


def _markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~$]|^[#+>-](?!\d)", r"\\\g<0>", visible(text))
    return escaped.replace("&", "&amp;").replace("<", "&lt;")


def as_csv(sheet: Sheet) -> str:
    def cell(value: object) -> object:
        if isinstance(value, float) and not pd.isna(value):
            return int(value) if value.is_integer() else float(f"{value:.9g}")
        return None if pd.isna(value) else value

    records = sheet.frame.astype(object).itertuples(index=False, name=None)
    return format_csv([list(sheet.frame.columns), *([cell(v) for v in row] for row in records)])
