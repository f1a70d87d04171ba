"""Fits a sheet to a page: long names move to the notes, and a wide table is split into parts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ..sheet import Cell, Column, Sheet

Span = tuple[str, list[int]]  # a group's heading or none, and its columns


class Page(NamedTuple):
    """All in one unit of length."""

    width: float
    gap: float  # between columns
    measure: Callable[[str], float]
    longest_name: float
    wraps: bool = False  # long names break over lines there, and need no shortening


def spans(columns: list[Column]) -> list[Span]:
    runs = groupby(enumerate(columns), key=lambda entry: entry[1].group or entry[0])
    return [(key if isinstance(key, str) else "", [c for c, _ in run]) for key, run in runs]


def fitted(sheet: Sheet, page: Page) -> list[Sheet]:
    """Each part starts with the key columns. The last has the notes."""
    for share in (2, 1, 0.75, 0.5):  # names stay whole where that costs no further part
        attempt = page._replace(longest_name=share * page.longest_name)
        short = sheet if page.wraps else _shortened(sheet, attempt)
        keys, *groups = _span_widths(short, attempt)
        is_whole = keys[1] + sum(width for _, width in groups) <= page.width
        if is_whole or (share <= 1 and keys[1] + max(width for _, width in groups) <= page.width):
            break
    parts, used = [keys[0].copy()], keys[1]
    for columns, width in groups:
        if used + width > page.width and len(parts[-1]) > sheet.keys:
            parts, used = [*parts, keys[0].copy()], keys[1]
        parts[-1], used = parts[-1] + columns, used + width
    return [
        replace(
            short,
            columns=[short.columns[column] for column in part],
            rows=[[row[column] for column in part] for row in short.rows],
            footer=[[row[column] for column in part] for row in short.footer],
            notes=short.notes if part is parts[-1] else [],
        )
        for part in parts
    ]


def width_of(sheet: Sheet, page: Page) -> float:
    return sum(width for _, width in _span_widths(sheet, page))


def _span_widths(sheet: Sheet, page: Page) -> Iterator[tuple[list[int], float]]:
    """The key columns together, and then each group."""

    def measure(text: str) -> float:
        return min(page.measure(text), page.longest_name) if page.wraps else page.measure(text)

    def column_width(column: int) -> float:
        cells = {row[column] for row in (*sheet.rows, *sheet.footer)}
        texts, marks = {cell.text for cell in cells}, {cell.marks for cell in cells}
        widest = max(map(measure, {sheet.columns[column].title, *texts}))
        return widest + max((measure(f" {each}") for each in marks if each), default=0) + page.gap

    yield [*range(sheet.keys)], sum(map(column_width, range(sheet.keys))) - page.gap
    for heading, columns in spans(sheet.columns):
        if columns[0] >= sheet.keys:
            yield columns, max(sum(map(column_width, columns)), measure(heading) + page.gap)


def _shortened(sheet: Sheet, page: Page) -> Sheet:
    """A name that is too long keeps its end, and gets a number that the notes spell out."""
    short: dict[str, str] = {}

    def name(text: str) -> str:
        if text not in short and page.measure(text) > page.longest_name:
            key, kept = f"[{len(short) + 1}] …", text[-60:]
            while kept and page.measure(key + kept) > page.longest_name:
                kept = kept[1:]
            short[text] = key + kept
        return short.get(text, text)

    def shortened(row: list[Cell]) -> list[Cell]:
        cells = zip(row, sheet.columns, strict=True)
        return [
            cell._replace(text=name(cell.text)) if column.is_text else cell
            for cell, column in cells
        ]

    columns = [
        column._replace(title=name(column.title), group=name(column.group))
        for column in sheet.columns
    ]
    rows = list(map(shortened, sheet.rows))
    legend = [f"{brief.partition(' ')[0]} {text}" for text, brief in short.items()]
    return replace(sheet, columns=columns, rows=rows, notes=legend + sheet.notes)
