"""Everything that can be said about a study."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import pandas as pd

from ...instances import Certificate, InputError, Instance, Solution
from ...instances.errors import nearest, quoted
from ...instances.formats.atomic import PathLike
from ...instances.formats.result_file import parse_result
from ..paper.tables import PAPER_TABLES, measured_cells
from ..storage.store import RunKey, Store, open_store
from .findings import read_findings
from .sheet import Sheet
from .tables import TABLES
from .text_formats import TEXT_FORMATS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = (*TEXT_FORMATS, "html")
Example = tuple[Instance, Solution, int, Certificate | None]


class Report:
    """A snapshot of a study. Get one from `run_study` or `open_report`."""

    def __init__(self, store: Store, only: Collection[RunKey] | None = None) -> None:
        self._findings = read_findings(store, only)
        self._example = _example_solution(store, self._findings.runs)

    def table(self, name: str = "deviation") -> pd.DataFrame:
        """deviation, wins, tests, spread, times or runs; for a reproduction also table-1 to -4."""
        return self._sheet(name).frame.copy()

    def render(self, table: str | None = None, format: str = "text") -> str:
        """As text, markdown, csv, latex or html. With no table: deviation, or in HTML all."""
        if format not in FORMATS:
            raise InputError(f"unknown format {quoted(format)}{nearest(format, FORMATS)}")
        if format != "html":
            return TEXT_FORMATS[format](self._sheet(table or "deviation"))
        from .page import render_page

        if table:
            return render_page(self._findings, [self._sheet(table)], [])
        sheets = [sheet for sheet in map(self._sheet, self._table_names()) if sheet.rows]
        return render_page(self._findings, sheets, (rest for _, rest in self._figures()))

    def figures(self) -> dict[str, "Figure"]:
        """Matplotlib figures by name: deviation, convergence, time-to-target, profile, solution."""
        return {name: figure for name, (_, _, figure) in self._figures()}

    def __str__(self) -> str:
        return self.render()

    def _table_names(self) -> list[str]:
        return [*(PAPER_TABLES if self._findings.is_reproduction else ()), *TABLES]

    def _sheet(self, name: str) -> Sheet:
        if name not in (names := self._table_names()):
            raise InputError(f"unknown table {quoted(name)}{nearest(name, names)}")
        if name in PAPER_TABLES:
            return PAPER_TABLES[name](measured_cells(self._findings))
        return TABLES[name](self._findings)

    def _figures(self) -> Iterator[tuple[str, tuple[str, str, "Figure"]]]:
        from .figures import charts_for
        from .solution_plot import draw_solution

        for name, chart in charts_for(self._findings).items():
            yield name, (chart.title, chart.caption, chart.draw(self._findings))
        if self._example:
            caption = "The best solution of the first cell. `maxrwa plot` draws any other."
            yield "solution", ("One solution", caption, draw_solution(*self._example))


def _example_solution(store: Store, runs: pd.DataFrame) -> Example | None:
    if runs.empty:
        return None
    instance, wavelengths = int(runs.instance_id[0]), int(runs.wavelengths[0])
    best = store.rows(
        "SELECT id FROM runs WHERE instance = ? AND wavelengths = ? AND accepted IS NOT NULL "
        "ORDER BY accepted DESC, certified_bound IS NULL LIMIT 1",
        *(instance, wavelengths),
    )
    if not best:
        return None
    file = parse_result(store.result(best[0]["id"]))
    return store.instance(instance), file.solution, wavelengths, file.claims.certificate


def open_report(study: PathLike) -> Report:
    """The report on every run in a study file, which may still be running."""
    with open_store(study) as store:
        return Report(store)
