"""A sheet as a LaTeX float that needs only booktabs, and fits one column or two."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ....instances.errors import InputError, quoted
from ..sheet import Cell, Column, Sheet, heading_rows, spans
from .fitting import Page, fitted, width_of
from .latex_text import breakable, escaped, points_wide

_ROWS_A_FLOAT = 46
# In points: a column of a two-column article and of IEEE, and the whole width of each class.
_COLUMN = 229.0
_IEEE_COLUMN = 252.0
_ARTICLE = 345.0
_TWO_COLUMNS = 469.0
_POINTS = {"pt": 1.0, "in": 72.27, "cm": 28.45, "mm": 2.845}
# What bold, 7 pt and Times multiply the width of a text by.
_BOLD = 1.15
_SMALLER = 0.945
_TIMES = 0.9


def _pages(width: float, font: float = 1.0) -> list[Page]:
    """At 8 pt, then at 7 pt with less and less space."""
    small = Page(width, 4.5, lambda text: font * _SMALLER * points_wide(text), 6, bold=_BOLD)
    return [
        Page(width, 6.0, points_wide, 8, bold=_BOLD),
        small,
        small._replace(gap=3.0, least_room=4),
    ]


def _fitted(sheet: Sheet, span: str | None) -> tuple[Page, list[Sheet]]:
    """A table that would be split in the article class may still fit a journal's wider measure."""
    page, parts = fitted(sheet, _pages(_width_of_span(span)))
    wider = {"column": _pages(_IEEE_COLUMN, _TIMES), "page": _pages(_TWO_COLUMNS)}
    return fitted(sheet, wider[span]) if len(parts) > 1 and span in wider else (page, parts)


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
    lines = [r"% Needs \usepackage{booktabs}"]
    caption = escaped(re.sub(r"^Table \d: ", "", sheet.title))  # LaTeX numbers it
    is_narrow = page.width <= _IEEE_COLUMN if span else width_of(parts[0], page) <= _COLUMN
    kind = "table" if is_narrow else "table*"
    size = "{8}{9.5}" if page.measure is points_wide else "{7}{8.5}"
    floats = [(part, rows) for part in parts for rows in _stretches(part, page, part is parts[-1])]
    for index, (part, rows) in enumerate(floats):
        if index and index % 8 == 0:  # LaTeX can hold only so many floats back
            lines.append(r"\clearpage")
        lines.append(rf"\begin{{{kind}}}[tp]")
        if index:
            lines.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}")
        else:
            lines += [rf"\caption{{{caption}}}", rf"\label{{{label}}}"]
        lines.append(rf"\smallskip\centering\fontsize{size}\selectfont")
        lines.append(rf"\setlength{{\tabcolsep}}{{{page.gap / 2:g}pt}}")
        lines += [r"\sbox0{%", *_tabular(part, rows, span in ("column", "page")), r"}\usebox0"]
        if index + 1 == len(floats):
            lines.append(r"\par\smallskip\parbox{\wd0}{\raggedright")
            lines += [*(rf"{breakable(note)}\par" for note in part.notes), "}"]
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"


def _stretches(sheet: Sheet, page: Page, has_notes: bool) -> list[range]:
    """The rows of each float. The last leaves room for the footer and the notes."""
    width = 0.8 * width_of(sheet, page)
    notes = sum(1 + int(page.measure(note) // width) for note in sheet.notes) if has_notes else 0
    count = len(sheet.rows)
    last = max(1, _ROWS_A_FLOAT - len(sheet.footer) - notes)
    starts = list(range(0, max(count, 1), _ROWS_A_FLOAT))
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
    yield from map(line, sheet.rows[rows.start : rows.stop])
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
