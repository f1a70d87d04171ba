"""The HTML report: one file that loads nothing and runs no script."""

import base64
from collections.abc import Iterable
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from .drawing import image_bytes
from .findings import CELL, Findings
from .sheet import Sheet

_MOST_FAILURES = 50


def render_page(
    findings: Findings, sheets: list[Sheet], figures: Iterable[tuple[str, str, Figure]]
) -> str:
    """`figures` are (title, caption, figure)."""
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    failed = findings.runs[findings.runs.failed]
    return environment.from_string(template).render(
        findings=findings,
        cells=findings.cells.drop_duplicates(CELL),
        sheets=sheets,
        figures=[(title, caption, _embedded(figure)) for title, caption, figure in figures],
        failed=len(failed),
        failures=list(failed.drop_duplicates(["method", "detail"])[:_MOST_FAILURES].itertuples()),
    )


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(image_bytes(figure, "png")).decode()
