"""Fits a sheet to a page as one table. It is split only if nothing else will do."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ...plain_text import visible
from ..sheet import Cell, Column, Sheet, lines_of, spans

_ROOMS = (1000, 17, 13, 10, 8, 6, 4)  # characters in a line of a heading
_LINES = 3  # of a heading
_LINES_OF_NOTES = 5
_ROOM_FOR_ABBREVIATIONS = 4
_ABBREVIATIONS = {"requests": "req.", "traffic seed": "draw", "reference": "ref."}


class Page(NamedTuple):
    width: float
    gap: float  # between columns
    measure: Callable[[str], float]
    least_room: int
    before_marks: str = ""
    bold: float = 1.0  # how much wider it is
    plus_minus: str = "±"

    def before_marks_in(self, column: Column) -> str:
        """A letter would run into a name."""
        return " " if column.is_text else self.before_marks


def fitted(sheet: Sheet, pages: Sequence[Page]) -> tuple[Page, list[Sheet]]:
    """The compact form is tried before the tighter `pages`.

    Then intervals go below their means, and then names are cut. No interval or mark is lost.
    """
    compact = sheet.compact or sheet
    tries = [(sheet, pages[0], room) for room in _ROOMS[:2]]
    tries += [(compact, page, room) for page in pages for room in _ROOMS if room >= page.least_room]
    has_intervals = any(cell.interval for row in compact.rows for cell in row)
    for may_cut, stacks in product((False, True), sorted({False, has_intervals})):
        for form, page, room in tries:
            laid_out = form if stacks else with_inline_intervals(form, page.plus_minus)
            narrow = _narrowed(laid_out, room, may_cut)
            if width_of(narrow, page) <= page.width:
                return page, [narrow]
    return pages[-1], _split(_narrowed(compact, 8, may_cut=True), pages[-1])


def with_inline_intervals(sheet: Sheet, plus_minus: str = " ± ") -> Sheet:
    """Those of a column are equally wide, so that its means stay in line."""
    digits = [max(len(cell.interval) for cell in cells) for cells in zip(*sheet.rows, strict=True)]
    if not any(digits):
        return sheet
    rows = [
        [cell.inline(plus_minus, own) for cell, own in zip(row, digits, strict=True)]
        for row in sheet.rows
    ]
    return replace(sheet, rows=rows)


def notes_below(sheet: Sheet, lines_in: Callable[[str], int]) -> list[str]:
    """Its notes and its set-up, after as many of its definitions as leave them short."""
    notes = list(filter(None, [*sheet.notes, sheet.setup]))
    lines = sum(map(lines_in, notes))
    definitions = []
    for definition in sheet.definitions:
        if lines + lines_in(definition) <= _LINES_OF_NOTES:
            definitions.append(definition)
            lines += lines_in(definition)
    return definitions + notes


def width_of(sheet: Sheet, page: Page) -> float:
    def widest(*texts: str) -> float:
        return max(map(page.measure, "\n".join(texts).split("\n")))

    def cell_width(cell: Cell) -> float:
        width = page.measure(visible(cell.text))
        return page.bold * width if cell.is_best else width

    lines = [line for row in (*sheet.rows, *sheet.footer) for line in lines_of(row)]

    def column_width(column: int) -> float:
        cells = {line[column] for line in lines}
        text = max([widest(sheet.columns[column].title), *map(cell_width, cells)])
        before = page.before_marks_in(sheet.columns[column])
        return text + widest(*(before + c.marks for c in cells if c.marks)) + page.gap

    groups = spans(sheet.columns)
    return sum(max(sum(map(column_width, cs)), widest(h) + page.gap) for h, cs in groups) - page.gap


def _narrowed(sheet: Sheet, room: int, may_cut: bool) -> Sheet:
    """Headings wrap. A name that is still too long keeps its start, and a note spells it out."""
    legend: dict[str, str] = {}

    def cut(name: str, kept: int, joint: str) -> str:
        return f"{name[:kept]}…{joint}{legend.setdefault(name, f'[{len(legend) + 1}]')}"

    def wrapped(text: str, most: int, name: str) -> str:
        lines = _lines(visible(text), most)
        if text != name:
            return "\n".join(lines)
        if may_cut and (len(lines) > _LINES or max(map(len, lines), default=0) > most):
            return cut(visible(text), most - 2, "\n")
        while len(lines) > _LINES:
            most += 1
            lines = _lines(visible(text), most)
        return "\n".join(lines)

    def short(cell: Cell, column: Column) -> Cell:
        is_long = may_cut and column.is_text and len(cell.text) > 2 * room + 6
        return cell._replace(text=cut(cell.text, 2 * room, " ")) if is_long else cell

    by_column = zip(sheet.columns, *sheet.rows, *sheet.footer, strict=True)
    widest = [max((len(cell.text) for cell in cells), default=0) for _, *cells in by_column]
    columns = []
    for heading, members in spans(sheet.columns):
        under = max(room, len("accepted  dev. %"), sum(widest[place] + 1 for place in members))
        for place in members:
            column = sheet.columns[place]
            title = column.title
            if room <= _ROOM_FOR_ABBREVIATIONS and not column.name:
                title = _ABBREVIATIONS.get(title, title)
            title = wrapped(title, max(room, widest[place]), column.name)
            group = wrapped(heading, under, column.name)
            columns.append(column._replace(title=title, group=group))
    rows = [list(map(short, row, columns)) for row in sheet.rows]
    notes = [f"{key} {name}" for name, key in legend.items()] + sheet.notes
    return replace(sheet, columns=columns, rows=rows, notes=notes)


def _lines(text: str, most: int) -> list[str]:
    """Broken after a mark or at a space. A word that has neither stays whole."""
    return re.findall(
        rf"\S.{{0,{most - 1}}}(?:$|(?<=[-_,:/])|(?= ))|\S+?(?:$|(?<=[-_,:/])|(?= ))", text
    )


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
