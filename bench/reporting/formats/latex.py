"""A sheet as LaTeX floats that need only booktabs, and fit one column or two."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from ...plain_text import visible
from ..sheet import Cell, Sheet
from .fitting import Page, fitted, spans, width_of

_ROWS_A_FLOAT = 38
_COLUMN_WIDTH = 210.0  # in points: a table up to this fits one of two columns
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
# Points in Computer Modern at 8 pt, rounded up. Digits may be bold.
_WIDTHS = {" .,:;il[]()!|'j": 3.3, "frst": 3.6, "0123456789": 4.9, "mMW%@…": 10.0}


def _measure(text: str) -> float:
    def width(character: str) -> float:
        if _escaped(character).startswith("{[}U+"):
            return 42.0
        narrow = character.islower() and character.isascii() and character != "w"
        return next((w for some, w in _WIDTHS.items() if character in some), 4.8 if narrow else 7.0)

    return sum(map(width, visible(text)))


# The article class has 345 pt. The rest is for larger type, which grows faster than its page.
_PAGE = Page(width=330.0, gap=6.0, measure=_measure, longest_name=90.0)


def as_latex(sheet: Sheet) -> str:
    """A wide table goes on in further floats, and so does a long one."""
    parts, lines = fitted(sheet, _PAGE), [r"% Needs \usepackage{booktabs}"]
    caption = _latex(re.sub(r"^Table \d: ", "", sheet.title))  # LaTeX numbers it
    kind = "table*" if max(width_of(part, _PAGE) for part in parts) > _COLUMN_WIDTH else "table"
    floats = [(part, rows) for part in parts for rows in _stretches(part)]
    for index, (part, rows) in enumerate(floats):
        if index and index % 8 == 0:  # LaTeX can hold only so many floats back
            lines.append(r"\clearpage")
        lines += [rf"\begin{{{kind}}}[tp]", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        if index:
            lines.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}")
        else:
            lines += [rf"\caption{{{caption}}}", rf"\label{{tab:{sheet.name}}}"]
        lines.append(r"\smallskip")
        lines += _tabular(part, rows)
        if index + 1 == len(floats):
            lines.append(r"\par\smallskip\raggedright")
            lines += [rf"{_breakable(note)}\par" for note in part.notes]
        lines.append(rf"\end{{{kind}}}")
    return "\n".join(lines) + "\n"


def _stretches(sheet: Sheet) -> list[range]:
    """The rows of each float. The last leaves room for the footer and the notes."""
    below = len(sheet.footer) + sum(1 + int(_measure(note) // _PAGE.width) for note in sheet.notes)
    count, last = len(sheet.rows), max(1, _ROWS_A_FLOAT - below)
    starts = list(range(0, max(count, 1), _ROWS_A_FLOAT))
    starts += [max(count - last, (starts[-1] + count) // 2)] * (count - starts[-1] > last)
    return [range(start, end) for start, end in pairwise([*starts, count])]


def _tabular(sheet: Sheet, rows: range) -> Iterator[str]:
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
    yield rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
    yield r"\toprule"
    if any(column.group for column in sheet.columns):
        groups = spans(sheet.columns)
        yield (
            " & ".join(
                rf"\multicolumn{{{len(c)}}}{{c}}{{{_latex(name)}}}" if name else ""
                for name, c in groups
            )
            + r" \\"
        )
        yield "".join(rf"\cmidrule(lr){{{c[0] + 1}-{c[-1] + 1}}}" for name, c in groups if name)
    yield from (line([Cell(column.title) for column in sheet.columns]), r"\midrule")
    yield from map(line, sheet.rows[rows.start : rows.stop])
    if sheet.footer and rows.stop == len(sheet.rows):
        yield from (r"\midrule", *map(line, sheet.footer))
    yield from (r"\bottomrule", r"\end{tabular}")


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
    base, accents = parts[0], parts[1:]
    is_accented = ord(character) < 0x180 and base.isascii() and _ACCENTS.issuperset(accents)
    if character in _SPECIAL or is_accented or character in "ßæÆøØłŁœŒ":
        return _SPECIAL.get(character, character)
    return f"{{[}}U+{ord(character):04X}]"
