"""The columns that say what a row is of: its network, and whatever else differs between rows."""

import textwrap
from collections.abc import Iterator
from typing import Any

import pandas as pd

from .conditions import Condition
from .findings import Findings
from .sheet import Cell, Column, instance_cell

_LONGEST_IN_A_FIGURE = 32  # characters


def shared_conditions(findings: Findings, rows: pd.DataFrame) -> list[Condition]:
    """Those of all the rows. The set-up's sentence tells them."""
    every = [findings.conditions[family] for family in rows.family.unique()]
    return [each for first in every[:1] for each in first if all(each in own for own in every)]


class RowKeys:
    """The network; traffic and rules where they differ; some numbers; and W, if there is one."""

    def __init__(
        self, findings: Findings, rows: pd.DataFrame, title: str, numbers: dict[str, str]
    ) -> None:
        self._conditions = findings.conditions
        self._shared = shared_conditions(findings, rows)
        families = rows.family.unique()
        self._headings = [
            heading
            for heading in ("traffic", "rules")
            if len({self._differing(family, heading) for family in families}) > 1
        ]
        self._numbers = dict(numbers)
        if findings.objective.takes_w:
            self._numbers["wavelengths"] = "W"
        self.columns = [Column(text, is_text=True) for text in (title, *self._headings)]
        self.columns += map(Column, self._numbers.values())

    def _differing(self, family: int, heading: str) -> str:
        own = (each for each in self._conditions[family] if each not in self._shared)
        return ", ".join(each.brief for each in own if each.heading == heading) or "–"

    def of(self, row: Any) -> list[Cell]:
        cells = [instance_cell(row.row_name, row.stand_in)]
        cells += [Cell(self._differing(row.family, heading)) for heading in self._headings]
        for key in self._numbers:
            is_blank = key == "traffic_seed" and not row.traffic
            cells.append(Cell() if is_blank else Cell(str(getattr(row, key))))
        return cells

    def in_words(self, row: Any) -> str:
        """For a figure, which has no columns and no notes. The numbers are left out."""
        words = [self._differing(row.family, heading) for heading in self._headings]
        words = [each for each in words if each not in ("–", "own")]
        if row.stand_in:
            words.append("stand-in")
        elif row.is_unlike_published and "traffic" not in self._headings:
            words.append(self._conditions[row.family][0].prose)
        said = textwrap.shorten(", ".join(words), _LONGEST_IN_A_FIGURE, placeholder=" …")
        return f"{row.row_name} ({said})" if said else str(row.row_name)

    def of_mean(self, wavelengths: str) -> list[Cell]:
        numbers = [Cell(wavelengths) if key == "wavelengths" else Cell() for key in self._numbers]
        return [Cell("mean"), *(Cell() for _ in self._headings), *numbers]


class CellKeys(RowKeys):
    """For a table with a row for each cell."""

    def __init__(self, findings: Findings) -> None:
        self._is_sweep = findings.is_sweep
        drawn = findings.cells[findings.cells.traffic != ""]
        numbers = {}
        if self._is_sweep or drawn.load.nunique() > 1:
            numbers["load"] = "requests"
        if self._is_sweep or drawn.traffic_seed.nunique() > 1:
            numbers["traffic_seed"] = "traffic seed"
        super().__init__(findings, findings.cells, "instance", numbers)

    def draw_of(self, row: Any) -> dict[str, str]:
        """Its requests and traffic seed by their titles, where the table has those columns."""
        drawn = {key: title for key, title in self._numbers.items() if key != "wavelengths"}
        return {title: str(getattr(row, key)) for key, title in drawn.items() if row.traffic}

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
