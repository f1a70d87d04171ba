"""A table from delimited text."""

import re
from itertools import islice

from ...errors import InputError
from ...limits import check_size
from .cells import MOST_CELLS, Row, Table
from .comments import not_comments, without_comments
from .headers import HEADER_WITHIN
from .remarks import Remarks
from .separators import find_delimiter, split_rows, with_spaces_split


def parse_delimited(text: str, file: object, most_rows: int) -> Table:
    if text.count("\n") > most_rows + HEADER_WITHIN:
        beyond = islice(re.finditer(r"\w[^\n]*", text), most_rows + HEADER_WITHIN, None)
        if next(beyond, None):
            raise InputError(f"the table has more than the limit of {most_rows:,} rows", file)
    text, comments = without_comments(text)
    if hint := re.match(r'"?sep=([^\n"])"?[^\n]*', text):  # Excel's own mark
        delimiter = hint[1]
        text = text[hint.end() :]
    else:
        delimiter = find_delimiter(text)
    if delimiter != " ":
        check_size(text.count(delimiter), MOST_CELLS, "cells", file)
    rows = list(split_rows(text, delimiter, file))
    if re.search(r"[#%]|//", text):
        rows = _without_remarks(rows, delimiter, text)
    if delimiter != " ":
        rows = with_spaces_split(rows, delimiter)
    if comments:
        rows = sorted(rows + list(not_comments(comments, rows, delimiter, file)))
    name = {"\t": "TSV", " ": "space-separated"}.get(delimiter, "CSV")
    return Table(file, name, rows, delimiter)


def _without_remarks(rows: list[Row], delimiter: str, text: str) -> list[Row]:
    remarks = Remarks([row.cells for row in rows], delimiter, text)
    return [Row(line, remarks.cut_off(cells)) for line, cells in rows]
