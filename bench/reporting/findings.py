"""A study as data frames, with each run set against its cell's reference.

A cell is an instance at one W, or the instance alone where the objective takes no W. Its reference
is the tightest proven bound. That is the optimum if a verified solution, from any method in the
study, meets it. A run's `value` is empty if it failed, and its `score` is then the worst possible.
"""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ..objectives import Objective

OPTIMUM = "optimum"
CELL = ["instance", "wavelengths"]
# A run is late beyond this factor × its limit + these seconds.
LATE_FACTOR = 1.1
LATE_SECONDS = 0.1


@dataclass(frozen=True)
class Findings:
    objective: Objective
    runs: pd.DataFrame  # a row for each run, references aside
    cells: pd.DataFrame  # a row for each cell and method
    settings: dict[str, str]  # by method: all its parameters
    budgets: dict[str, str]
    machines: list[dict[str, Any]]
    is_reproduction: bool
    decimals: int  # of a score
    published: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def methods(self) -> list[str]:
        return list(self.settings)

    @property
    def distinct_cells(self) -> pd.DataFrame:
        """For means and tests: an instance that is stored under two names counts once."""
        return self.cells[~self.cells.is_repeat]

    @property
    def is_sweep(self) -> bool:
        """Whether some instances differ in load or traffic seed alone."""
        return bool(self.cells.family.nunique() < self.cells.instance.nunique())

    @property
    def further_columns(self) -> list[str]:
        """Those that data frames have only in such a study."""
        if not self.objective.takes_w:
            return ["catalogue_best"]
        return ["accepted"] if self.objective.column == "value" else []

    def exported(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With `value` under the objective's name for it, and no column for a W that it lacks."""
        unused = [] if self.objective.takes_w else ["wavelengths"]
        return frame.drop(columns=unused).rename(columns={"value": self.objective.column})


def weakest_kind(cells: pd.DataFrame) -> str:
    """What a mean over these cells is measured against."""
    return next((kind for kind in cells.reference_kind.unique() if kind != OPTIMUM), OPTIMUM)
