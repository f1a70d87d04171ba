"""One study over loads, traffic seeds or a method's parameter."""

import io

import pandas as pd
import pytest
from scipy import stats

from maxrwa.bench import open_report, solve
from maxrwa.instances import generate, load_instance, save_instance

SWEEP = ["bench", "ring.json", "--traffic", "uniform", "--study", "s.db"]


@pytest.fixture(autouse=True)
def ring(folder):
    save_instance(generate("ring", 6), "ring.json")


def test_the_share_blocked_is_a_mean_over_traffic_seeds_with_its_interval(cli):
    options = "-w", 2, "--method", "ksp-ff", "--bidirectional", "--reach", 900
    save_instance(generate("ring", 6).replace(lengths=[100] * 12), "ring.json")
    assert cli(*SWEEP, *options, "--requests", 30, "--traffic-seed", 0).status == 0
    text = cli(*SWEEP, *options, "--requests", "10:30:20", "--traffic-seed", "0:1,5").out
    assert "Requests blocked (%) against the load" in text
    assert "[bidirectional" not in text
    assert text.count("is routed bidirectionally with a reach") == 1
    report = open_report("s.db", rename={"ring-6": "Ring"})
    table, (axes,) = report.table("load"), report.figures()["load"].axes
    assert (list(table.requests), set(table.instance)) == ([10, 30], {"Ring"})
    for row in table.itertuples():
        rules = {
            "traffic": "uniform",
            "requests": row.requests,
            "bidirectional": True,
            "reach": 900,
        }
        drawn = [load_instance("ring.json", traffic_seed=seed, **rules) for seed in (0, 1, 5)]
        for method, shown in (
            ("ksp-ff", (row.blocked_pct, row.interval)),
            ("exact", (row.reference_blocked_pct, row.reference_interval)),
        ):
            blocked = [100 - 100 * solve(i, 2, method).accepted / row.requests for i in drawn]
            half = stats.t.ppf(0.975, 2) * stats.sem(blocked)
            assert shown == pytest.approx((sum(blocked) / 3, half))
    optimum, ours = (list(line.get_ydata()) for line in axes.lines)
    assert (optimum, ours) == (list(table.reference_blocked_pct), list(table.blocked_pct))


def test_another_network_under_the_same_name_is_not_pooled(cli):
    options = "--objective", "fewest", "--method", "bfd", "--requests", 20
    assert cli(*SWEEP, *options, "--traffic-seed", "0,1").status == 0
    ring = generate("ring", 6)
    swapped = [[{0: 2, 2: 0}.get(node, node) for node in arc] for arc in ring.arcs]
    save_instance(ring.replace(arcs=map(tuple, swapped)), "ring.json")
    assert cli(*SWEEP, *options, "--traffic-seed", "2:4").status == 0
    table = open_report("s.db").table("load")
    assert (list(table.traffic_seeds), table.instance.nunique()) == ([2, 3], 2)


def test_a_parameter_is_swept_in_the_methods_that_leave_it_free(cli, write):
    write("mine.py", "def f(instance, wavelengths, *, seed, time_limit, k, share=0): return []")
    methods = "ksp-ff", "ff-ksp,k=9", "ms-rpt", "mine.py:f,label=Ours"
    chosen = [word for method in methods for word in ("--method", method)]
    sweeps = "--sweep", "k=1:2", "--sweep", "share=0.5"
    assert not cli("bench", "ring.json", "-w", 1, *chosen, *sweeps, "--study", "s.db").status
    runs = pd.read_csv(io.StringIO(cli("report", "s.db", "--format", "csv").out))
    assert list(runs.method) == [
        *("ksp-ff,k=1", "ksp-ff,k=2", "ff-ksp,k=9", "ms-rpt"),
        *("Ours,k=1,share=0.5", "Ours,k=2,share=0.5"),
    ]
    assert open_report("s.db").solution(method="ksp-ff,k=2")[1].parameters["k"] == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--traffic-seed 0:3", "need --traffic uniform"),
        ("--traffic uniform --requests 30:10", "must rise"),
        ("--traffic uniform --requests many", "--requests takes numbers"),
        ("--traffic uniform --requests 1:999999999", "more than the limit"),
        ("--traffic uniform --requests 1:9999 --traffic-seed 0:9", "more than the limit"),
        ("--sweep k=1,2", "no method has a parameter 'k'"),
        ("--sweep k", "NAME=VALUES"),
        ("--method ksp-ff --sweep k=0:2", "at least 1"),
    ],
)
def test_a_bad_sweep_is_refused(cli, options, words):
    finished = cli("bench", "ring.json", "-w", 2, *options.split())
    assert (finished.status, words in finished.err) == (2, True), finished.err
