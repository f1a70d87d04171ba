"""The paper's four tables, with our values beside the published ones.

Each table is made from `measured`, a frame with a row for each cell that was run.
"""

from collections.abc import Callable

import pandas as pd

from ...objectives import MOST_ACCEPTED
from ..findings import CELL, Findings
from ..sheet import (
    Sheet,
)
from .layout import paper_sheet
from .published import published_cells, published_table_3


def measured_cells(findings: Findings) -> pd.DataFrame:
    cells = findings.cells[findings.cells.rules == ""]
    rpt = cells[cells.method == "ms-rpt"]
    lpt = cells[cells.method == "ms-lpt"]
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
    return paper_sheet("Table 1: MS-RPT against MS-LPT", frame, columns, notes)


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
    return paper_sheet("Table 2: MS-RPT against the optimum", frame, columns, notes)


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
    return paper_sheet(title, frame, columns, notes, by_w=False)


def table_4(measured: pd.DataFrame) -> Sheet:
    columns = {
        "reference_seconds": "exact",
        "reference_kind": "",
        "ms_rpt_seconds": "MS-RPT",
        "published_exact_seconds": "exact",
        "published_ms_rpt_seconds": "MS-RPT",
    }
    notes = ["Ours are on one core. The published times are from two older machines."]
    return paper_sheet("Table 4: seconds", _beside(measured, published_cells()), columns, notes)


PAPER_TABLES: dict[str, Callable[[pd.DataFrame], Sheet]] = {
    "table-1": table_1,
    "table-2": table_2,
    "table-3": table_3,
    "table-4": table_4,
}
