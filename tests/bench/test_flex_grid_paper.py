"""A flex-grid sweep's tables and figures go into a two-column paper as they are."""

import io
import json
import re
import sqlite3
import statistics
import subprocess
import zlib
from collections import defaultdict
from contextlib import closing
from itertools import pairwise, product

import networkx as nx
import pandas as pd
import pytest
from scipy import stats

from maxrwa.bench import open_report, run_study
from maxrwa.bench.reporting.tables import TABLES
from maxrwa.instances import load_instance
from support import ROOT, needs_data, needs_program

pytestmark = needs_data

NETWORKS = ("NSFNET", "COST239", "nobel-us")
LOADS = (30, 60, 90, 120)
SEEDS = range(5)
SLOTS = 64
FLEX = {"rates": "100,200,400", "modulations": "standard", "guard": 1, "value_column": "Gb/s"}
OURS = f"{ROOT / 'examples' / 'flex_first_fit.py'}:first_fit,label=Proposed"
BASELINES = ["ksp-ff,by=km,label=KSP-FF", "ff-ksp,by=km,label=FF-KSP"]
LISTINGS = ("spread", "runs")  # with a row for each of the 240 runs, they fill several columns
PREAMBLE = r"""\usepackage{booktabs,graphicx}
\newcommand\notes[2]{\sbox2{\parbox[t]{#1}{#2}}\typeout{notes=\the\dimexpr\ht2+\dp2}\usebox2}
\begin{document}
"""


def drawn(network, load, seed):
    traffic = {"traffic": "uniform", "requests": load, "traffic_seed": seed}
    return load_instance(network, bidirectional=True, **traffic, **FLEX)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("studies")
    instances = [drawn(*draw) for draw in product(NETWORKS, LOADS, SEEDS)]
    paths = {objective: folder / f"{objective}.db" for objective in ("accepted", "fewest")}
    budget = {"iterations": 1, "reference_time_limit": 0.05}
    run_study(instances, SLOTS, [OURS, *BASELINES, "ms-rpt"], study=paths["accepted"], **budget)
    methods = ["ms-bfd,label=Proposed", "ksp-ff,by=km", "ff-ksp,by=km", "bfd"]  # which wrap
    run_study(instances, (), methods, objective="fewest", study=paths["fewest"], **budget)
    with_both_marks(paths["accepted"], looser=100)
    with_both_marks(paths["fewest"], looser=-1)
    return paths


def with_both_marks(study, looser):
    """Whatever this machine proved, one reference is then only a bound, and one is by HiGHS."""
    last = len(NETWORKS) * len(LOADS) * len(SEEDS)
    with closing(sqlite3.connect(study)) as database, database:
        for instance, solver_bound in ((last, "NULL"), (last - 1, "certified_bound")):
            database.execute(
                f"UPDATE runs SET solver_bound = {solver_bound}, "
                "certified_bound = certified_bound + ? WHERE instance = ?",
                (looser, instance),
            )


each_objective = pytest.mark.parametrize("objective", ["accepted", "fewest"])


def every_table(objective):
    """Each one's name and columns, and the intervals that it has."""
    score = "value" if objective == "accepted" else "used"
    loads = [("load", "deviation", 12 * 4), ("load", "", 12 * 5), ("load", score, 12 * 5)]
    return loads + [(name, "", 0) for name in TABLES if name != "load"]


@needs_program("pdflatex")
@each_objective
def test_every_table_and_figure_fits_an_ieee_column(studies, objective, write):
    if subprocess.call(["kpsewhich", "IEEEtran.cls"]):
        pytest.skip("IEEEtran is not installed")
    report = open_report(studies[objective])
    body = [report.setup("latex")]
    for (name, columns, intervals), span in product(every_table(objective), ("column", "page")):
        if name == "runs" and span == "column":  # it has twelve columns
            continue
        label = f"{name}:{columns}:{span}"
        table = report.render(name, "latex", columns=columns, span=span, label=label)
        assert len(set(re.findall(r"(?s)toprule.*?\\midrule", table))) == 1, label
        assert table.count(r"\begin{table") == 1 or name in LISTINGS, label
        assert r"\ldots" not in table, label
        assert rows_of(table).count(r"\pm") == intervals, label
        body.append(table.replace(r"\parbox", r"\notes") + r"\clearpage")
    for name, figure in report.figures().items():
        figure.savefig(f"{name}.pdf")
        body.append(rf"\begin{{figure}}\includegraphics{{{name}}}\caption{{{name}}}\end{{figure}}")

    for kind in ("conference", "journal"):
        start = rf"\documentclass[{kind}]{{IEEEtran}}{PREAMBLE}"
        write("paper.tex", start + "\n".join(body) + r"\end{document}")
        log = subprocess.check_output(["pdflatex", "-halt-on-error", "paper.tex"]).decode("latin-1")
        assert not re.search("Overfull|too large", log), log
        lines = [round(float(points) / 8.5) for points in re.findall(r"notes=([\d.]+)pt", log)]
        assert len(lines) == 2 * len(every_table(objective)) - 1
        assert 1 <= min(lines) <= max(lines) <= 5


