"""A sheet as a LaTeX float that needs only booktabs, and fits one column or two."""

import re
import textwrap
from collections.abc import Iterator
from itertools import pairwise

from ....instances.errors import InputError, quoted
from ..sheet import Cell, Column, Sheet, heading_rows, lines_of, spans
from .fitting import Page, fitted, notes_below, width_of
from .latex_text import breakable, escaped, points_wide, points_wide_in_times

_USUAL_TYPE = r"\fontsize{8}{9.5}\selectfont"
_SMALL_TYPE = r"\fontsize{7}{8.5}\selectfont"
_CLOSE_TYPE = r"\fontsize{7}{8}\selectfont"
# Of rows and notes: on a page of the article class, and in close type on a journal's page.
_LINES_A_FLOAT = 46
_LINES_A_JOURNAL = 67
_LETTER_OF_A_NOTE = 3.1  # points, on average in Times
# In points: a column of a two-column article, and the whole width of an article and of two columns.
_COLUMN = 229.0
_ARTICLE = 345.0
_TWO_COLUMNS = 469.0
_IEEE: dict[str | None, float] = {"column": 252.0, "page": 516.0}
_POINTS = {"pt": 1.0, "in": 72.27, "cm": 28.45, "mm": 2.845}
# What bold and 7 pt multiply the width of a text by.
_BOLD = 1.15
_SMALLER = 0.945


def _pages(width: float) -> list[Page]:
    """In Computer Modern: at 8 pt, then at 7 pt with less and less space."""
    small = Page(width, 4.5, lambda text: _SMALLER * points_wide(text), 6, bold=_BOLD)
    return [
        Page(width, 6.0, points_wide, 8, bold=_BOLD, plus_minus=" ± "),
        small,
        small._replace(gap=3.0, least_room=4),
    ]


def _fitted(sheet: Sheet, span: str | None) -> tuple[Page, list[Sheet]]:
    """A table that is too wide for the article class may still fit a journal's wider measure."""
    pages = _pages(_width_of_span(span))
    if span == "page":
        pages += _pages(_TWO_COLUMNS)
    if span in _IEEE:
        in_times = Page(_IEEE[span], 4.5, points_wide_in_times, 6)  # whose bold digits are as wide
        pages += [in_times, in_times._replace(gap=3.0, least_room=4)]
    return fitted(sheet, pages)


def _width_of_span(span: str | None) -> float:
    if span in (None, "page", "column"):
        return _COLUMN if span == "column" else _ARTICLE
    found = re.fullmatch(r"(\d{1,4}(?:\.\d+)?) ?(pt|in|cm|mm)", str(span))
    if not found or (width := float(found[1]) * _POINTS[found[2]]) < 100:
        raise InputError(f"the span is column, page, or a width such as 18cm, not {quoted(span)}")
    return width


def as_latex(sheet: Sheet, span: str | None = None, label: str | None = None) -> str:
    """A table too long for a page goes on in further floats."""
    label = f"tab:{sheet.name}" if label is None else label
    if not re.fullmatch(r"[A-Za-z0-9:._/-]+", label):
        raise InputError(f"a label has only letters, digits and : . _ / -, unlike {quoted(label)}")
    page, parts = _fitted(sheet, span)
    caption = escaped(re.sub(r"^Table \d: ", "", sheet.title))  # LaTeX numbers it
    table_width = width_of(parts[0], page)
    is_narrow = page.width <= _IEEE["column"] if span else table_width <= _COLUMN
    kind = "table" if is_narrow else "table*"
    fills_line = span in _IEEE
    notes_width = _IEEE.get(span, _IEEE["column"] if is_narrow else table_width)

    def lines_in(note: str) -> int:
        return len(textwrap.wrap(note, int(notes_width / _LETTER_OF_A_NOTE)))

    notes = notes_below(parts[0], lines_in)
    below = len(sheet.footer) + sum(map(lines_in, notes))
    is_tall = span is not None and _LINES_A_FLOAT < _height(parts[0]) + below <= _LINES_A_JOURNAL
    most = _LINES_A_JOURNAL if is_tall else _LINES_A_FLOAT
    size = _USUAL_TYPE if page.measure is points_wide else _SMALL_TYPE
    if is_tall:
        size = _CLOSE_TYPE
    floats = [(part, rows) for part in parts for rows in _stretches(part, most, below)]

    lines = [r"% Needs \usepackage{booktabs}"]
    for index, (part, rows) in enumerate(floats):
        if index and index % 8 == 0:  # LaTeX can hold only so many floats back
            lines.append(r"\clearpage")
        lines.append(rf"\begin{{{kind}}}[tp]")
        if index:
            lines.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}")
        else:
            lines += [rf"\caption{{{caption}}}", rf"\label{{{label}}}"]
        lines.append(rf"\smallskip\centering{size}")
        lines.append(rf"\setlength{{\tabcolsep}}{{{page.gap / 2:g}pt}}")
        lines += [r"\sbox0{%", *_tabular(part, rows, fills_line), r"}\usebox0"]
        if index + 1 == len(floats):
            lines += _notes(notes, r"\linewidth" if fills_line or is_narrow else r"\wd0")
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"


