"""A sheet as plain text, Markdown, CSV or LaTeX. In each, users' names stay text."""

import re
import unicodedata
from collections.abc import Callable

import pandas as pd

from ...instances.formats.saving import format_csv
from ..plain_text import aligned, visible
from .sheet import Sheet

_LATEX_ROWS_A_PAGE = 40
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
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
    "≥": r"$\geq$",
}
_LATEX_ACCENTS = set("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030b\u030c\u0327")


def as_text(sheet: Sheet) -> str:
    table = aligned([[sheet.header], sheet.rows, sheet.footer], sheet.text_columns)
    return "\n".join([sheet.title, "", *table, "", *map(visible, sheet.notes)]).rstrip() + "\n"


def as_markdown(sheet: Sheet) -> str:
    def line(cells: list[str]) -> str:
        return "| " + " | ".join(map(_markdown, cells)) + " |"

    columns = range(len(sheet.header))
    rule = "|" + "|".join("---" if c in sheet.text_columns else "--:" for c in columns) + "|"
    table = [line(sheet.header), rule, *map(line, sheet.rows + sheet.footer)]
    parts = [f"**{sheet.title}**", "\n".join(table), *map(_markdown, sheet.notes)]
    return "\n\n".join(parts) + "\n"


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


def as_latex(sheet: Sheet) -> str:
    """Floats that need only booktabs. A long table continues in further floats."""

    def line(cells: list[str]) -> str:
        return " & ".join(map(_latex, cells)) + r" \\"

    caption = _latex(re.sub(r"^Table \d: ", "", sheet.title))  # LaTeX numbers it
    titles = (
        re.sub(r"^published (.*)", r"\\shortstack[r]{published\\\\\1}", _latex(title))
        for title in sheet.header
    )
    header = " & ".join(titles) + r" \\"
    alignment = "".join("l" if c in sheet.text_columns else "r" for c in range(len(sheet.header)))
    starts = range(0, max(len(sheet.rows), 1), _LATEX_ROWS_A_PAGE)
    lines = [r"% Needs \usepackage{booktabs}"]
    for start in starts:
        is_last = start == starts[-1]
        lines += [r"\begin{table}[htbp]", r"\centering\footnotesize\setlength{\tabcolsep}{3pt}"]
        lines += [rf"\caption{{{caption}{' (continued)' if start else ''}}}"]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule"]
        lines += map(line, sheet.rows[start : start + _LATEX_ROWS_A_PAGE])
        lines += [r"\midrule", *map(line, sheet.footer)] if is_last and sheet.footer else []
        lines += [r"\bottomrule", r"\end{tabular}"]
        lines += [rf"\par\smallskip {_latex(note)}" for note in sheet.notes if is_last]
        lines += [r"\end{table}"] if is_last else [r"\end{table}", r"\clearpage"]
    return "\n".join(lines) + "\n"


def _latex(text: str) -> str:
    escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", visible(text))))
    return re.sub(r"-(?=-)", "-{}", escaped)


def _latex_character(character: str) -> str:
    """pdfLaTeX stops at a character that its font lacks, so those are given by number."""
    parts = unicodedata.normalize("NFD", character)
    base, accents = parts[0], parts[1:]
    is_accented = ord(character) < 0x180 and base.isascii() and _LATEX_ACCENTS.issuperset(accents)
    if character in _LATEX or is_accented or character in "ßæÆøØłŁœŒ":
        return _LATEX.get(character, character)
    return f"{{[}}U+{ord(character):04X}]"


TEXT_FORMATS: dict[str, Callable[[Sheet], str]] = {
    "text": as_text,
    "markdown": as_markdown,
    "csv": as_csv,
    "latex": as_latex,
}
