"""Everything that can be said about a study."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...instances import InputError, Instance, Result, verify
from ...instances.errors import counted, nearest, quoted
from ...instances.formats.plans.result_json import result_from_document
from ...instances.keywords import checks_keywords
from ...instances.options import PathLike
from ..plain_text import page_width, visible
from ..running.outcome import FAILURES
from ..storage.store import RunKey, Store
from ..storage.study_file import open_store
from ..wavelengths import parse_wavelengths
from .deviation_table import deviation_table
from .findings import CELL
from .formats.latex import as_latex
from .formats.text import as_csv, as_markdown, as_text
from .names import Selection
from .notes import hopeless_methods, named_cells
from .paper.tables import PAPER_TABLES, measured_cells
from .published import read_published
from .sheet import Sheet
from .study_reader import read_findings
from .tables import TABLES

if TYPE_CHECKING:
    from .drawing import Figure

FORMATS = ("text", "markdown", "csv", "latex", "html")
_MOST_IN_A_REPR = 5
FigureSize = str | float | tuple[float, float]


class Report:
    """A snapshot of a study. Get one from `run_study` or `open_report`.

    Printed, or as a notebook cell's value, it shows its deviation table.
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
        self._study = store.for_later()
        self._example = _best_of_first_cell(store, found.runs)

    def table(self, name: str = "deviation") -> pd.DataFrame:
        """deviation, load, wins, tests, spread, times or runs; of a reproduction, table-1 to -4."""
        return self._sheet(name).frame.copy()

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
                study of the fewest wavelengths: used), mean-sd or deviation-sd.
            span: For LaTeX: "column", "page", or a width such as "18cm". Default: as needed.
            caption: In place of the table's title. It is plain text.
            label: For LaTeX's references.
        """
        if format not in FORMATS:
            raise InputError(f"unknown format {quoted(format)}{nearest(format, FORMATS)}")
        if format != "latex" and (span, label) != (None, None):
            raise InputError(f"a span and a label are for latex, not {format}")
        if format == "csv" and (columns or caption):
            raise InputError("csv always has all columns, and no caption")
        sheet = self._sheet(table or "deviation", columns)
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

    def figures(self, size: FigureSize = "column") -> dict[str, "Figure"]:
        """Matplotlib's, by name. `size` is "column", "page", a width in inches, or (width, height).

        They are deviation, accepted (or used), convergence, time-to-target, profile and solution,
        and for a sweep load.
        """
        return {name: figure for name, (_, _, figure) in self._figures(size)}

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
        runs = self._findings.runs
        is_reference = method == "reference" and method not in self._findings.methods
        if instance not in set(runs.instance) and instance in set(runs.network):
            runs = runs[runs.network == instance]
            instance = None
        wanted = {"instance": instance, "wavelengths": wavelengths}
        if not is_reference:
            wanted |= {"method": method, "seed": seed}
        for column, value in wanted.items():
            if value is not None:
                runs = _runs_with(runs, column, value)
        if len(runs.drop_duplicates(CELL)) != 1:
            raise InputError(f"pick one instance and one W, of: {named_cells(runs)}")
        with open_store(self._study) as store:
            if is_reference:
                found = _best_of_first_cell(store, runs, only_references=True)
            else:
                found = _best_run(store, runs)
        if found is None:
            raise InputError("no such run has a valid solution")
        if not (verdict := verify(*found)):
            raise InputError(f"the stored solution is invalid: {verdict.violations[0]}")
        return found

    def __str__(self) -> str:
        return self.render(width=page_width())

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

        return as_fragment(self._sheet("deviation"))

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(str(self))

    def _table_names(self) -> list[str]:
        return [*(PAPER_TABLES if self._findings.is_reproduction else ()), *TABLES]

    def _page(self, sheet: Sheet, is_whole: bool) -> str:
        from .formats.html import as_page

        if not is_whole:
            return as_page(self._findings, [sheet], [])
        sheets = (sheet if n == sheet.name else self._sheet(n) for n in self._table_names())
        figures = (rest for _, rest in self._figures("page"))
        return as_page(self._findings, [each for each in sheets if each.rows], figures)

    def _sheet(self, name: str, columns: str | Sequence[str] = ()) -> Sheet:
        if name not in (names := self._table_names()):
            raise InputError(f"unknown table {quoted(name)}{nearest(name, names)}")
        if columns:
            if name != "deviation":
                raise InputError(f"columns can be chosen for the deviation table, not for {name}")
            text = columns if isinstance(columns, str) else ",".join(columns)
            return deviation_table(self._findings, [c.strip().lower() for c in text.split(",")])
        if name in PAPER_TABLES:
            return PAPER_TABLES[name](measured_cells(self._findings))
        return TABLES[name](self._findings)

    def _figures(self, size: FigureSize) -> Iterator[tuple[str, tuple[str, str, "Figure"]]]:
        from .charts.catalogue import charts_of
        from .drawing import parse_size, styled
        from .paper.figure import PUBLISHED
        from .solution_plot import plot_solution

        findings = self._findings
        inches = parse_size(size)
        if findings.runs.empty:
            return
        charts = charts_of(findings)
        if findings.is_reproduction:
            charts["published"] = PUBLISHED
        for name, chart in charts.items():
            with styled():
                figure = chart.draw(findings, inches)
            yield name, (chart.title, chart.caption, figure)
        if self._example:
            caption = "The best solution of the first row. `maxrwa report --solution` draws others."
            yield "solution", ("One solution", caption, plot_solution(*self._example, size=size))


def _some(names: Collection[object]) -> str:
    shown = [visible(str(name)) for name in names][:_MOST_IN_A_REPR]
    more = len(names) - len(shown)
    return ", ".join(shown) + (f" and {more:,} more" if more else "")


def tables_to_print(report: Report) -> list[str]:
    return ["deviation", "load"] if report._findings.is_sweep else ["deviation"]


def failed_methods(report: Report) -> Iterable[str]:
    """A sentence for each method whose runs all failed."""
    return hopeless_methods(report._findings.runs).values()


def _runs_with(runs: pd.DataFrame, column: str, value: object) -> pd.DataFrame:
    known = set(runs[column])
    if value not in known:
        raise InputError(f"no run has the {column} {quoted(value)}{nearest(value, known)}")
    return runs[runs[column] == value]


def _stored(store: Store, run: int, instance: int) -> tuple[Instance, Result]:
    problem = store.instance(instance)
    return problem, result_from_document(store.result(run), problem)


def _best_run(store: Store, runs: pd.DataFrame) -> tuple[Instance, Result] | None:
    if runs.value.isna().all():
        return None
    best = runs.loc[(store.objective.sign * runs.value).idxmax()]
    return _stored(store, int(best.run), int(best.instance_id))


def _best_of_first_cell(
    store: Store, runs: pd.DataFrame, only_references: bool = False
) -> tuple[Instance, Result] | None:
    if runs.empty:
        return None
    score = store.score
    sign = store.objective.sign
    best = store.rows(
        "SELECT runs.id, instance FROM runs JOIN instances ON instances.id = instance "
        "JOIN methods ON methods.id = method WHERE fingerprint = ? AND wavelengths = ? AND "
        f"is_reference >= ? AND {score} IS NOT NULL "
        f"ORDER BY {sign} * {score} DESC, certified_bound IS NULL, {sign} * certified_bound",
        runs.fingerprint.iloc[0],
        int(runs.wavelengths.iloc[0]),
        only_references,
    )
    return _stored(store, best[0]["id"], best[0]["instance"]) if best else None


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
