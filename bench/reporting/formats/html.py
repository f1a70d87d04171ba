"""The HTML report: one file that loads nothing and runs no script."""

import base64
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from ...plain_text import capitalised
from ...running.task import cell_in_words
from ..findings import CELL, Findings
from ..remarks import particulars, warnings_about
from ..setup import setup_paragraph
from ..sheet import Sheet, spans
from .fitting import with_inline_intervals

if TYPE_CHECKING:
    from ..drawing import Figure

_MOST_FAILURES = 50
_MOST_COLUMNS = 18  # that a window of 1280 pixels shows at once


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(spans=spans, fitted=_fitted, cell_in_words=cell_in_words)
    return environment


def _fitted(sheet: Sheet) -> Sheet:
    is_wide = len(sheet.columns) > _MOST_COLUMNS
    return with_inline_intervals(sheet.compact if sheet.compact and is_wide else sheet)


def as_fragment(sheet: Sheet, findings: Findings) -> str:
    """For a notebook, which brings its own style."""
    below = [sheet.setup, *map(capitalised, warnings_about(findings))]
    return str(_environment().get_template("table.html.jinja").module.table(sheet, below))  # type: ignore[attr-defined]


def as_page(
    findings: Findings, sheets: list[Sheet], figures: Iterable[tuple[str, str, "Figure"]]
) -> str:
    """`figures` are (title, caption, figure)."""
    failed = findings.runs[findings.runs.failed]
    return (
        _environment()
        .get_template("report.html.jinja")
        .render(
            findings=findings,
            cells=findings.cells.drop_duplicates(CELL),
            setup=setup_paragraph(findings),
            remarks=[*particulars(findings), *map(capitalised, warnings_about(findings))],
            sheets=sheets,
            figures=[(title, caption, _embedded(figure)) for title, caption, figure in figures],
            failed=len(failed),
            failures=list(
                failed.drop_duplicates(["method", "detail"])[:_MOST_FAILURES].itertuples()
            ),
        )
    )


def _embedded(figure: "Figure") -> str:
    return "data:image/png;base64," + base64.b64encode(figure.as_bytes("png", 150)).decode()
