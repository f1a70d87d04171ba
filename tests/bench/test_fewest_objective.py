"""Studies of min-RWA. Their figures are recomputed here from what the methods return."""

import sqlite3
import sys
from contextlib import closing
from statistics import mean

import pytest
from scipy.stats import wilcoxon

from maxrwa.bench import Method, open_report, run_study, solve
from maxrwa.bench.reporting.tables import TABLES
from maxrwa.instances import InputError, Instance, generate, load_instance, save_instance, verify
from support import brute_force, conflict_ring, needs_data

METHODS = """
import time
import networkx as nx

def routes(instance):
    graph = instance.to_networkx()
    return [nx.shortest_path(graph, *r) for r in instance.requests if nx.has_path(graph, *r)]

def one_each(instance, *, seed, time_limit, step=1):
    return [(path, 1 + step * number) for number, path in enumerate(routes(instance))]

def first_fit(instance, *, seed, time_limit):
    taken, paths = set(), routes(instance)
    for path in paths[seed:] + paths[:seed]:
        arcs = list(nx.utils.pairwise(path))
        free = next(w for w in range(999) if all((arc, w) not in taken for arc in arcs))
        taken.update((arc, free) for arc in arcs)
        yield path, free

def flaky(instance, *, seed, time_limit):
    return list(first_fit(instance, seed=0, time_limit=1))[seed:]

def anytime(instance, *, seed, time_limit, report):
    report([])
    report(one_each(instance, seed=0, time_limit=1))
    report(first_fit(instance, seed=0, time_limit=1))
    time.sleep(60)

def for_max_rwa(instance, wavelengths, *, seed, time_limit):
    return []
"""
PROGRAM = """
import json, sys
net, trf, seed, seconds, out = sys.argv[1:]
pairs = [line.split() for line in open(trf).read().splitlines()[1:]]
paths = [[int(s), (int(s) + 1) % 5, int(t)] for s, t in pairs]
lightpaths = [{"path": path, "wavelength": w} for w, path in enumerate(paths)]
json.dump({"lightpaths": lightpaths}, open(out, "w"))
"""
RING = conflict_ring(5)  # the flow LP allows 2 wavelengths, but it takes 3
SPLIT = Instance("abcd", ["ab", "bc"], ["ac", "ab", "bc", "ad"], name="split")
INSTANCES = [RING, SPLIT, generate("ring", 4), conflict_ring(7).replace(name="seven")]


@pytest.fixture
def mine(write):
    write("mine.py", METHODS)
    exec(METHODS, functions := {})
    return functions


def least_by_brute_force(instance):
    routable = len(instance.requests) - (instance is SPLIT)
    return next(w for w in range(1, 9) if brute_force(instance, w) == routable)


def test_the_figures_follow_from_the_solutions(mine, cli):
    names = "first_fit", "one_each", "flaky"
    methods = [Method(f"mine.py:{name}", label=name) for name in names]
    run_study(INSTANCES, methods=methods, objective="fewest", seeds=2, study="s.db")
    with closing(sqlite3.connect("s.db")) as database, database:  # as if HiGHS had been too slow
        database.execute(
            "UPDATE runs SET solver_bound = NULL WHERE instance = "
            "(SELECT id FROM instances WHERE name = 'seven')"
        )
    report = open_report("s.db")
    runs = report.table("runs").set_index(["instance", "method", "seed"])
    table = report.table("deviation").set_index(["instance", "method"])
    means = {name: [] for name in names}
    for instance in INSTANCES:
        is_open, routable = instance.name == "seven", len(mine["routes"](instance))
        reference = least_by_brute_force(instance) - is_open
        for name in names:
            scores = []
            for seed in (0, 1):
                found = list(mine[name](instance, seed=seed, time_limit=1))
                used, run = len({w for _, w in found}), runs.loc[instance.name, name, seed]
                assert (run.reference, run.reference_kind == "lower bound") == (reference, is_open)
                if len(found) < routable:
                    assert run.status == "invalid"
                    assert f"only {len(found)} of the {routable} requests" in run.detail
                else:
                    assert run.status == ("optimal" if used == reference else "feasible")
                    assert run.wavelengths == used
                    assert run.deviation_pct == pytest.approx(100 * (used - reference) / reference)
                scores.append(used if len(found) == routable else routable)
            means[name].append(round(100 * (mean(scores) - reference) / reference, 9))
            row = table.loc[instance.name, name]
            assert (row.wavelengths, row.deviation_pct) == pytest.approx(
                (mean(scores), means[name][-1])
            )
    wins, tests = report.table("wins"), report.table("tests")
    assert list(wins.deviation_pct) == pytest.approx([mean(means[name]) for name in names])
    assert list(wins.failed) == [0, 0, 4]
    lead = [other - own for own, other in zip(means["first_fit"], means["one_each"], strict=True)]
    assert (tests.wins[0], tests.p[0]) == (4, pytest.approx(wilcoxon(lead).pvalue))
    spread = report.table("spread").query("method == 'flaky' and instance == 'ring'").iloc[0]
    assert (spread.best, spread.worst) == (3, 5)
    text = " ".join(report.render(width=200).split())
    assert "seven 2 † 3 3.0 ≤50.00" in text
    assert all(words in text for words in ("A lower bound", "a wavelength for each request", "3 ‡"))
    assert all(report.render(name, "latex") for name in TABLES)
    assert report.render(format="html").count("<img") == 5
    assert "stored figures" in cli("report", "s.db", "--verify").out  # the bound that was removed


