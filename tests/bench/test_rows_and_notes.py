"""What tables for people call their rows, what they say of the set-up, and what they leave out."""

import io
import re
import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from maxrwa.bench import open_report, plot_solution, run_study, solve
from maxrwa.instances import InputWarning, Instance, load_instance
from support import ROOT

QUICK = "--method", "ksp-ff", "--reference-time-limit", 0.1, "--study", "s.db"
FLEX = "--rates", "100=3,400=1", "--modulations", "QPSK,16QAM", "--value-column", "Gb/s"


def bench(cli, line, *more):
    finished = cli("bench", *line.split(), *more, *QUICK)
    assert finished.status == 0, finished.err
    return finished


def shown(cli, *options):
    """The rows of the table, with its header; and its notes."""
    _, table, *notes = cli("report", "s.db", "--format", "markdown", *options).out.split("\n\n")
    header, _, *rows = (line[2:-2].split(" | ") for line in table.splitlines())
    return [header, *rows], " ".join(notes)


def test_a_row_is_named_for_its_network_and_a_note_says_that_the_traffic_is_not_the_papers(cli):
    bench(cli, "nobel-us sun -w 2 --traffic gravity --requests 30 --bidirectional")
    rows, notes = shown(cli, "--rename", "NOBEL-US=NSFNET")
    assert [row[:2] for row in rows[:3]] == [["instance", "W"], ["NSFNET", "2"], ["sun", "2"]]
    assert (
        "Gravity traffic (30 requests, traffic seed 0; not the published one) is routed "
        "bidirectionally; methods run once, for one pass."
    ) in notes
    assert open_report("s.db").table().instance[0] == "nobel-us (other traffic) [bidirectional]"
    labels = open_report("s.db").figures()["deviation"].axes[0].get_yticklabels()
    assert labels[1].get_text() == "sun (gravity traffic)"


def test_traffic_and_rules_are_columns_where_rows_differ_and_one_name_renames_all(cli):
    bench(cli, "nobel-us -w 2")
    bench(cli, "nobel-us -w 2 --traffic all-pairs")
    bench(cli, "nobel-us -w 2 --traffic all-pairs --reach 3000")
    rows, _ = shown(cli, "--rename", "nobel-us=US")
    assert [row[:3] for row in rows[:4]] == [
        ["instance", "traffic", "rules"],
        ["US \\*", "own", "–"],
        ["US", "all-pairs", "–"],
        ["US", "all-pairs", "3000 km"],
    ]


def test_files_of_one_name_stay_apart(cli, write):
    for links in ("a,b\nb,c\n", "a,b\nb,c\nc,d\n"):
        bench(cli, write("net.csv", f"from,to\n{links}") + " -w 1 --traffic all-pairs")
    rows, _ = shown(cli)
    assert [row[0] for row in rows[1:3]] == ["net (6 requests)", "net (12 requests)"]


def test_drawn_rates_make_a_sweep_of_any_traffic(cli):
    line = "nobel-us -w 20 --traffic all-pairs --traffic-seed 0:2"
    assert "(3 traffic" in bench(cli, line, *FLEX).out.replace("182 requests, ", "")
    assert open_report("s.db").table("load").traffic_seeds.item() == 3


def test_what_is_out_of_reach_is_told_apart_also_in_an_older_study(cli):
    bench(cli, "nobel-us -w 30 --traffic uniform --requests 20,40 --traffic-seed 0:2", *FLEX)
    km = dict(nx.shortest_path_length(load_instance("nobel-us").to_networkx(), weight="km"))

    def share(load, seed):
        draw = {"traffic": "uniform", "requests": load, "traffic_seed": seed}
        demands = load_instance("nobel-us", rates=FLEX[1], value_column="Gb/s", **draw).demand_list
        far = sum(d.count * d.gbps for d in demands if km[d.source][d.target] > 2500)
        return 100 * far / sum(d.count * d.gbps for d in demands)

    expected = [np.mean([share(load, seed) for seed in range(3)]) for load in (20, 40)]
    text = cli("report", "s.db", "--table", "load").out
    assert text.startswith("Bandwidth blocking (%)")
    assert re.findall(r"nobel-us +\d+ +30 +([\d.]+)", text) == [f"{each:.1f}" for each in expected]
    figure = open_report("s.db").figures()["load"]
    assert figure.legends[0].texts[-1].get_text() == "out of reach"
    corners = figure.axes[0].collections[-1].get_paths()[0].vertices
    assert sorted(set(corners[:, 1])) == pytest.approx([0, *sorted(expected)])

    with closing(sqlite3.connect("s.db")) as database, database:
        database.execute(
            "UPDATE facts SET value = json_remove(value, '$.demands') WHERE name LIKE 'instance %'"
        )
    assert cli("report", "s.db", "--table", "load").out == text


def test_the_set_up_can_be_had_apart(cli, folder):
    bench(cli, "nobel-us -w 30 --traffic uniform --requests 9 --guard 1 --seeds 2", *FLEX)
    sentence = (
        "Uniform traffic of 100 or 400 Gb/s in the ratio 3:1 (9 requests, traffic seed 0; not the "
        "published one) is routed for throughput with QPSK or 16QAM and 1 guard slot; methods run "
        "with 2 seeds, for one pass."
    )
    assert shown(cli)[1].strip().endswith(sentence)
    apart = cli("report", "s.db", "--setup").out
    assert apart.startswith(sentence)
    assert "2,500 km for QPSK (2 b/s/Hz) and 625 km for 16QAM (4 b/s/Hz)" in apart
    assert cli("report", "s.db", "--setup", "--out", "setup.tex").status == 0
    assert r"100 $\times$ (reference" in (folder / "setup.tex").read_text()
    for wrong in ("--table wins", "--format csv", "--log-axis", "--log-axis --figures f"):
        assert cli("report", "s.db", "--setup", *wrong.split()).status == 2


