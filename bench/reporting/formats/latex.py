"""A sheet as a LaTeX float that needs only booktabs, and fits one column or two."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from ....instances.errors import InputError, quoted
from ...plain_text import visible
from ..sheet import Cell, Sheet, heading_rows, spans
from .fitting import Page, fitted, width_of

_ROWS_A_FLOAT = 46
# In points: a column of a two-column article and of IEEE, and the whole width of each class.
_COLUMN = 229.0
_IEEE_COLUMN = 252.0
_ARTICLE = 345.0
_TWO_COLUMNS = 469.0
_POINTS = {"pt": 1.0, "in": 72.27, "cm": 28.45, "mm": 2.845}
_SPECIAL = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "[": "{[}",  # these two would be read as part of the \\ before them
    "*": "{*}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "–": "--",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "…": r"\ldots{}",
}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030b\u030c\u0327")
# Points in Computer Modern at 8 pt, rounded up.
_WIDTHS = {" .,:;il[]!|'j": 2.9, "()frst-": 3.4, "0123456789": 4.26, "mw": 7.1, "MW%@…": 9.5}
_BOLD = 1.15
_SMALLER = 0.945
_TIMES = 0.9  # what bold, 7 pt and Times multiply those by


def _measure(text: str) -> float:
    def width(character: str) -> float:
        if _escaped(character).startswith("{[}U+"):
            return 42.0
        narrow = character.islower() and character.isascii()
        return next((w for some, w in _WIDTHS.items() if character in some), 4.8 if narrow else 7.0)

    return sum(map(width, visible(text)))


def _pages(width: float, font: float = 1.0) -> list[Page]:
    """At 8 pt, then at 7 pt with less and less space."""
    small = Page(width, 4.5, lambda text: font * _SMALLER * _measure(text), 6, bold=_BOLD)
    return [Page(width, 6.0, _measure, 8, bold=_BOLD), small, small._replace(gap=3.0, least_room=4)]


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
    caption = _latex(re.sub(r"^Table \d: ", "", sheet.title))  # LaTeX numbers it
    is_narrow = page.width <= _IEEE_COLUMN if span else width_of(parts[0], page) <= _COLUMN
    kind = "table" if is_narrow else "table*"
    size = "{8}{9.5}" if page.measure is _measure else "{7}{8.5}"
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
            lines += [*(rf"{_breakable(note)}\par" for note in part.notes), "}"]
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"


def _stretches(sheet: Sheet, page: Page, has_notes: bool) -> list[range]:
    """The rows of each float. The last leaves room for the footer and the notes."""
    width = 0.8 * width_of(sheet, page)
    notes = sum(1 + int(page.measure(note) // width) for note in sheet.notes) * has_notes
    count = len(sheet.rows)
    last = max(1, _ROWS_A_FLOAT - len(sheet.footer) - notes)
    starts = list(range(0, max(count, 1), _ROWS_A_FLOAT))
    starts += [max(count - last, (starts[-1] + count) // 2)] * (count - starts[-1] > last)
    return [range(start, end) for start, end in pairwise([*starts, count])]


def _tabular(sheet: Sheet, rows: range, fills_line: bool) -> Iterator[str]:
    body = [*sheet.rows, *sheet.footer]
    hangs = [
        max((row[c].marks for row in body), key=len, default="") for c in range(len(sheet.columns))
    ]

    def text(cell: Cell, column: int) -> str:
        """Marks hang to the right of a column, so that its digits stay in line."""
        shown = rf"\textbf{{{_latex(cell.text)}}}" if cell.is_best else _latex(cell.text)
        marks = rf"\textsuperscript{{{_latex(cell.marks)}}}" if cell.marks else ""
        if sheet.columns[column].is_text or not hangs[column]:
            return shown + marks
        return rf"{shown}\makebox[{0.55 * len(hangs[column]):.2f}em][l]{{{marks}}}"

    def line(cells: list[Cell]) -> str:
        return " & ".join(text(cell, column) for column, cell in enumerate(cells)) + r" \\"

    alignment = "".join("l" if column.is_text else "r" for column in sheet.columns)
    kind, width, fill = (
        ("tabular*", r"{\linewidth}", r"\extracolsep{\fill}") if fills_line else ("tabular", "", "")
    )
    yield rf"\begin{{{kind}}}{width}{{@{{{fill}}}{alignment}@{{}}}}"
    yield r"\toprule"
    groups = spans(sheet.columns)
    for headings in heading_rows(name for name, _ in groups):
        cells = (
            rf"\multicolumn{{{len(c)}}}{{c}}{{{_latex(heading)}}}" if name else ""
            for heading, (name, c) in zip(headings, groups, strict=True)
        )
        yield " & ".join(cells) + r" \\"
    if rules := [rf"\cmidrule(lr){{{c[0] + 1}-{c[-1] + 1}}}" for name, c in groups if name]:
        yield "".join(rules)
    yield from (line(list(map(Cell, row))) for row in heading_rows(c.title for c in sheet.columns))
    yield r"\midrule"
    yield from map(line, sheet.rows[rows.start : rows.stop])
    if sheet.footer and rows.stop == len(sheet.rows):
        yield from (r"\midrule", *map(line, sheet.footer))
    yield from (r"\bottomrule", rf"\end{{{kind}}}%")


def _breakable(note: str) -> str:
    """A line may break within a word too long for it, such as a file's path."""
    pieces = re.findall(r"(?s).*?(?:\S{18}(?=\S{4})|$)", note)
    return r"\allowbreak{}".join(map(_latex, filter(None, pieces)))


def _latex(text: str) -> str:
    characters = map(_escaped, unicodedata.normalize("NFC", visible(text)))
    return "".join(c + "{}" * (c == "-" and "--" in text) for c in characters)


def _escaped(character: str) -> str:
    """pdfLaTeX stops at a character that its font lacks, so those are given by number."""
    parts = unicodedata.normalize("NFD", character)
    base = parts[0]
    accents = parts[1:]
    is_accented = ord(character) < 0x180 and base.isascii() and _ACCENTS.issuperset(accents)
    if character in _SPECIAL or is_accented or character in "ßæÆøØłŁœŒ":
        return _SPECIAL.get(character, character)
    return f"{{[}}U+{ord(character):04X}]"
