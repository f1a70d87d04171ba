"""How each of the paper's tables is laid out: ours on the left, the published on the right."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ...objectives import MOST_ACCEPTED
from ..findings import CELL, OPTIMUM, weakest_kind
from ..notes import failed_reference_notes, mark_notes, meanings_of_marks
from ..sheet import (
    Cell,
    Column,
    Sheet,
    decimals_of_scores,
    decimals_of_seconds,
    instance_cell,
    number,
    percent,
    reference_marks,
    run_marks,
)

_SOURCE = "Published: by Brandão, Noronha and Ribeiro, at 10,000 starts. The rest is computed here."
_MEANS = "Means leave out the stand-ins."


def paper_sheet(
    title: str, frame: pd.DataFrame, columns: dict[str, str], notes: list[str], by_w: bool = True
) -> Sheet:
    """`columns` maps the frame's columns to titles. One with no title is only in the frame."""
    shown = [column for column, heading in columns.items() if heading]
    header = [Column("instance", is_text=True), Column("W")]
    header += [
        Column(columns[c], "published" if c.startswith("published") else "ours") for c in shown
    ]
    footer = list(_means(frame, shown, by_w)) if "deviation_pct" in shown else []
    if "reference_kind" in columns:
        notes = [*notes, *failed_reference_notes(frame)]
    sheet = Sheet(
        name=title.partition(":")[0].lower().replace(" ", "-"),
        title=title,
        frame=frame[[*CELL, "stand_in", "failed", *columns]],
        columns=header,
        rows=list(_rows(frame, shown)),
        keys=2,
        footer=footer,
    )
    marks = mark_notes(sheet, meanings_of_marks(MOST_ACCEPTED))
    return replace(sheet, notes=[*notes, *marks, *_common_notes(frame, has_means=bool(footer))])


def _rows(frame: pd.DataFrame, shown: list[str]) -> Iterator[list[Cell]]:
    decimals = {column: _decimals(frame[column]) for column in shown}
    for row in frame.to_dict("records"):
        cells = [instance_cell(row["instance"], row["stand_in"]), Cell(str(row["wavelengths"]))]
        for column in shown:
            if column.endswith("_pct"):
                cells.append(_deviation(row[column], column, shown, row["reference_kind"]))
            else:
                cells.append(Cell(number(row[column], decimals[column]), _marks(column, row)))
        yield cells


def _decimals(values: pd.Series) -> int:
    is_time = values.name.endswith("seconds")
    return decimals_of_seconds(values) if is_time else decimals_of_scores(values)


def _marks(column: str, row: dict[str, Any]) -> str:
    if column.startswith("reference"):
        return reference_marks(row["reference_kind"], row["reference_proof"])
    return run_marks(row["failed"]) if column == "ms_rpt" else ""


def _deviation(value: float, column: str, shown: list[str], reference_kind: str) -> Cell:
    is_from_our_reference = column == "deviation_pct" and "reference" in shown
    return Cell(percent(value, reference_kind if is_from_our_reference else OPTIMUM))


def _means(frame: pd.DataFrame, shown: list[str], by_w: bool) -> Iterator[list[Cell]]:
    comparable = frame[~frame.stand_in.astype(bool)]
    groups = comparable.groupby("wavelengths") if by_w else [("all", comparable)]
    for name, group in groups:
        cells = [Cell(f"mean of {len(group)}", run_marks(group.failed.sum())), Cell(str(name))]
        for column in shown:
            if column.endswith("_pct"):
                cells.append(_deviation(group[column].mean(), column, shown, weakest_kind(group)))
            else:
                cells.append(Cell())
        yield cells


def _common_notes(frame: pd.DataFrame, has_means: bool) -> Iterator[str]:
    yield _SOURCE
    for settings in frame.settings.unique():
        yield f"Our heuristics ran with seed 0 and {settings}."
    if frame.stand_in.any() and has_means:
        yield _MEANS
