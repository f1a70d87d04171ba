"""What else the solutions cost: spectrum, km, hops and the highest slot, from the stored runs."""

import math
from typing import NamedTuple

import pandas as pd

from ...instances import Instance, Solution
from ...instances.explanations.lengths import route_lengths
from ...instances.problem.solution import slots_needed
from ...instances.sources.catalogue import is_in_pixels
from ..storage.study_file import open_store
from .cell_rows import CellKeys, RowKeys
from .findings import CELL, Findings
from .load_points import POINT, about_points, by_point
from .load_table import OVER_SOME_SEEDS, point_keys
from .notes import annotated
from .sheet import (
    FAILED,
    PARTIAL,
    Cell,
    Column,
    Sheet,
    decimals_of_scores,
    marks_if,
    number,
    run_marks,
)


class Costs(NamedTuple):
    """Of one solution. With no lightpath, or with one of unknown length, a mean is NaN."""

    spectrum: float
    mean_km: float
    mean_hops: float
    highest_slot: float


_FIGURES = ["value", *Costs._fields]


def costs_of(instance: Instance, solution: Solution, has_km: bool) -> Costs:
    if not len(solution):
        return Costs(spectrum=0, mean_km=math.nan, mean_hops=math.nan, highest_slot=0)
    hops = [len(each.path) - 1 for each in solution]
    lengths = route_lengths(instance if has_km else None, solution)
    return Costs(
        spectrum=sum(each.slots * own for each, own in zip(solution, hops, strict=True)),
        mean_km=sum(math.nan if km is None else km for km in lengths) / len(solution),
        mean_hops=sum(hops) / len(solution),
        highest_slot=slots_needed(solution),
    )


def _costs_by_cell(findings: Findings) -> pd.DataFrame:
    """The cells, each with its means over the runs that have a solution."""
    runs = findings.runs[findings.runs.value.notna()]
    costs = {}
    with open_store(findings.study) as store:
        for instance_id, own in runs.groupby("instance_id"):
            instance = store.instance(int(instance_id))
            has_km = not is_in_pixels(instance.name, instance.positions)
            for place, run in own.run.items():
                solution = Solution(store.result(int(run))["lightpaths"])
                costs[place] = costs_of(instance, solution, has_km)
    by_run = pd.DataFrame(costs.values(), list(costs), Costs._fields, dtype=float)
    means = runs.join(by_run).groupby([*CELL, "method"])[_FIGURES].mean()
    return findings.cells.join(means, [*CELL, "method"])


def _rows_and_keys(findings: Findings) -> tuple[pd.DataFrame, RowKeys]:
    """A row for each method and cell, or in a sweep for each method and load."""
    cells = _costs_by_cell(findings)
    if not findings.is_only_a_sweep:
        keys = CellKeys(findings)
        return keys.in_order(cells).assign(is_partial=False), keys
    cells = cells[~cells.is_repeat]
    groups = by_point(cells, findings.methods)
    points = about_points(groups).join(groups[_FIGURES].mean()).reset_index()
    points = points.join(cells.groupby(POINT).fingerprint.nunique().rename("all_seeds"), POINT)
    points["is_partial"] = points.traffic_seeds < points.all_seeds
    return points, point_keys(findings, points)


def costs_table(findings: Findings) -> Sheet:
    objective = findings.objective
    found, keys = _rows_and_keys(findings)
    channel = objective.channel
    titles = {
        "value": objective.unit or objective.word,
        "spectrum": f"{channel}s × hops",
        "mean_km": "mean km",
        "mean_hops": "mean hops",
        "highest_slot": f"highest {channel}",
    }
    if not objective.takes_w:
        del titles["value"]  # the highest slot tells it
    if found.mean_km.isna().all():
        del titles["mean_km"]
    decimals = {
        "value": _decimals(found.value, findings.decimals),
        "spectrum": _decimals(found.spectrum),
        "mean_km": 0 if found.mean_km.max() >= 100 else 1,
        "mean_hops": 2,
        "highest_slot": _decimals(found.highest_slot),
    }

    rows = []
    for row in found.itertuples():
        marks = run_marks(row.failed, row.late) + marks_if((PARTIAL, row.is_partial))
        figures = [Cell(number(getattr(row, name), decimals[name]) or "–") for name in titles]
        rows.append([*keys.of(row), Cell(row.method, marks), *figures])
    over = "runs and traffic seeds" if findings.is_only_a_sweep else "runs"
    sheet = Sheet(
        name="costs",
        title="What the solutions cost",
        frame=_frame(findings, found),
        columns=[*keys.columns, Column("method", is_text=True), *map(Column, titles.values())],
        rows=rows,
        keys=len(keys.columns) + 1,
        definitions=[
            f"Means over {over}. The highest {channel} counts from 1.",
            f"{channel}s × hops is a sum over the lightpaths; km and hops are means over them.",
        ],
    )
    meanings = OVER_SOME_SEEDS | {FAILED: "With failed runs, which are left out here."}
    return annotated(sheet, findings, meanings)


def _decimals(values: pd.Series, own: int = 0) -> int:
    return 0 if values.max() >= 1000 else decimals_of_scores(values.dropna(), own)


def _frame(findings: Findings, found: pd.DataFrame) -> pd.DataFrame:
    if findings.is_only_a_sweep:
        found = found.rename(columns={"network": "instance", "load": "requests"})
        keys = [*CELL, "requests", "method", "traffic_seeds"]
    else:
        keys = [*CELL, "method", "runs"]
    return findings.exported(found[[*keys, "failed", "late", *_FIGURES]].reset_index(drop=True))
