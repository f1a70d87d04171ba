"""A study as data frames, with each run set against its cell's reference.

A cell is an instance at one W, or the instance alone where the objective takes no W. Its reference
is the tightest proven bound. That is the optimum if a verified solution, from any method in the
study, meets it. A run's `value` is empty if it failed, and its `score` is then the worst possible.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..objectives import Objective
from .conditions import Condition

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
    superseded: set[str]  # the methods of which there is a newer version
    conditions: dict[int, tuple[Condition, ...]]  # by instance, and so by family too
    reference_limits: list[float]  # the seconds that references were given
    study: Path | bytes  # for `open_store`
    machines: list[dict[str, Any]]
    is_reproduction: bool
    decimals: int  # of a score
    published: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def methods(self) -> list[str]:
        return list(self.settings)

    def newest(self) -> "Findings":
        """Without the superseded methods. People are shown this."""
        if not self.superseded:
            return self
        cells = self.cells[~self.cells.method.isin(self.superseded)]
        published = self.published
        if len(published):
            published = published.merge(cells[CELL].drop_duplicates())
        methods = [method for method in self.methods if method not in self.superseded]
        return replace(
            self,
            runs=self.runs[~self.runs.method.isin(self.superseded)],
            cells=cells,
            settings={method: self.settings[method] for method in methods},
            budgets={method: self.budgets[method] for method in methods},
            published=published,
        )

    @property
    def distinct_cells(self) -> pd.DataFrame:
        """For means and tests: an instance that is stored under two names counts once."""
        return self.cells[~self.cells.is_repeat]

    @property
    def is_sweep(self) -> bool:
        """Whether some instances differ in load or traffic seed alone."""
        return bool(self.cells.family.nunique() < self.cells.instance.nunique())

    @property
    def is_only_a_sweep(self) -> bool:
        """Whether a table over the loads leaves out no instance."""
        return self.is_sweep and bool((self.cells.traffic != "").all())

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
