"""Numbers as spreadsheets write them: 1.5, 1,5, 1 234,5 or 1,234.5."""

import re
from collections.abc import Iterable
from functools import cache

from ...errors import InputError, quoted
from ...problem.values import simplest
from ..text.volumes import Volume, parse_volume
from .cells import Table, looks_numeric

_AMBIGUOUS = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")


class StoredNumber(str):
    """The text of a workbook cell that holds a number, so its point is never in doubt."""


def parse_numbers(
    cells: Iterable[tuple[int, str]], table: Table, decimal: str | None
) -> dict[str, Volume]:
    """The value of each distinct text among (line, text), all under one decimal mark."""
    lines: dict[str, int] = {}
    for line, text in cells:
        lines.setdefault(text, line)
    mark = decimal or _decimal_mark(lines, table)
    return {text: simplest(_parse(text, mark, table.file, line)) for text, line in lines.items()}


def whole_numbers(cells: list[tuple[int, str]], table: Table, decimal: str | None) -> list[int]:
    value = parse_numbers(cells, table, decimal)
    for line, text in cells:
        if value[text] % 1:
            raise InputError(f"{quoted(text)} is not a whole number", table.file, line)
    return [int(value[text]) for _, text in cells]


def _decimal_mark(lines: dict[str, int], table: Table) -> str:
    typed = [text for text in lines if looks_numeric(text) and not isinstance(text, StoredNumber)]
    marked = [text for text in typed if "." in text or "," in text]
    for text in marked:
        if not _AMBIGUOUS.fullmatch(text):
            last = max(".,", key=text.rfind)
            return last if text.count(last) == 1 else _other(last)
    for text in marked:
        # Where commas or spaces part the cells, a point is a decimal point.
        if "," in text or table.delimiter not in (",", " "):
            doubt = f"{quoted(text)} could be a decimal or thousands; give the decimal mark"
            raise InputError(f"{doubt} with --decimal . or --decimal ,", table.file, lines[text])
    return "."


def _other(mark: str) -> str:
    return "," if mark == "." else "."


@cache
def _grouped(mark: str) -> re.Pattern[str]:
    return re.compile(rf"\+?[1-9]\d{{0,2}}([{_other(mark)}'\u2019\s]\d{{3}})+([{mark}]\d*)?")


def _parse(text: str, mark: str, file: object, line: int) -> Volume:
    if isinstance(text, StoredNumber):
        return parse_volume(text, file, line)
    if _grouped(mark).fullmatch(text):
        text = re.sub(rf"[^\d{mark}]", "", text)
    elif _other(mark) in text and looks_numeric(text):
        message = f"{quoted(text)} is not a number where the decimal mark is {mark!r}"
        raise InputError(message, file, line)
    return parse_volume(text.replace(mark, ".") if looks_numeric(text) else text, file, line)
