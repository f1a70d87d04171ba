"""Tables fit the page with few methods and with many."""

import subprocess

import numpy as np
import pytest
from rich.cells import cell_len

from maxrwa.bench import Method, open_report, plot_solution, run_study, solve
from maxrwa.bench.reporting.tables import TABLES
from maxrwa.instances import generate
from support import in_browser, needs_program

LABELS = [
    f"experiments/heuristics_{n}.py:MOST_WAVELENGTHS_FIRST,k={n},order=longest" for n in range(9)
]
LABELS = ["ksp-ff", *LABELS, "Tabu search with warm-up", "W" * 30]
each_size = pytest.mark.parametrize("methods", [2, 5, 12])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "s.db"
    large = generate("random", 30, traffic="uniform", requests=12_000).replace(
        name="a national backbone, 2031 forecast"
    )
    methods = [Method("ksp-ff", label=label, k=k) for k, label in enumerate(LABELS, 1)]
    run_study(
        [large, "nobel-us"], [8, 160], methods, seeds=2, study=path, reference_time_limit=0.05
    )
    return path


@each_size
def test_text_fits_80_columns_and_names_every_method(study, methods):
    report = open_report(study, methods=LABELS[:methods])
    for table in TABLES:
        text = report.render(table)
        assert max(map(cell_len, text.splitlines())) <= 80, text
        assert all(label in text for label in LABELS[:methods])


@needs_program("pdflatex")
@each_size
@pytest.mark.parametrize("options", ["", "twocolumn", "12pt"])
def test_latex_has_no_overfull_box(study, write, methods, options):
    report = open_report(study, methods=LABELS[:methods])
    body = "\\clearpage\n".join(report.render(table, "latex") for table in TABLES)
    assert all(
        part in body for part in (r"\label{tab:deviation}", r"\textbf", r"\cmidrule", r"$\leq$")
    )
    preamble = rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}"
    write("paper.tex", f"{preamble}\n{body}\\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "paper.tex"]).decode(
        errors="replace"
    )
    assert "Overfull" not in log
    assert "too large" not in log


@needs_program("chromium")
@each_size
def test_the_page_shows_every_method_at_1280_pixels(study, folder, methods):
    page = open_report(study, methods=LABELS[:methods]).render("deviation", "html")
    probe = """<script>onload = () => document.title = [...document.querySelectorAll("th.group")]
        .filter(th => th.getBoundingClientRect().right <= innerWidth).length + " in view, "
        + [...document.querySelectorAll(".scroll")]
        .filter(box => box.scrollWidth > box.clientWidth).length
        + " scroll"</script>"""
    assert f"<title>{methods} in view, 0 scroll</title>" in in_browser(page, probe, folder)


def test_figures_show_the_spread_over_seeds(study):
    figures = open_report(study, methods=LABELS[:2]).figures()
    assert all(
        figures[name].axes[0].collections for name in ("deviation", "accepted", "convergence")
    )


def test_the_solution_plot_tells_empty_from_used_and_names_bottlenecks_on_a_large_network():
    instance = generate("grid", "2x40", traffic="uniform", requests=30)
    result = solve(instance, 2)
    network, grid = plot_solution(instance, result).axes[:2]
    ends = {str(node) for arc in result.certificate.bottlenecks(10) for node in arc[:2]}
    assert {text.get_text() for text in network.texts} == ends != set()
    unused, _, used = network.collections[:3]
    scales = np.vstack([shown.cmap(np.linspace(0, 1, 9)) for shown in (used, grid.images[0])])
    for empty in (unused.get_color()[0], grid.images[0].cmap.get_bad()):
        assert np.abs(scales - empty).max(axis=1).min() > 0.1
