"""Fits a sheet to a page as one table. It is split only if nothing else will do."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...plain_text import visible
from ..sheet import Cell, Column, Sheet, spans

_ROOMS = (1000, 17, 13, 10, 8, 6, 4)  # characters in a line of a heading
_LINES = 3  # of a heading


class Page(NamedTuple):
    width: float
    gap: float  # between columns
    measure: Callable[[str], float]
    least_room: int
    before_marks: str = ""
    bold: float = 1.0  # how much wider it is


def fitted(sheet: Sheet, pages: Sequence[Page]) -> tuple[Page, list[Sheet]]:
    """The compact form is tried before the tighter `pages`, and all before a name is cut."""
    tries = [(sheet, pages[0], room) for room in _ROOMS[:2]]
    tries += [(sheet.compact or sheet, p, r) for p in pages for r in _ROOMS if r >= p.least_room]
    with_cuts = []
    for form, page, room in tries:
        if width_of(narrow := _narrowed(form, room), page) <= page.width:
            if narrow.notes == form.notes:
                return page, [narrow]
            with_cuts.append((page, [narrow]))
    return with_cuts[0] if with_cuts else (page, _split(_narrowed(form, 8), page))


def width_of(sheet: Sheet, page: Page) -> float:
    def widest(*texts: str) -> float:
        return max(map(page.measure, "\n".join(texts).split("\n")))

    def cell_width(cell: Cell) -> float:
        width = page.measure(visible(cell.text))
        return page.bold * width if cell.is_best else width

    def column_width(column: int) -> float:
        cells = {row[column] for row in (*sheet.rows, *sheet.footer)}
        text = max([widest(sheet.columns[column].title), *map(cell_width, cells)])
        return text + widest(*(page.before_marks + c.marks for c in cells if c.marks)) + page.gap

    groups = spans(sheet.columns)
    return sum(max(sum(map(column_width, cs)), widest(h) + page.gap) for h, cs in groups) - page.gap


def _narrowed(sheet: Sheet, room: int) -> Sheet:
    """Headings wrap. A name that is still too long keeps its start, and a note spells it out."""
    legend: dict[str, str] = {}

    def cut(name: str, kept: int, joint: str) -> str:
        return f"{name[:kept]}…{joint}{legend.setdefault(name, f'[{len(legend) + 1}]')}"

    def wrapped(text: str, most: int, name: str) -> str:
        lines = re.findall(rf"\S.{{0,{most - 1}}}(?:$|(?<=[-_,:/])|(?= ))|\S+", visible(text))
        fits = len(lines) <= _LINES and all(len(line) <= most for line in lines)
        return "\n".join(lines) if fits or text != name else cut(visible(text), most - 2, "\n")

    def heading(column: Column, *cells: Cell) -> Column:
        title = wrapped(column.title, max(room, 0, *(len(c.text) for c in cells)), column.name)
        group = wrapped(column.group, max(room, len("accepted  dev. %")), column.name)
        return column._replace(title=title, group=group)

    def short(cell: Cell, column: Column) -> Cell:
        is_long = column.is_text and len(cell.text) > 2 * room + 6
        return cell._replace(text=cut(cell.text, 2 * room, " ")) if is_long else cell

    columns = list(map(heading, sheet.columns, *sheet.rows, *sheet.footer))
    rows = [list(map(short, row, columns)) for row in sheet.rows]
    notes = [f"{key} {name}" for name, key in legend.items()] + sheet.notes
    return replace(sheet, columns=columns, rows=rows, notes=notes)


def _split(sheet: Sheet, page: Page) -> list[Sheet]:
    """In halves, between groups if there are several. Each part has the key columns."""
    end = len(sheet.columns)
    keys = sheet.keys
    places = [cs[0] for _, cs in spans(sheet.columns) if cs[0] > keys] or range(keys + 1, end)
    if not places or width_of(sheet, page) <= page.width:
        return [sheet]
    middle = places[len(places) // 2]
    halves = range(middle), [*range(keys), *range(middle, end)]
    return [part for half in halves for part in _split(_only(sheet, half), page)]


def _only(sheet: Sheet, kept: Sequence[int]) -> Sheet:
    return replace(
        sheet,
        columns=[sheet.columns[column] for column in kept],
        rows=[[row[column] for column in kept] for row in sheet.rows],
        footer=[[row[column] for column in kept] for row in sheet.footer],
    )
