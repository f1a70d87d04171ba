"""Tables fit the page with few methods and with many."""

import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from matplotlib.text import Text
from rich.cells import cell_len

from maxrwa.bench import Method, open_report, plot_solution, run_study, solve
from maxrwa.bench.reporting.tables import TABLES
from maxrwa.instances import Certificate, Instance, generate
from support import in_browser, needs_program

LABELS = [
    f"experiments/heuristics_{n}.py:MOST_WAVELENGTHS_FIRST,k={n},order=longest" for n in range(9)
]
LABELS = ["ksp-ff", *LABELS, "Tabu search with warm-up", "W" * 30]
USUAL = ["ms-rpt", "ms-lpt", "local-search", "my.py:ours", "brkga", "ksp-ff,k=3", "ff-ksp", "GA"]
BOTTLENECK = Certificate(1, (("Site number 30", "Site number 31", 1),))
each_size = pytest.mark.parametrize("methods", [2, 5, 12])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "s.db"
    large = generate("random", 30, traffic="uniform", requests=12_000).replace(
        name="a national backbone, 2031 forecast"
    )
    methods = [Method("ksp-ff", label=label, k=k) for k, label in enumerate(LABELS, 1)]
    methods += [Method("ksp-ff", label=label, k=k) for k, label in enumerate(USUAL, 1)]
    run_study(
        [large, "nobel-us"], [8, 160], methods, seeds=2, study=path, reference_time_limit=0.05
    )
    with closing(sqlite3.connect(path)) as database, database:  # the same on any machine
        database.execute("UPDATE runs SET certified_bound = NULL, solver_bound = NULL")
    return path


@each_size
def test_text_fits_80_columns_and_names_every_method(study, methods):
    report = open_report(study, methods=LABELS[:methods])
    for table in TABLES:
        text = report.render(table)
        assert max(map(cell_len, text.splitlines())) <= 80, text
        assert all(label in text for label in LABELS[:methods])


def compiled(write, document_class, *floats):
    """What pdfLaTeX says."""
    body = "\\clearpage\n".join(floats)
    preamble = rf"\documentclass{document_class}\usepackage{{booktabs}}\begin{{document}}"
    write("paper.tex", f"{preamble}\n{body}\\end{{document}}")
    log = subprocess.check_output(["pdflatex", "-halt-on-error", "paper.tex"])
    return log.decode(errors="replace")


@pytest.fixture(scope="module")
def every_table(study):
    reports = (open_report(study, methods=LABELS[:methods]) for methods in (2, 5, 12))
    return [report.render(table, "latex") for report in reports for table in TABLES]


@needs_program("pdflatex")
@pytest.mark.parametrize("options", ["", "twocolumn", "12pt"])
def test_latex_has_no_overfull_box(every_table, write, options):
    parts = r"\label{tab:deviation}", r"\textbf", r"\cmidrule", r"$\leq$"
    assert all(part in every_table[0] for part in parts)
    assert not re.search(
        "Overfull|too large", compiled(write, f"[{options}]{{article}}", *every_table)
    )


@needs_program("pdflatex")
@pytest.mark.parametrize("document_class", ["{article}", "[journal]{IEEEtran}"])
def test_up_to_eight_methods_are_one_float_and_five_fit_a_column(study, write, document_class):
    if "IEEE" in document_class and subprocess.call(["kpsewhich", "IEEEtran.cls"]):
        pytest.skip("IEEEtran is not installed")
    reports = {n: open_report(study, methods=USUAL[:n]) for n in (3, 5, 8)}
    floats = [report.render(format="latex") for report in reports.values()]
    floats += [reports[5].render(format="latex", span=span) for span in ("page", "column")]
    assert [len(re.findall(r"\\begin{(table|tabular)", text)) for text in floats] == [2] * 5
    assert [r"\begin{table*}" in text for text in floats[3:]] == [True, False]
    assert not re.search("Overfull|too large", compiled(write, document_class, *floats))


def test_a_narrow_terminal_drops_the_scores_before_it_splits_or_cuts(study, cli, monkeypatch):
    def header(methods, columns):
        monkeypatch.setenv("COLUMNS", str(columns))
        chosen = (word for label in USUAL[:methods] for word in ("--method", label))
        text = cli("report", study, "--instance", "nobel-us", *chosen).out
        assert max(map(cell_len, text.splitlines())) <= columns
        (found,) = re.findall(r"(?m)^instance .*", text)
        return found

    assert header(5, 200).count("accepted") == 5
    assert header(5, 80).split()[3:] == USUAL[:5]
    assert header(8, 80).endswith("GA")


def test_a_name_keeps_its_start(study):
    text = open_report(study, methods=USUAL).render()
    assert re.search(r"(?m)^a nation.*… \[(\d)\] (?s:.*)^\[\1\] a national backbone, 2031", text)


