"""A pandas DataFrame as the table that a sheet with its cells would be."""

from collections.abc import Collection
from typing import Any

from ...problem.demand_frames import DataFrame, cells_of, is_matrix, with_its_index
from ...problem.labels import Label
from .cells import Row, Table
from .workbook import cell_text

FRAME = "the DataFrame"  # in place of a file's name


def table_of(frame: DataFrame, nodes: Collection[Label]) -> Table:
    """Its headings are line 0, so that errors count its rows from 1."""
    rows = _matrix_rows(frame) if is_matrix(frame, nodes) else _list_rows(with_its_index(frame))
    texts = [["" if cell is None else cell_text(cell) for cell in row] for row in rows]
    return Table(FRAME, "pandas", [Row(line, cells) for line, cells in enumerate(texts)])


def _matrix_rows(frame: Any) -> list[list[Any]]:
    """A pivot table lacks the nodes that are only ever one end."""
    frame = frame.rename(index=cell_text, columns=cell_text)
    labels = list(dict.fromkeys([*frame.index, *frame.columns]))
    if frame.index.is_unique and frame.columns.is_unique:
        frame = frame.reindex(index=labels, columns=labels)
    rows = zip(frame.index, cells_of(frame.fillna(0)), strict=True)
    return [[None, *frame.columns], *([label, *cells] for label, cells in rows)]


def _list_rows(frame: DataFrame) -> list[list[Any]]:
    has_headings = any(isinstance(column, str) for column in frame.columns)
    return [list(frame.columns) if has_headings else [], *cells_of(frame)]