@pytest.mark.filterwarnings("ignore:.*cannot be served")
@pytest.mark.parametrize(
    ("mix", "words"),
    [
        ([2, 3], "of 2 or 3 slots ("),
        (range(1, 9), "of 1 to 8 slots ("),
        ({2: 3, 5: 1}, "of 2 or 5 slots in the ratio 3:1 ("),
        ("1:4, 8", "of 1 to 4 or 8 slots ("),
    ],
)
def test_a_mix_reads_the_same_however_it_was_given(mix, words):
    instance = load_instance("nobel-us", traffic="uniform", requests=5, widths=mix)
    assert words in run_study(instance, 9, "ksp-ff").setup()


def test_a_stored_instance_tells_its_own_rates_modulations_and_guard(cli):
    tables = ROOT / "examples" / "germany"
    files = "--demands", tables / "services.csv", "--modulations", tables / "modulations.csv"
    options = "--guard", 2, "--value-column", "Gb/s", "--out", "flex.json"
    assert cli("export", tables / "links.csv", *files, *options).status == 0
    bench(cli, "flex.json -w 30")
    words = "of 100, 200 or 400 Gb/s is routed for throughput with 3 modulations and 2 guard slots"
    assert words in open_report("s.db").setup()


def test_people_see_only_the_newest_version_of_a_method(cli, write):
    for body in ("[]", "[(instance.arcs[0], 0)]"):
        write("mine.py", f"def f(instance, wavelengths, **_): return {body}")
        line = "nobel-us -w 1 --traffic all-pairs --method mine.py:f,label=Ours"
        assert "older" not in bench(cli, line).err
    as_csv = cli("report", "s.db", "--format", "csv")
    (older,) = (m for m in pd.read_csv(io.StringIO(as_csv.out)).method if "@" in m)
    assert not as_csv.err
    assert older in set(open_report("s.db").table("wins").method)
    for table in ("deviation", "wins", "runs", "costs"):
        finished = cli("report", "s.db", "--table", table)
        assert "Ours" in finished.out
        assert "@" not in finished.out
        assert [older in line for line in finished.err.splitlines()] == [True]
    legend = open_report("s.db").figures()["profile"].legends[0]
    assert sorted(text.get_text() for text in legend.texts) == ["Ours", "ksp-ff"]
    assert older in cli("report", "s.db", "--method", "Ours", "--method", older).out
    assert "Before" in cli("report", "s.db", "--rename", f"{older}=Before").out


def test_strict_fails_if_any_run_did_and_the_costs_leave_such_runs_out(cli, write):
    code = "def f(instance, wavelengths, *, seed, **_): return [(instance.arcs[0], 1 // seed)]"
    line = "bench", "nobel-us", "-w", 2, "--traffic", "all-pairs", "--seeds", 2, *QUICK
    assert cli(*line, "--strict").status == 0
    flaky = "--method", write("mine.py", code) + ":f"
    assert cli(*line, *flaky).status == 0
    finished = cli(*line, *flaky, "--strict")
    assert finished.status == 1
    assert "F With failed runs" in finished.out
    assert "mine.py:f: 1 error, the first with: ZeroDivisionError" in finished.err
    costs = open_report("s.db").table("costs").iloc[-1]
    assert (costs.failed, costs.accepted, costs.spectrum, costs.highest_slot) == (1, 1, 1, 2)
    assert "F With failed runs, which are left out" in open_report("s.db").render("costs")


def test_a_study_says_when_it_holds_other_km(folder):
    line = Instance("ab", ["ab"], ["ab"], lengths=[5])
    run_study(line, 1, "ksp-ff,by=km", study="s.db")
    with pytest.warns(InputWarning, match="other km"):
        report = run_study(line.replace(lengths=[7]), 1, "ksp-ff,by=km", study="s.db")
    assert report.table("costs").mean_km.item() == 5


def test_the_costs_give_no_km_where_lengths_are_not_km():
    table = run_study(["norway", "nobel-germany"], 1, "ksp-ff").table("costs")
    assert list(table.mean_km.isna()) == [True, False]


@pytest.mark.parametrize(
    ("places", "ratio"),
    [([(10.5, 59.5), (12.5, 59.5), (10.5, 60.5)], 1), ([(0, 100), (200, 100), (0, 200)], 2)],
    ids=["degrees", "a plane"],
)
def test_a_map_is_not_stretched(places, ratio):
    positions = dict(zip("abc", places, strict=True))
    instance = Instance("abc", ["ab", "ac"], ["ab"], positions=positions)
    figure = plot_solution(instance, solve(instance, 1, "ksp-ff"))
    figure.draw_without_rendering()
    network = figure.axes[0]
    a, b, c = network.transData.transform(network.collections[-1].get_offsets())
    assert np.hypot(*(b - a)) / np.hypot(*(c - a)) == pytest.approx(ratio, rel=0.01)