def test_it_resumes_and_keeps_to_its_objective(mine, cli):
    save_instance(RING, "ring.json")
    command = "bench", "ring.json", "--objective", "fewest", "--study", "s.db"
    assert "ff-ksp" in cli(*command).out
    done = []
    run_study("ring.json", objective="fewest", study="s.db", progress=lambda *n: done.append(n))
    assert done == [(0, 0)]
    assert "no faults" in cli("report", "s.db", "--verify").err
    assert "is of min-RWA" in cli("bench", "ring.json", "-w", 2, "--study", "s.db").err
    assert cli("bench", "ring.json", "-w", 2, "--iterations", 1, "--study", "t.db").status == 0
    assert "is of max-RWA" in cli(*command[:-1], "t.db").err
    for name, version in (("s.db", 3), ("t.db", 1)):
        with closing(sqlite3.connect(name)) as database:
            assert database.execute("PRAGMA user_version").fetchone() == (version,)


def test_an_anytime_function_and_a_program(mine, write):
    write("program.py", PROGRAM)
    methods = [Method("mine.py:anytime", time_limit=0.3), [sys.executable, "program.py"]]
    report = run_study(RING, methods=methods, objective="fewest")
    runs = report.table("runs")
    assert (list(runs.wavelengths), list(runs.late)) == ([3, 5], [True, False])
    _, result = report.solution()
    assert [used for _, used in result.wavelength_trace] == [5, 3]


def test_unused_wavelengths_count_only_below_a_lit_one(mine):
    spaced = Method("mine.py:one_each", step=10)
    report = run_study([RING, RING.replace(lit=[(0, 1, 4)])], methods=spaced, objective="fewest")
    assert list(report.table("runs").wavelengths) == [5, 9]
    instance, result = report.solution("ring")
    assert (result.wavelengths, verify(instance, result).valid) == (5, True)


def test_the_fewest_command_takes_a_users_method(mine, cli):
    save_instance(generate("ring", 6), "ring.json")
    found = cli("fewest", "ring.json", "--method", "mine.py:one_each", "--json", "--out", "f.json")
    assert (found.json["wavelengths"], found.json["fewest"]["lower_bound"]) == (30, 5)
    assert "it takes at least 5" in cli("verify", "ring.json", "f.json").out
    failed = cli("fewest", "ring.json", "--method", "mine.py:flaky", "--seed", 1)
    assert (failed.status, "only 29 of the 30" in failed.err) == (1, True)


def test_more_starts_of_bfd_are_never_worse_and_sometimes_better():
    instance = generate("grid", 4, traffic="uniform", requests=100)
    methods = ["bfd", "ms-bfd", "ff-ksp,k=1,iterations=1", "ff-ksp"]
    report = run_study(instance, methods=methods, objective="fewest", seeds=3, iterations=60)
    runs = report.table("runs")
    used = runs.pivot(index="seed", columns="method", values="wavelengths")
    assert (used["ms-bfd"] <= used.bfd).all()
    assert used["ms-bfd"].sum() < used.bfd.sum()
    assert used["ff-ksp"].sum() < used["ff-ksp,k=1,iterations=1"].sum()
    assert list(runs.iterations[::3]) == [1, 60, 1, 60]
    assert solve(instance, method="bfd", objective="fewest").wavelengths == used.bfd[0]


@needs_data
def test_the_best_known_value_stands_beside_the_reference_of_the_catalogues_instance_alone(write):
    other = load_instance("NSF.1", traffic="all-pairs")
    run_study(["NSF.1", other], methods="bfd", objective="fewest", study="s.db")
    report = open_report("s.db", published=write("theirs.csv", "instance,GA\nNSF.1,21\n"))
    assert report.table().catalogue_best.fillna(0).tolist() == [22, 0, 22]
    assert "is below a proven lower bound" in " ".join(report.render().split())
    with pytest.raises(InputError, match="at a given W"):
        open_report("s.db", published=write("theirs.csv", "instance,W,GA\nNSF.1,10,190\n"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-w 3", "takes no -w"),
        ("--method ms-rpt", "not for min-RWA"),
        ("--method bfd,iterations=5", "no parameter 'iterations'"),
        ("--method ff-ksp,k=0", "at least 1"),
        ("--method mine.py:for_max_rwa", "f(instance, *, seed"),
        ("--method cmd:true|{wavelengths}|{out}", "gives no {wavelengths}"),
    ],
)
def test_what_is_for_max_rwa_is_refused(mine, cli, options, words):
    options = [word.replace("|", " ") for word in options.split()]
    finished = cli("bench", "sun", "--objective", "fewest", *options)
    assert (finished.status, words in finished.err) == (2, True), finished.err
