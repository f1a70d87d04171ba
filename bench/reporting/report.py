"""Everything that can be said about a study."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...instances import InputError, Instance, Result
from ...instances.errors import counted, nearest, quoted
from ...instances.keywords import checks_keywords
from ...instances.options import PathLike
from ..plain_text import page_width, visible
from ..running.outcome import FAILURES
from ..storage.store import RunKey, Store
from ..storage.study_file import open_store
from ..wavelengths import parse_wavelengths
from .deviation_table import deviation_table
from .findings import Findings
from .formats.latex import as_latex
from .formats.latex_text import escaped
from .formats.text import as_csv, as_markdown, as_text, in_markdown
from .load_table import load_table
from .names import Selection
from .paper.tables import PAPER_TABLES, measured_cells
from .published import read_published
from .remarks import warnings_about
from .setup import setup_paragraph
from .sheet import Sheet
from .stored_solutions import best_of_first_cell, best_solution
from .study_reader import read_findings
from .tables import TABLES

if TYPE_CHECKING:
    from .charts.chart import Chart
    from .drawing import Figure

FORMATS = ("text", "markdown", "csv", "latex", "html")
_MOST_IN_A_REPR = 5
FigureSize = str | float | tuple[float, float]
_WITH_COLUMNS = {"deviation": deviation_table, "load": load_table}
_AS_TEXT: dict[str, Callable[[str], str]] = {
    "text": visible,
    "markdown": in_markdown,
    "latex": escaped,
}


class _Figures(dict[str, "Figure"]):
    """One that was left out, as it has nothing to show, is still drawn for whoever names it."""

    draw: Callable[[str], "Figure"]

    def __missing__(self, name: str) -> "Figure":
        return self.draw(name)


class Report:
    """A snapshot of a study. Get one from `run_study` or `open_report`.

    Printed, or as a notebook cell's value, it shows its deviation table, or for a sweep that over
    the loads. Older versions of a method are only in its data frames and its CSV.
    """

    def __init__(
        self,
        store: Store,
        only: Collection[RunKey] | None = None,
        selection: Selection | None = None,
        published: PathLike | None = None,
    ) -> None:
        found = read_findings(store, only, selection or Selection())
        self._findings = found
        if published is not None:
            self._findings = replace(found, published=read_published(Path(published), found))
        self._shown = self._findings.newest()
        self._example = best_of_first_cell(store, self._shown.runs)

    @checks_keywords
    def table(self, name: str = "deviation", *, columns: str | Sequence[str] = ()) -> pd.DataFrame:
        """deviation, load, costs, wins, tests, spread, times or runs; or a reproduction's table-1.

        With `columns`, as for `render`, load also has the deviation and the score.
        """
        return self._sheet(self._findings, name, columns).frame.copy()

    def setup(self, format: str = "text") -> str:
        """The traffic, rules, seeds and budget in prose, as text, markdown or latex."""
        if format not in _AS_TEXT:
            raise InputError(f"the set-up comes as text, markdown or latex, not {quoted(format)}")
        return _AS_TEXT[format](setup_paragraph(self._shown)) + "\n"

    @checks_keywords
    def render(
        self,
        table: str | None = None,
        format: str = "text",
        *,
        width: int = 80,
        columns: str | Sequence[str] = (),
        span: str | None = None,
        caption: str | None = None,
        label: str | None = None,
    ) -> str:
        """A table as text. With no `table`: deviation, or in HTML all tables and figures.

        Parameters:
            table: A name that `table` takes.
            format: text, markdown, csv, latex or html.
            width: The characters that plain text is fitted to.
            columns: What the deviation table shows of each method: deviation, accepted (in a
                study of the fewest wavelengths: used), mean-sd or deviation-sd. For the table of
                loads: blocking, deviation, or accepted (or value, or used).
            span: For LaTeX: "column", "page", or a width such as "18cm". Default: as needed.
            caption: In place of the table's title. It is plain text.
            label: For LaTeX's references.
        """
        if format not in FORMATS:
            raise InputError(f"unknown format {quoted(format)}{nearest(format, FORMATS)}")
        if format != "latex" and (span, label) != (None, None):
            raise InputError(f"a span and a label are for latex, not {format}")
        if format == "csv" and (caption or (columns and table != "load")):
            raise InputError("csv always has all columns, and no caption")
        findings = self._findings if format == "csv" else self._shown
        sheet = self._sheet(findings, table or "deviation", columns)
        if caption is not None:
            compact = sheet.compact and replace(sheet.compact, title=caption)
            sheet = replace(sheet, title=caption, compact=compact)
        if format == "html":
            return self._page(sheet, is_whole=not table)
        if format == "latex":
            return as_latex(sheet, span, label)
        if format == "text":
            return as_text(sheet, width)
        return as_csv(sheet) if format == "csv" else as_markdown(sheet)

    @checks_keywords
    def figures(self, size: FigureSize = "column", *, log: bool = False) -> dict[str, "Figure"]:
        """Matplotlib's, by name. `size` is "column", "page", a width in inches, or (width, height).

        They are deviation, accepted (or value, or used), time-to-target, profile and solution;
        convergence if some method improves over time; and for a sweep load, which `log` gives a
        logarithmic axis.
        """
        if log and not self._shown.is_sweep:
            raise InputError("a log axis is for the figure of a sweep's load, and this is no sweep")
        charts = self._charts(size, log)
        figures = _Figures()
        figures.draw = lambda name: self._drawn(charts[name], size)
        for name, chart in charts.items():
            if chart.is_telling:
                figures[name] = figures.draw(name)
        return figures

    @checks_keywords
    def solution(
        self,
        instance: str | None = None,
        wavelengths: int | None = None,
        method: str | None = None,
        seed: int | None = None,
    ) -> tuple[Instance, Result]:
        """The best stored run that fits, verified again. The names are those in the tables.

        They must leave one instance and one W. `method="reference"` is that cell's `exact`.
        """
        return best_solution(self._findings, instance, wavelengths, method, seed)

    def __str__(self) -> str:
        remarks = "".join(f"warning: {visible(each)}\n" for each in warnings_of(self))
        return as_text(self._main_sheet(), page_width()) + remarks

    def __repr__(self) -> str:
        found = self._findings
        runs = counted(len(found.runs), "run")
        if failed := int(found.runs.status.isin(FAILURES).sum()):
            runs += f" ({failed:,} failed)"
        what = f"{runs} of {_some(found.methods)} on {_some(found.runs.instance.unique())}"
        if found.objective.takes_w:
            what += f" at W = {_some(sorted(found.runs.wavelengths.unique()))}"
        return f"<Report: {what}; print it, or see .table() and .figures()>"

    def _repr_html_(self) -> str:
        from .formats.html import as_fragment

        return as_fragment(self._main_sheet(), self._shown)

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def _table_names(self) -> list[str]:
        return [*(PAPER_TABLES if self._findings.is_reproduction else ()), *TABLES]

    def _main_sheet(self) -> Sheet:
        if self._shown.is_only_a_sweep:
            return load_table(self._shown, ["deviation"])
        return deviation_table(self._shown)

    def _page(self, sheet: Sheet, is_whole: bool) -> str:
        from .formats.html import as_page

        shown = self._shown
        if not is_whole:
            return as_page(shown, [sheet], [])
        sheets = [sheet if n == sheet.name else self._sheet(shown, n) for n in self._table_names()]
        if shown.is_sweep:
            sheets.insert(0, load_table(shown, ["deviation"]))
        by_title = {chart.title: chart for chart in self._charts("page").values()}
        charts = [chart for chart in by_title.values() if chart.is_telling]
        figures = ((chart.title, chart.caption, self._drawn(chart, "page")) for chart in charts)
        return as_page(shown, [each for each in sheets if each.rows], figures)

    def _sheet(self, findings: Findings, name: str, columns: str | Sequence[str] = ()) -> Sheet:
        if name not in (names := self._table_names()):
            raise InputError(f"unknown table {quoted(name)}{nearest(name, names)}")
        if columns:
            if name not in _WITH_COLUMNS:
                fault = (
                    f"columns can be chosen for the deviation table and for load, not for {name}"
                )
                raise InputError(fault)
            text = columns if isinstance(columns, str) else ",".join(columns)
            return _WITH_COLUMNS[name](findings, [c.strip().lower() for c in text.split(",")])
        if name in PAPER_TABLES:
            return PAPER_TABLES[name](measured_cells(findings))
        return TABLES[name](findings)

    def _charts(self, size: FigureSize, is_log: bool = False) -> dict[str, "Chart"]:
        from .charts.catalogue import charts_of
        from .charts.chart import Chart
        from .drawing import parse_size
        from .paper.figure import PUBLISHED
        from .solution_plot import plot_solution

        parse_size(size)
        if self._shown.runs.empty:
            return {}
        charts = charts_of(self._shown, is_log)
        if self._shown.is_reproduction:
            charts["published"] = PUBLISHED
        if example := self._example:
            charts["solution"] = Chart(
                "One solution",
                "The best solution of the first row. `maxrwa report --solution` draws others.",
                lambda *_: plot_solution(*example, size=size),
            )
        return charts

    def _drawn(self, chart: "Chart", size: FigureSize) -> "Figure":
        from .drawing import parse_size, styled

        with styled():
            return chart.draw(self._shown, parse_size(size))


def _some(names: Collection[object]) -> str:
    shown = [visible(str(name)) for name in names][:_MOST_IN_A_REPR]
    more = len(names) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def summary_of(report: Report, width: int) -> str:
    """The main table, and for a sweep also its blocking. The set-up is said once."""
    main = report._main_sheet()
    if not report._shown.is_sweep:
        return as_text(main, width)
    sheets = replace(main, setup=""), load_table(report._shown)
    return "\n".join(as_text(sheet, width) for sheet in sheets)


def warnings_of(report: Report, has_every_version: bool = False) -> Iterator[str]:
    if has_every_version:
        return warnings_about(replace(report._findings, superseded=set()))
    return warnings_about(report._shown)


def has_failures(report: Report) -> bool:
    """Whether a run failed, or a reference."""
    findings = report._findings
    return bool(findings.runs.failed.any() or (findings.cells.reference_fault != "").any())


@checks_keywords
def open_report(
    study: PathLike,
    *,
    methods: str | Sequence[str] = (),
    instances: str | Sequence[str] = (),
    wavelengths: int | str | Sequence[int | str] = (),
    rename: Mapping[str, str] | Sequence[str] = (),
    published: PathLike | None = None,
) -> Report:
    """The report on a study file, which may still be running.

    Parameters:
        study: The file.
        methods, instances: Show only these, in this order. Patterns such as "NSF*" work too.
        wavelengths: Show only these, given as for `run_study`.
        rename: A new name for some methods or instances, by their old one.
        published: A table of someone's values to set beside ours, with the columns instance, W,
            and one for each method.

    Returns:
        A `Report`. References come from all runs, whatever is selected.
    """
    with open_store(study) as store:
        selection = Selection(
            methods=list(map(str, _one_or_many(methods))),
            instances=list(map(str, _one_or_many(instances))),
            wavelengths=parse_wavelengths(_one_or_many(wavelengths)),
            rename=rename,
        )
        return Report(store, None, selection, published)


def _one_or_many(given: int | str | Sequence[int | str]) -> list[int | str]:
    return [given] if isinstance(given, str | int) else list(given)
