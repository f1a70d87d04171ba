import csv
import html
import re
import subprocess

import pytest
from markdown_it import MarkdownIt
from scipy.stats import wilcoxon

from maxrwa.bench import Method, open_report, run_study
from maxrwa.bench.reporting.statistics import holm
from maxrwa.bench.reporting.tables import TABLES
from maxrwa.bench.storage.study_file import open_store
from maxrwa.instances import Instance, generate
from support import in_browser, needs_program

NAMES = ["a_b & <script>", "50%", "=1+1", "[b]x|y* $\\z$ #{~^}", "Łódź 東京\x1b[2J"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    def broken(*_, **__):
        raise ValueError("</pre><script>alert(1)</script>")

    ring = generate("ring", 5)
    arcs = [(NAMES[u], NAMES[v]) for u, v in ring.arcs]
    pairs = [(NAMES[s], NAMES[t]) for s, t in ring.requests]
    instances = [Instance(NAMES, arcs, pairs * n, name=name) for n, name in enumerate(NAMES, 1)]
    methods = [
        Method(code, label=name)
        for code, name in zip(("ms-lpt", "ms-spt", broken), NAMES, strict=False)
    ]
    path = tmp_path_factory.mktemp("study") / "s.db"
    run_study(instances, [1, 2], methods, seeds=3, iterations=1, study=path)
    return path


@pytest.fixture(scope="module")
def report(study):
    return open_report(study)


def test_tables_follow_from_the_runs(report):
    runs = report.table("runs")
    good = runs[runs.method == NAMES[0]]
    assert list(good.deviation_pct) == pytest.approx(
        list(100 * (1 - good.accepted / good.reference))
    )
    by_cell = good.groupby(["instance", "wavelengths"], sort=False).accepted
    spread = report.table("spread").query("method == @NAMES[0]")
    for column, statistic in {"best": "max", "mean": "mean", "std": "std"}.items():
        assert list(spread[column]) == pytest.approx(list(by_cell.agg(statistic)))


def test_wins_and_the_paired_test(report):
    table = report.table().pivot(
        index=["instance", "wavelengths"], columns="method", values="deviation_pct"
    )
    lead = (table[NAMES[1]] - table[NAMES[0]]).round(9)
    tests, wins = report.table("tests"), report.table("wins")
    first = tests.iloc[0]
    assert (first.wins, first.ties, first.losses) == (sum(lead > 0), sum(lead == 0), sum(lead < 0))
    assert first.p == pytest.approx(wilcoxon(lead[lead != 0]).pvalue)
    assert list(tests.p_holm) == holm(tests.p)
    assert list(wins.wins) == [first.wins, first.losses, 0]
    assert list(wins.failed) == [0, 0, 30]


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_names_stay_text_in_the_terminal(report):
    text = report.render()
    assert all(name in text for name in NAMES[:4])
    assert "\x1b" not in text


def test_names_stay_text_in_markdown(report):
    page = MarkdownIt("commonmark").enable("table").render(report.render("runs", "markdown"))
    cells = set(re.findall(r"<td[^>]*>(.*?)</td>", page))
    assert {html.escape(name) for name in NAMES[:4]} <= cells
    assert "<script" not in page


def test_names_stay_text_in_a_spreadsheet(report):
    rows = list(csv.DictReader(report.render("runs", "csv").splitlines(keepends=True)))
    assert {row["method"] for row in rows} == {"a_b & <script>", "'50%", "'=1+1"}
    required = "instance wavelengths method seed status accepted reference reference_kind"
    assert rows[0].keys() >= {*required.split(), "deviation_pct", "seconds"}


@needs_program("pdflatex")
def test_latex_compiles(report, write):
    body = "\\clearpage\n".join(report.render(table, "latex") for table in TABLES)
    assert r"a\_b \& \textless{}script\textgreater{}" in body
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    write("paper.tex", f"{preamble}\n{body}\\end{{document}}")
    compiled = subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], capture_output=True)
    assert compiled.returncode == 0, compiled.stdout[-1500:]


@needs_program("chromium")
def test_the_page_shows_in_a_browser_offline(study, cli, folder):
    assert cli("report", study, "--out", "report.html").status == 0
    page = (folder / "report.html").read_text()
    assert "<script" not in page
    assert all(
        link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="(.*?)"', page)
    )
    probe = """<script>onload = () => document.title = [...document.images].filter(
        image => image.naturalWidth > 500 && image.height > 100).length + " images, overflow "
        + (document.documentElement.scrollWidth > innerWidth)</script>"""
    shown = in_browser(page, probe, folder)
    assert "<title>5 images, overflow false</title>" in shown
    assert shown.count("<table>") == len(TABLES.keys() - {"load"})
    assert '<td class="text">a_b &amp; &lt;script&gt;</td>' in shown


def test_figures_save_as_pdf_and_png(study, cli, folder):
    assert cli("report", study, "--figures", "figures").status == 0
    for name in ("deviation", "accepted", "time-to-target", "profile", "solution"):
        assert (folder / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert b"/Type3" not in (folder / "figures" / f"{name}.pdf").read_bytes()
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_convergence_is_left_out_where_no_run_improves_but_can_still_be_named(report):
    figures = report.figures()
    assert "convergence" not in figures
    assert figures["convergence"].axes[0].get_xlabel() == "seconds"
    assert "convergence" in run_study("sun", 3, ["ms-rpt"], iterations=50).figures()


def test_will_not_overwrite_the_study(study, cli):
    assert "overwrite the study" in cli("report", study, "--out", study).err


def test_a_study_with_no_runs_yet_reports(folder):
    with open_store("s.db", create=True):
        report = open_report("s.db")
    assert all(report.table(name).empty for name in TABLES)
    assert "Runs: 0" in report.render(format="html")


@pytest.mark.filterwarnings("error")
def test_an_instance_with_nothing_to_accept_deviates_by_nothing():
    report = run_study(Instance("ab", [], []), 1, ["ms-rpt", "brkga"])
    assert list(report.table().deviation_pct) == [0, 0]
    assert report.render(format="html").count("<img") == 5