def test_the_columns_caption_and_label_can_be_chosen(study, cli):
    chosen = "--method", "GA", "--instance", "nobel-us", "-w", 8
    runs = open_report(study, methods="GA", instances="nobel-us", wavelengths=8).table("runs")
    text = cli("report", study, *chosen, "--columns", "mean-sd,deviation-sd").out
    assert f"{runs.accepted.mean():.1f} ± {runs.accepted.std():.1f}" in text
    mean, spread = re.search(r"(\d+\.\d\d) ± (\d+\.\d\d)", text).groups()
    assert float(mean) == pytest.approx(runs.deviation_pct.mean(), abs=0.01)
    assert spread == f"{runs.deviation_pct.std():.2f}" != "0.00"
    assert "dev. %" not in cli("report", study, *chosen, "--columns", "accepted").out
    text = cli("report", study, "--format", "latex", "--caption", "5% & $x", "--label", "t:a").out
    assert r"\caption{5\% \& \$x}" + "\n" + r"\label{t:a}" in text


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--columns speed", "unknown column 'speed'"),
        ("--columns accepted --table wins", "for the deviation table"),
        ("--columns accepted --format csv", "all columns"),
        ("--span column", "for latex"),
        ("--span wide --format latex", "column, page, or a width"),
        ("--label a}b --format latex", "only letters"),
        ("--figure-size 5", "is for --figures"),
        ("--figures f --figure-size 900x1", "a figure's size"),
    ],
)
def test_a_layout_that_cannot_be_had_is_refused(study, cli, options, words):
    finished = cli("report", study, "--method", "GA", *options.split())
    assert (finished.status, finished.out) == (2, "")
    assert words in finished.err


@needs_program("chromium")
@each_size
def test_the_page_shows_every_method_at_1280_pixels(study, folder, methods):
    page = open_report(study, methods=LABELS[:methods]).render("deviation", "html")
    probe = """<script>onload = () => document.title = [...document.querySelectorAll("th")]
        .filter(th => /ksp-ff|heuristics_|Tabu|WWW/.test(th.textContent))
        .filter(th => th.getBoundingClientRect().right <= innerWidth).length + " in view, "
        + [...document.querySelectorAll(".scroll")]
        .filter(box => box.scrollWidth > box.clientWidth).length
        + " scroll"</script>"""
    assert f"<title>{methods} in view, 0 scroll</title>" in in_browser(page, probe, folder)


def test_figures_are_a_column_wide_with_legible_text_and_show_the_spread(study):
    report = open_report(study, methods=LABELS[:2], instances="nobel-us")
    figures = report.figures()
    assert all(
        figures[name].axes[0].collections for name in ("deviation", "accepted", "convergence")
    )
    for figure in figures.values():
        figure.as_bytes("png", 50)
        assert figure.get_figwidth() <= 3.5
        assert all(6.5 <= t.get_size() <= 8 for t in figure.findobj(Text) if t.get_text())
        assert figure.get_tightbbox().width <= figure.get_figwidth() + 0.01
        for axes in figure.axes:
            boxes = [t.get_window_extent() for t in axes.get_xticklabels() if t.get_text()]
            assert not any(one.overlaps(other) for one, other in pairwise(boxes))
    assert tuple(report.figures("12.7x10.16cm")["profile"].get_size_inches()) == pytest.approx(
        (5, 4)
    )


def test_one_slow_run_does_not_cut_the_others_curve_short(study, folder):
    shutil.copy(study, "s.db")
    with closing(sqlite3.connect("s.db")) as database, database:
        database.execute(
            "UPDATE runs SET trace = json_array(json_array(0.01, accepted / 2), "
            "json_array(0.1, accepted)), seconds = 1"
        )
        database.execute(
            "UPDATE runs SET trace = json_array(json_array(3, accepted)), seconds = 3 "
            "WHERE seed = 1 AND wavelengths = 8"
        )
    report = open_report("s.db", methods="GA", instances="nobel-us")
    early, late = report.figures()["convergence"].axes[0].lines
    assert (early.get_xdata()[0], late.get_xdata()[0]) == pytest.approx((0.01, 3))
    assert early.get_ydata()[0] > early.get_ydata()[-2] + 10
    assert late.get_ydata()[-1] == pytest.approx(report.table().deviation_pct.mean())


@pytest.mark.parametrize("size", ["column", "page"])
def test_the_map_names_what_matters_and_no_name_hides_another_or_a_bottleneck(size):
    grid = generate("grid", "6x12", traffic="uniform", requests=25)
    name = {node: f"Site number {node}" for node in grid.nodes}
    instance = Instance(
        name.values(),
        [(name[u], name[v]) for u, v in grid.arcs],
        {(name[30], name[41]): 9} | {(name[s], name[t]): 1 for s, t in grid.demands},
        positions={name[node]: place for node, place in grid.positions.items()},
    )
    result = replace(solve(instance, 1, "ms-rpt", iterations=1), certificate=BOTTLENECK)
    figure = plot_solution(instance, result, size=size)
    figure.draw_without_rendering()
    network = figure.axes[0]
    *labels, remark = network.texts
    assert {name[30], name[31]} < {label.get_text() for label in labels}
    assert f"{len(labels)} of 72" in remark.get_text()
    boxes = [label.get_window_extent() for label in labels]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    (line,) = network.collections[1].get_paths()
    assert not any(network.transData.transform_path(line).intersects_bbox(box) for box in boxes)


def test_the_solution_plot_tells_empty_from_used():
    instance = generate("grid", "2x40", traffic="uniform", requests=30)
    network, grid = plot_solution(instance, solve(instance, 2)).axes[:2]
    unused, _, used = network.collections[:3]
    scales = np.vstack([shown.cmap(np.linspace(0, 1, 9)) for shown in (used, grid.images[0])])
    for empty in (unused.get_color()[0], grid.images[0].cmap.get_bad()):
        assert np.abs(scales - empty).max(axis=1).min() > 0.1