def _notes(notes: list[str], width: str) -> list[str]:
    start = rf"\par\smallskip\parbox{{{width}}}{{\raggedright{_SMALL_TYPE}"
    return [start, *(rf"{breakable(note)}\par" for note in notes), "}"]


def _height(sheet: Sheet) -> int:
    """Of its rows, in lines."""
    return sum(len(lines_of(row)) for row in sheet.rows)


def _stretches(sheet: Sheet, most_lines: int, lines_below: int) -> list[range]:
    """The rows of each float. The last leaves room for the footer and the notes."""
    count = len(sheet.rows)
    if _height(sheet) + lines_below <= most_lines:
        return [range(count)]
    lines_a_row = max((len(lines_of(row)) for row in sheet.rows), default=1)
    last = max(1, (most_lines - lines_below) // lines_a_row)
    starts = list(range(0, max(count, 1), most_lines // lines_a_row))
    if count - starts[-1] > last:
        starts.append(max(count - last, (starts[-1] + count) // 2))
    return [range(start, end) for start, end in pairwise([*starts, count])]


def _tabular(sheet: Sheet, rows: range, fills_line: bool) -> Iterator[str]:
    columns = zip(sheet.columns, *sheet.rows, *sheet.footer, strict=True)
    hangs = [_room_for_marks(column, cells) for column, *cells in columns]

    def line(cells: list[Cell]) -> str:
        return " & ".join(map(_cell, cells, hangs)) + r" \\"

    alignment = "".join("l" if column.is_text else "r" for column in sheet.columns)
    if fills_line:
        yield rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}{alignment}@{{}}}}"
    else:
        yield rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    yield from _group_headings(sheet)
    for titles in heading_rows(column.title for column in sheet.columns):
        yield line(list(map(Cell, titles)))
    yield r"\midrule"
    for row in sheet.rows[rows.start : rows.stop]:
        yield from map(line, lines_of(row))
    if sheet.footer and rows.stop == len(sheet.rows):
        yield r"\midrule"
        yield from map(line, sheet.footer)
    yield r"\bottomrule"
    yield r"\end{tabular*}%" if fills_line else r"\end{tabular}%"


def _room_for_marks(column: Column, cells: list[Cell]) -> int:
    """Marks hang to the right of a column of numbers, so that its digits stay in line."""
    return 0 if column.is_text else max((len(cell.marks) for cell in cells), default=0)


def _cell(cell: Cell, hang: int) -> str:
    shown = rf"\textbf{{{escaped(cell.text)}}}" if cell.is_best else escaped(cell.text)
    marks = rf"\textsuperscript{{{escaped(cell.marks)}}}" if cell.marks else ""
    if not hang:
        return shown + marks
    return rf"{shown}\makebox[{0.55 * hang:.2f}em][l]{{{marks}}}"


def _group_headings(sheet: Sheet) -> Iterator[str]:
    groups = spans(sheet.columns)
    for headings in heading_rows(name for name, _ in groups):
        cells = (
            rf"\multicolumn{{{len(members)}}}{{c}}{{{escaped(heading)}}}" if name else ""
            for heading, (name, members) in zip(headings, groups, strict=True)
        )
        yield " & ".join(cells) + r" \\"
    if rules := [rf"\cmidrule(lr){{{c[0] + 1}-{c[-1] + 1}}}" for name, c in groups if name]:
        yield "".join(rules)