@pytest.mark.parametrize(("span", "most"), [("column", 5), ("page", 10)])
def test_as_many_methods_as_the_manual_says_fit(span, most):
    instances = [drawn("nobel-germany", 400, seed) for seed in (0, 1)]
    methods = [f"ksp-ff,k={k},label=KSP-{k}" for k in range(1, most + 1)]
    report = run_study(instances, 100, methods, reference_time_limit=0.05)
    for name, columns in (("deviation", ""), ("load", ""), ("load", "deviation")):
        table = report.render(name, "latex", columns=columns, span=span)
        assert (table.count(r"\begin{table"), r"\ldots" in table) == (1, False)


def rows_of(table):
    return "".join(re.findall(r"(?s)\\midrule\n(.*?)\\bottomrule", table))


@each_objective
def test_every_table_fits_a_terminal(studies, objective):
    report = open_report(studies[objective])
    for name, columns, intervals in every_table(objective):
        if name == "runs":
            continue
        text = report.render(name, columns=columns)
        _, table, notes = text.split("\n\n")
        assert max(map(len, text.splitlines())) <= 80
        assert "…" not in text
        assert table.partition("---")[2].count("±") == intervals
        assert len(notes.splitlines()) <= 5, text
        assert "not the published one" in " ".join(notes.split())
        assert all(mark in notes for mark in "†‡" if name == "deviation" or mark in table)


def stored_solutions(study):
    """From the file alone: each run's network, load, traffic seed, method and lightpaths."""
    with closing(sqlite3.connect(study)) as database:
        rows = database.execute(
            "SELECT fingerprint, label, result FROM runs JOIN instances ON instances.id = instance "
            "JOIN methods ON methods.id = method WHERE NOT is_reference"
        ).fetchall()
    draws = {drawn(*draw).fingerprint: draw for draw in product(NETWORKS, LOADS, SEEDS)}
    for fingerprint, method, result in rows:
        yield *draws[fingerprint], method, json.loads(zlib.decompress(result))["lightpaths"]


def mean_and_interval(values):
    low, high = stats.t.interval(0.95, len(values) - 1, scale=statistics.stdev(values) or 1e-12)
    return statistics.mean(values), (high - low) / 2 / len(values) ** 0.5


@each_objective
def test_the_table_over_loads_follows_from_the_solutions(studies, objective, cli):
    runs = open_report(studies[objective]).table("runs")
    in_order = runs.drop_duplicates("instance").reference
    reference = dict(zip(product(NETWORKS, LOADS, SEEDS), in_order, strict=True))
    deviations = defaultdict(list)
    for network, load, seed, method, lightpaths in stored_solutions(studies[objective]):
        bound = reference[network, load, seed]
        if objective == "accepted":
            demands = drawn(network, load, seed).demand_list
            lost = bound - sum(demands[each["demand"]].gbps for each in lightpaths)
        else:
            lost = max(each["wavelength"] + each["slots"] for each in lightpaths) - bound
        deviations[network, load, method].append(100 * lost / bound)

    command = "report", studies[objective], "--table", "load", "--columns", "deviation"
    frame = pd.read_csv(io.StringIO(cli(*command, "--format", "csv").out))
    shown = re.findall(r"(\d+\.\d\d) ± (\d+\.\d\d)", cli(*command, "--format", "markdown").out)
    assert len(frame) == len(deviations) == 3 * 4 * 4
    for row, (mean, interval) in zip(frame.itertuples(), shown, strict=True):
        expected = mean_and_interval(deviations[row.instance, row.requests, row.method])
        assert (row.deviation_pct, row.deviation_interval) == pytest.approx(expected, abs=1e-6)
        assert (float(mean), float(interval)) == pytest.approx(expected, abs=0.0101)


@each_objective
def test_the_costs_follow_from_the_solutions(studies, objective):
    graphs = {name: drawn(name, 1, 0).to_networkx(simple=True) for name in NETWORKS}
    costs = defaultdict(list)
    for network, load, _, method, lightpaths in stored_solutions(studies[objective]):
        links = [list(pairwise(each["path"])) for each in lightpaths]
        channels = {
            (frozenset(link), each["wavelength"] + slot)
            for each, own in zip(lightpaths, links, strict=True)
            for link, slot in product(own, range(each["slots"]))
        }
        km = [nx.path_weight(graphs[network], each["path"], "km") for each in lightpaths]
        highest = 1 + max(slot for _, slot in channels)
        own = len(channels), statistics.mean(km), statistics.mean(map(len, links)), highest
        costs[network, load, method].append(own)

    table = open_report(studies[objective]).table("costs")
    assert len(table) == len(costs)
    for row in table.itertuples():
        by_seed = costs[row.instance, row.requests, row.method]
        expected = [statistics.mean(each) for each in zip(*by_seed, strict=True)]
        assert [row.spectrum, row.mean_km, row.mean_hops, row.highest_slot] == pytest.approx(
            expected
        )


def test_the_figures_of_a_sweep_are_against_the_load(studies):
    report = open_report(studies["accepted"], instances="COST239")
    table = report.table("load", columns="value").query("method == 'Proposed'")
    figures = report.figures(log=True)
    for name, label, column in (
        ("value", "throughput (Gb/s)", "value"),
        ("load", "bandwidth blocking (%)", "blocked_pct"),
        ("deviation", "mean deviation (%)", "deviation_pct"),
    ):
        (axes,) = figures[name].axes
        ours = axes.lines[0 if name == "deviation" else 1]
        assert axes.get_ylabel().startswith(label)
        assert tuple(ours.get_xdata()) == LOADS
        assert list(ours.get_ydata()) == list(table[column])
        assert axes.get_yscale() == ("log" if name == "load" else "linear")
