"""The paper's four tables, with our values beside the published ones.

Each table is made from `measured`, a frame with a row for each cell that was run.
"""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ...objectives import MOST_ACCEPTED
from ..findings import CELL, OPTIMUM, Findings, weakest_kind
from ..notes import STAND_IN_NOTE, reference_notes
from ..sheet import (
    FAILED,
    Cell,
    Column,
    Sheet,
    decimals_of_scores,
    decimals_of_seconds,
    instance_cell,
    number,
    percent,
    plain,
    reference_cell,
    run_marks,
)
from .published import published_cells, published_table_3

_SOURCE = "Published: by Brandão, Noronha and Ribeiro, at 10,000 starts. The rest is computed here."
_MEANS = "Means leave out the stand-ins."


def measured_cells(findings: Findings) -> pd.DataFrame:
    cells = findings.cells[findings.cells.rules == ""]
    rpt, lpt = (cells[cells.method == method] for method in ("ms-rpt", "ms-lpt"))
    ours = rpt.rename(columns={"mean": "ms_rpt", "seconds": "ms_rpt_seconds"}).merge(
        lpt[[*CELL, "mean", "failed"]].rename(columns={"mean": "ms_lpt", "failed": "lpt_failed"}),
        how="left",
    )
    ours["failed"] += ours.pop("lpt_failed").fillna(0).astype(int)
    return ours.assign(settings=findings.settings.get("ms-rpt", ""))


def _beside(measured: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    figures = [f"published_{column}" for column in published.columns[2:]]
    frame = published.set_axis([*CELL, *figures], axis=1).merge(measured, on=CELL)
    frame[figures] = frame[figures].astype(float).mask(frame.stand_in.astype(bool), axis=0)
    return frame


def _with_deviations(
    frame: pd.DataFrame, score: str, reference: str, published_reference: str | None = None
) -> pd.DataFrame:
    published = frame[f"published_{published_reference or reference}"], frame[f"published_{score}"]
    return frame.assign(
        deviation_pct=MOST_ACCEPTED.deviation(frame[reference], frame[score]),
        published_deviation_pct=MOST_ACCEPTED.deviation(*published),
    )


def _sheet(
    title: str, frame: pd.DataFrame, columns: dict[str, str], notes: list[str], by_w: bool = True
) -> Sheet:
    """`columns` maps the frame's columns to titles. One with no title is only in the frame."""
    shown = [column for column, heading in columns.items() if heading]
    decimals = {
        column: (decimals_of_seconds if column.endswith("seconds") else decimals_of_scores)(
            frame[column]
        )
        for column in shown
    }

    def cell(column: str, row: Any) -> Cell:
        if column.endswith("_pct"):
            is_ours = column == "deviation_pct" and "reference" in columns
            return Cell(percent(row[column], row["reference_kind"] if is_ours else OPTIMUM))
        text = number(row[column], decimals[column])
        if column.startswith("reference"):
            return reference_cell(0, row["reference_kind"], row["reference_proof"])._replace(
                text=text
            )
        return Cell(text, run_marks(row["failed"]) * (column == "ms_rpt"))

    rows = [
        [
            instance_cell(row["instance"], row["stand_in"]),
            *plain(row["wavelengths"]),
            *(cell(c, row) for c in shown),
        ]
        for row in frame.to_dict("records")
    ]
    footer = []
    comparable = frame[~frame.stand_in.astype(bool)]
    groups = comparable.groupby("wavelengths") if by_w else [("all", comparable)]
    for name, group in groups if "deviation_pct" in columns else ():
        means = {c: group[c].mean() for c in shown} | {"reference_kind": weakest_kind(group)}
        label = Cell(f"mean of {len(group)}", run_marks(group.failed.sum()))
        footer.append(
            [
                label,
                *plain(name),
                *(cell(c, means) if c.endswith("_pct") else Cell() for c in shown),
            ]
        )
    notes = [*notes, *(reference_notes(frame) if "reference_kind" in columns else ()), _SOURCE]
    notes += [
        f"Our heuristics ran with seed 0 and {settings}." for settings in frame.settings.unique()
    ]
    notes += [f"{STAND_IN_NOTE} {_MEANS}" if footer else STAND_IN_NOTE] * bool(frame.stand_in.any())
    notes += [f"{FAILED} With a failed run, which counts as 0 accepted."] * bool(frame.failed.any())
    header = [Column("instance", is_text=True), Column("W")]
    header += [
        Column(columns[c], "published" if c.startswith("published") else "ours") for c in shown
    ]
    exported = frame[[*CELL, "stand_in", "failed", *columns]]
    return Sheet(
        title[:7].lower().replace(" ", "-"), title, exported, header, rows, 2, footer, notes
    )


def table_1(measured: pd.DataFrame) -> Sheet:
    frame = _beside(measured, published_cells())
    frame = _with_deviations(frame, "ms_lpt", reference="ms_rpt")
    columns = {
        "ms_rpt": "MS-RPT",
        "ms_lpt": "MS-LPT",
        "deviation_pct": "dev. %",
        "published_ms_rpt": "MS-RPT",
        "published_ms_lpt": "MS-LPT",
        "published_deviation_pct": "dev. %",
    }
    notes = ["dev. % = 100 × (MS-RPT − MS-LPT) / MS-RPT."]
    if (frame.instance == "dfn-gwin").any():
        notes.append("The published 233 for dfn-gwin is likely a misprint; it is in the mean.")
    return _sheet("Table 1: MS-RPT against MS-LPT", frame, columns, notes)


def table_2(measured: pd.DataFrame) -> Sheet:
    frame = _beside(measured, published_cells())
    frame = _with_deviations(frame, "ms_rpt", reference="reference", published_reference="exact")
    columns = {
        "reference": "reference",
        "reference_kind": "",
        "ms_rpt": "MS-RPT",
        "deviation_pct": "dev. %",
        "published_exact": "exact",
        "published_ms_rpt": "MS-RPT",
        "published_deviation_pct": "dev. %",
    }
    notes = [
        "dev. % = 100 × (reference − MS-RPT) / reference. "
        "An unmarked reference is a proven optimum. "
        "A published exact value with a fraction is an upper bound.",
    ]
    return _sheet("Table 2: MS-RPT against the optimum", frame, columns, notes)


def table_3(measured: pd.DataFrame) -> Sheet:
    frame = _beside(measured, published_table_3())
    frame = _with_deviations(frame, "ms_rpt", reference="requests")
    columns = {
        "requests": "requests",
        "best_known": "our best",
        "ms_rpt": "MS-RPT",
        "deviation_pct": "dev. %",
        "published_ms_rpt": "MS-RPT",
        "published_deviation_pct": "dev. %",
    }
    notes = ["dev. % = 100 × (requests − MS-RPT) / requests. Our best is a verified solution."]
    title = "Table 3: MS-RPT at a W that carries every request"
    return _sheet(title, frame, columns, notes, by_w=False)


def table_4(measured: pd.DataFrame) -> Sheet:
    columns = {
        "reference_seconds": "exact",
        "reference_kind": "",
        "ms_rpt_seconds": "MS-RPT",
        "published_exact_seconds": "exact",
        "published_ms_rpt_seconds": "MS-RPT",
    }
    notes = ["Ours are on one core. The published times are from two older machines."]
    return _sheet("Table 4: seconds", _beside(measured, published_cells()), columns, notes)


PAPER_TABLES: dict[str, Callable[[pd.DataFrame], Sheet]] = {
    "table-1": table_1,
    "table-2": table_2,
    "table-3": table_3,
    "table-4": table_4,
}
