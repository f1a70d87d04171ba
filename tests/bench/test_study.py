import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from maxrwa.bench import Method, MethodError, open_report, run_study, solve
from maxrwa.instances import InputError, Instance, generate, load_instance
from support import ROOT, conflict_ring, needs_program

RING = generate("ring", 6)
METHODS = (ROOT / "tests" / "bench" / "sample_methods.py").read_text("utf-8")


@pytest.fixture
def mine(write):
    return write("mine.py", METHODS)


def calls(folder):
    return (folder / "calls").read_text().split()


def test_only_what_is_missing_or_changed_runs(mine, write, folder):
    def runs_done(instance=RING, method="mine.py:honest", seeds=2, **options):
        totals = []
        progress = lambda done, total: totals.append(total)  # noqa: E731
        run_study(instance, 2, [method], seeds=seeds, study="s.db", progress=progress, **options)
        return totals[0]

    write("helper.py", "VERSION = 1")
    write("mine.py", METHODS + "import helper")
    assert runs_done() == 3  # with the reference
    assert runs_done() == 0
    assert runs_done(seeds=3) == 1
    assert runs_done(reference_time_limit=99) == 0  # it is proven already
    assert runs_done(method="mine.py:honest,take=2") == 2
    assert runs_done(time_limit=5) == 2
    assert runs_done(Instance(RING.nodes, RING.arcs, RING.requests[:-1], name=RING.name)) == 3
    write("helper.py", "VERSION = 2")
    assert runs_done() == 2
    write("mine.py", METHODS.replace("take=1", "take=3") + "import helper")
    assert runs_done() == 2
    runs = open_report("s.db").table("runs")
    assert len(runs) == len(calls(folder)) == 13
    assert set(runs.accepted[runs.method == "mine.py:honest"]) == {3}


def test_failed_runs_are_repeated_only_when_asked(write, folder):
    write("flaky.py", "def f(*_, **__):\n    open('needed')\n    return []")

    def status(**options):
        return run_study(RING, 2, ["flaky:f"], study="s.db", **options).table("runs").status.item()

    assert status() == "error"
    write("needed", "")
    assert (status(), status(retry_failed=True)) == ("error", "feasible")


@pytest.mark.parametrize("kind", ["newer", "other database", "text", "damaged"])
def test_refuses_and_leaves_alone_what_it_cannot_read(folder, cli, kind):
    file = folder / "s.db"
    if kind in ("newer", "damaged"):
        run_study(RING, 1, ["ms-rpt"], iterations=1, study=file)
    if kind in ("text", "damaged"):
        file.write_bytes(file.read_bytes()[:5000] if file.exists() else b"my notes")
    else:
        with closing(sqlite3.connect(file)) as database:
            database.execute(
                "PRAGMA user_version = 99" if kind == "newer" else "CREATE TABLE t (x)"
            )
    before = file.read_bytes()
    for line in ("bench sun -w 1 --study s.db", "report s.db"):
        finished = cli(*line.split())
        assert finished.status == 2
        assert ("newer" in finished.err) == (kind == "newer")
    assert (file.read_bytes(), list(folder.iterdir())) == (before, [file])


def test_a_study_verifies_on_its_own_and_shows_tampering(folder, cli):
    run_study(RING, 2, ["ms-rpt"], iterations=5, study="s.db")
    assert "2 solutions: no faults" in cli("report", "s.db", "--verify").err
    with closing(sqlite3.connect("s.db")) as database, database:
        database.execute("UPDATE runs SET accepted = accepted + 1")
    assert cli("report", "s.db", "--verify").status == 1


def test_a_better_solution_from_any_method_proves_the_reference(folder):
    instance = load_instance("sun")
    run_study(instance, 30, ["ms-lpt"], iterations=1, study="s.db")
    with closing(sqlite3.connect("s.db")) as database, database:  # as if it had run out of time
        database.execute("UPDATE runs SET accepted = 700 WHERE certified_bound")
    assert re.search(r"722 † +700 .*≤", str(open_report("s.db")))
    run_study(instance, 30, ["local-search,target=722"], iterations=2000, study="s.db")
    runs = open_report("s.db").table("runs")
    assert list(runs.status) == ["feasible", "optimal"]
    assert set(zip(runs.reference, runs.reference_kind, strict=True)) == {(722, "optimum")}


def test_a_users_claims_are_not_taken_for_proof():
    def boasting(instance, wavelengths, **_):
        from dataclasses import replace

        from maxrwa.heuristics import ms_rpt
        from maxrwa.instances import Solution

        return replace(ms_rpt(instance, wavelengths), solution=Solution(), solver_bound=0)

    run = run_study(conflict_ring(), 2, [boasting]).table("runs").iloc[0]
    assert (run.status, run.accepted, run.reference) == ("feasible", 0, 4)


def test_callables_take_parameters_and_closures():
    def taking(count):
        return lambda instance, w, *, seed, time_limit, more: [
            (arc, 0) for arc in instance.arcs[: count + more]
        ]

    methods = [Method(taking(n), label=f"{n}+{more}", more=more) for n, more in ((1, 0), (2, 3))]
    assert list(run_study(RING, 1, methods).table().accepted) == [1, 5]
    with pytest.raises(InputError, match="two methods are labelled"):
        run_study(RING, 1, [Method(taking(1), more=0), Method(taking(2), more=0)])


def test_solve_takes_a_users_method(mine, cli):
    assert solve(RING, 1, "mine:honest,take=4").accepted == 4
    with pytest.raises(MethodError, match="invalid"):
        solve(RING, 1, "mine.py:cheating")
    assert cli("solve", "sun", "-w", 1, "--method", "mine.py:raising").status == 1


def test_a_users_file_may_declare_its_encoding(write):
    write("old.py", "# coding: latin-1\ndef f(*_, **__):\n    return []  # Köln".encode("latin-1"))
    assert solve(RING, 1, "old.py:f").accepted == 0


def test_a_command_gets_its_arguments_with_no_shell(write, folder):
    write(
        "solver.py",
        "import json, sys\n"
        "json.dump(sys.argv[2:], open('seen', 'w'))\n"
        "json.dump({'lightpaths': [{'path': [1, 0], 'wavelength': 0}]}, open(sys.argv[1], 'w'))",
    )
    instance = Instance(["x", "y"], [("y", "x")], [("y", "x")])
    command = f"cmd:{sys.executable} solver.py {{out}} {{wavelengths}} -k={{k}} '$(touch a)' ;,k=7"
    assert solve(instance, 3, command).lightpaths == ((("y", "x"), 0),)
    assert json.loads((folder / "seen").read_text()) == ["3", "-k=7", "$(touch a)", ";"]
    with pytest.raises(MethodError, match=r"(?s)status 1.*out of licences"):
        solve(instance, 3, [sys.executable, "-c", "raise SystemExit('out of licences')"])
    with pytest.raises(MethodError, match="wrote no result"):
        solve(instance, 3, [sys.executable, "-c", "pass"])


@needs_program("c++")
def test_the_examples_work(folder):
    shutil.copy(ROOT / "examples" / "first_fit.py", folder)
    subprocess.run(
        ["c++", "-std=c++17", ROOT / "examples" / "first_fit.cpp", "-o", "ff"], check=True
    )
    methods = ["first_fit.py:first_fit", "cmd:./ff,time_limit=0.5"]
    runs = run_study("nobel-germany", 10, methods).table("runs")
    assert list(runs.status) == ["feasible", "feasible"]
    assert runs.accepted.between(140, 228).all()
