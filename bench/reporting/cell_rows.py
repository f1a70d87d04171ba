"""What tables with a row for each cell share: the columns that name the cell."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from .findings import Findings
from .sheet import Cell, Column, instance_cell


class CellKeys:
    """The instance; in a sweep its load and traffic seed; and W, if the objective takes one."""

    def __init__(self, findings: Findings) -> None:
        self._is_sweep = findings.is_sweep
        self._titles: dict[str, str] = {}
        if self._is_sweep:
            self._titles |= {"load": "requests", "traffic_seed": "traffic seed"}
        if findings.objective.takes_w:
            self._titles["wavelengths"] = "W"
        self.columns = [Column("instance", is_text=True), *map(Column, self._titles.values())]

    def of(self, row: Any) -> list[Cell]:
        cells = [instance_cell(row.network, row.stand_in)]
        for key in self._titles:
            is_blank = key == "traffic_seed" and not row.traffic
            cells.append(Cell() if is_blank else Cell(str(getattr(row, key))))
        return cells

    def of_mean(self, wavelengths: str) -> list[Cell]:
        others = [Cell(wavelengths) if key == "wavelengths" else Cell() for key in self._titles]
        return [Cell("mean"), *others]

    def in_order(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A sweep that was widened later still reads by rising load."""
        if not self._is_sweep:
            return rows
        ranked = rows.assign(rank=pd.factorize(rows.family)[0])
        return ranked.sort_values(["rank", "load", "traffic_seed"], kind="stable")

    def with_methods(
        self, cells: pd.DataFrame, methods: list[str]
    ) -> Iterator[tuple[Any, list[Any]]]:
        """For each cell, any of its rows, and each method's row or None where it has not run."""
        by_cell: dict[tuple[str, int], dict[str, Any]] = {}
        for cell in self.in_order(cells).itertuples():
            by_cell.setdefault((cell.instance, cell.wavelengths), {})[cell.method] = cell
        for ran in by_cell.values():
            yield next(iter(ran.values())), [ran.get(method) for method in methods]
