"""A study is hard to spoil, and its tables say what a reader must know."""

import json
import os
import re
import sqlite3
import subprocess
import sys
import tempfile
import warnings
from contextlib import ExitStack, closing

import pytest

from maxrwa.bench import Method, open_report, run_study, solve
from maxrwa.bench.running import cluster, cores
from maxrwa.bench.running.progress import StudyProgress
from maxrwa.bench.storage.study_file import open_store
from maxrwa.instances import InputError, InputWarning, generate, load_instance, save_instance
from maxrwa.instances.sources.catalogue import expand
from support import MAXRWA, needs_data, needs_linux

RING = generate("ring", 6)
METHODS = """
import functools, time

def direct(instance, wavelengths, *, seed, time_limit, k=1):
    print("k is", k)
    return [(arc, 0) for arc in instance.arcs[:k]]

@functools.wraps(direct)
def decorated(*arguments, **options):
    return direct(*arguments, **options)

def slow(instance, wavelengths, **_):
    time.sleep(0.8)
    return []

def anytime(instance, wavelengths, *, seed, time_limit, report, hang=False):
    for count in (1, 2, 3):
        report([(arc, 0) for arc in instance.arcs[:count]])
    report([(instance.arcs[0], 0)] * 9)
    if hang:
        time.sleep(time_limit + 0.5)
        report([(arc, 0) for arc in instance.arcs[:5]])
        time.sleep(600)
    return [(arc, 0) for arc in instance.arcs[:4]]

def by_set(instance, wavelengths, **_):
    print(*{f"node {number}" for number in range(30)})
    return []

def raising(*_, **__):
    return {}["missing"]
"""


@pytest.fixture(autouse=True)
def mine(write):
    save_instance(RING, "ring.json")
    return write("mine.py", METHODS)


def execute(study, statement):
    with closing(sqlite3.connect(study)) as database, database:
        return list(database.execute(statement))


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("mine.py:direct,K=2", "no parameter 'K'; nearest: 'k'"),
        ("mine.py:decorated,K=2", "no parameter 'K'"),
        (Method(lambda instance, w, *, seed, time_limit: [], k=2), "no parameter 'k'"),
        (lambda instance, w: [], "cannot be called as"),
        (f"cmd:{sys.executable} {{out}} {{k}},K=2", "no placeholder {K}"),
    ],
)
def test_a_parameter_that_cannot_be_taken_is_refused_before_anything_runs(folder, method, message):
    with pytest.raises(InputError, match=message):
        run_study(RING, 2, [method], study="s.db")
    assert not (folder / "s.db").exists()


def test_a_method_with_few_cells_leaves_the_others_comparison_alone():
    instances = [generate("random", 9, seed=seed) for seed in range(4)]
    before = run_study(instances, [1, 2], ["ms-spt", "ms-lpt"], iterations=1, study="s.db")
    run_study(instances[0], 1, ["ms-rpt"], iterations=1, study="s.db")
    after = open_report("s.db")
    assert after.table("wins")[:2].to_dict() == before.table("wins").to_dict()
    assert after.table("tests")[:1].to_dict() == before.table("tests").to_dict()
    assert re.search(r"ms-rpt P(?s:.*)P It ran on under half the cells", after.render("wins"))
    run_study(instances[:3], [1, 2], ["ms-rpt"], iterations=1, study="s.db")
    shrunk = open_report("s.db")
    assert list(shrunk.table("wins").runs) == [6, 6, 6]
    assert "only the 6 of 8 cells" in shrunk.render("wins", width=200)


def test_report_selects_orders_and_renames(cli):
    methods = "--method", "ms-rpt", "--method", "brkga,population=9", "--method", "ksp-ff"
    cli(
        "bench",
        "ring.json",
        "sun",
        "-w",
        "1:5:2",
        "-w",
        6,
        *methods,
        "--iterations",
        1,
        "--study",
        "s.db",
    )
    assert set(open_report("s.db").table().wavelengths) == {1, 3, 5, 6}
    line = "report s.db --method GA --method ms-* --instance SUN -w 3 -w 6 --format csv"
    rows = cli(
        *line.split(), "--rename", "brkga,population=9=GA", "--rename", "sun=Sun"
    ).out.splitlines()
    assert [row.split(",")[:3] for row in rows[1:]] == [
        ["Sun", w, m] for w in "36" for m in ("GA", "ms-rpt")
    ]
    for wrong in ("--method brkg", "-w 2", "--rename x=y", "--rename ms-rpt=ksp-ff"):
        assert cli("report", "s.db", *wrong.split()).status == 2


def test_every_table_marks_late_runs_and_gives_seeds_and_budgets():
    report = run_study(
        RING, 2, ["mine.py:slow", "mine.py:direct,time_limit=9"], seeds=2, time_limit=0.1
    )
    assert list(report.table("runs").late) == [True, True, False, False]
    for table in ("deviation", "costs", "wins", "tests", "spread", "times", "runs"):
        grid, notes = report.render(table, width=300).rsplit("\n\n", 1)
        assert " L" in grid
        assert all(
            words in notes for words in ("L Late: ", "with 2 seeds", "9 s (mine.py:slow: 0.1 s)")
        )
    assert "mine.py:slow took more than 1.1 × its time limit" in report.render("wins", "html")


@needs_linux
def test_too_many_jobs_are_warned_of_and_two_studies_share_no_core(folder, monkeypatch):
    with pytest.warns(InputWarning, match="jobs share"):
        run_study(RING, 1, ["ms-rpt"], iterations=1, jobs=os.cpu_count() + 1)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(cores, "usable_cores", lambda: [0, 1, 2, 3])
    monkeypatch.delenv("MAXRWA_PORTABLE", raising=False)
    with ExitStack() as first, ExitStack() as second, ExitStack() as third:
        assert [cores.claim_cores(2, each) for each in (first, second)] == [[0, 1], [2, 3]]
        with pytest.warns(InputWarning, match="another study"):
            assert cores.claim_cores(2, third) == []


def test_a_reference_that_failed_is_said_to_have_and_is_repeated():
    study = RING, 1, ["mine.py:direct"]
    run_study(*study, study="s.db")
    execute(
        "s.db",
        "UPDATE runs SET status = 'error', detail = 'no memory', "
        "accepted = NULL, certified_bound = NULL WHERE certified_bound",
    )
    assert "A reference failed" in open_report("s.db").render("wins")
    assert "reference failed for ring-6 at W = 1 (no memory)" in str(open_report("s.db"))
    assert not run_study(*study, study="s.db").table().reference_failed.item()


def test_a_run_lost_with_its_worker_is_not_the_methods_error():
    class Lost:
        def result(self):
            raise ConnectionError

    assert cluster._reply_of(Lost(), ConnectionError) is None
    run_study(RING, 1, ["mine.py:direct"], study="s.db")
    lost = "status = 'error', detail = 'every Dask worker that took this run died'"
    execute("s.db", f"UPDATE runs SET {lost} WHERE accepted = 1")  # as the first release stored it
    assert (
        run_study(RING, 1, ["mine.py:direct"], study="s.db").table("runs").status.item()
        == "feasible"
    )


def test_one_instance_under_two_names_counts_once():
    twin, methods = RING.replace(name="twin"), ["ms-spt", "ms-lpt"]
    with pytest.warns(InputWarning, match="twin is the same instance as ring-6"):
        run_study([RING, twin], 1, methods, iterations=1, study="s.db")
    todo = []
    run_study(
        twin, 1, methods, iterations=1, study="s.db", progress=lambda _, total: todo.append(total)
    )
    assert todo == [0]
    # The first release stored both.
    execute(
        "s.db",
        "INSERT INTO instances SELECT 2, 'old', fingerprint, requests, 0, document FROM instances",
    )
    columns = "wavelengths, method, seed, status, accepted, certified_bound, solver_bound"
    columns += ", seconds, iterations, detail, trace, machine, ended, result"
    execute(
        "s.db",
        f"INSERT INTO runs SELECT NULL, 2, {columns} FROM runs",
    )
    report = open_report("s.db")
    assert (len(report.table("runs")), report.table("tests").cells.item()) == (4, 1)


def test_instances_are_named_by_what_differs(cli, write):
    write("links.csv", "from,to,km\na,b,5\nb,c,5\n")
    write("may.csv", "from,to\na,c\n")
    write("june.csv", "from,to\nc,a\n")
    for options in (
        "links.csv --demands may.csv",
        "links.csv --demands june.csv",
        "sun --directed",
        "sun --bidirectional",
    ):
        cli("bench", *options.split(), "-w", 1, "--method", "ksp-ff", "--study", "s.db")
    names = ["links (may.csv)", "links (june.csv)", "sun (directed)", "sun [bidirectional]"]
    assert list(open_report("s.db").table().instance) == names
    rows = [line.split()[:3] for line in open_report("s.db").render().splitlines()]
    assert rows[5:9] == [
        ["links", "may.csv", "–"],
        ["links", "june.csv", "–"],
        ["sun", "own", "directed"],
        ["sun", "own", "bidirectional"],
    ]
    page = open_report("s.db").render("wins", "html")
    assert "Rules for sun [bidirectional] at W = 1: bidirectional (max of opposite demands)" in page
    assert list(open_report("s.db", instances="links").table().instance) == names[:2]
    assert execute("s.db", "PRAGMA user_version") == [(2,)]
    assert cli("report", "s.db", "--verify").status == 0


def test_a_set_of_names_has_one_order_and_what_a_method_prints_is_seen(cli):
    printed = {
        cli("solve", "ring.json", "-w", 1, "--method", "mine.py:by_set").err for _ in range(3)
    }
    assert ["node 29" in text for text in printed] == [True]
    line = "bench", "ring.json", "-w", 1, "--method", "mine.py:direct,k=2"
    assert "--show-output" in cli(*line).err
    assert "k is 2" in cli(*line, "--show-output").err


def test_a_method_whose_runs_all_fail_is_named_last_with_its_line(cli):
    finished = cli(
        "bench", "ring.json", "-w", 1, "--method", "mine.py:raising", "--method", "ksp-ff"
    )
    line = METHODS.splitlines().index('    return {}["missing"]') + 1
    assert finished.status == 0
    assert finished.err.endswith(f"KeyError: 'missing' (mine.py, line {line})\n")


def test_commands_that_create_one_study_at_once_keep_all_their_runs():
    line = [*MAXRWA, "bench", "ring.json", "--method", "mine.py:direct", "--study", "s.db", "-w"]
    commands = [subprocess.Popen([*line, str(wavelengths)]) for wavelengths in (1, 2, 3)]
    assert [command.wait() for command in commands] == [0, 0, 0]
    assert set(open_report("s.db").table().wavelengths) == {1, 2, 3}


def test_a_study_made_meanwhile_by_another_is_not_replaced(monkeypatch):
    with open_store("s.db", create=True) as store:
        store.set_fact("first", "here")
    monkeypatch.setattr(
        "pathlib.Path.exists", lambda path: sys._getframe(1).f_code.co_name == "_create"
    )
    with open_store("s.db", create=True) as store:
        assert store.facts() == {"first": "here"}


def test_opening_a_study_drops_no_lock_of_this_process():
    script = "import sqlite3; sqlite3.connect('s.db', timeout=0).execute('BEGIN IMMEDIATE')"
    with open_store("s.db", create=True) as store, store.transaction(writing=True):
        open_report("s.db")
        assert (
            b"locked" in subprocess.run([sys.executable, "-c", script], capture_output=True).stderr
        )


def test_an_anytime_method_has_a_curve_and_keeps_its_last_solution_when_killed():
    assert [accepted for _, accepted in solve(RING, 1, "mine.py:anytime").trace] == [1, 2, 3, 4]
    run = run_study(RING, 1, ["mine.py:anytime,hang=true"], time_limit=1).table("runs").iloc[0]
    assert (run.status, run.accepted, "killed" in run.detail) == ("feasible", 3, True)


def test_a_program_is_anytime_by_rewriting_its_file_and_must_learn_of_rules(write):
    write(
        "solver.py",
        "import json, sys, time\n"
        "instance = json.load(open(sys.argv[2]))\n"
        "assert instance['bidirectional'] and instance['nodes'] == [0, 1]\n"
        "json.dump({'lightpaths': [{'path': [1, 0], 'wavelength': 0}]}, open(sys.argv[1], 'w'))\n"
        "time.sleep(600)",
    )
    instance = load_instance(
        write("l.csv", "from,to\na,b\n"), traffic="all-pairs", bidirectional=True
    )
    command = f"cmd:{sys.executable} solver.py {{out}}"
    assert solve(instance, 1, command + " {instance}", time_limit=2).accepted == 1
    with pytest.raises(InputError, match=r"would not learn.*\{instance\}"):
        run_study(instance, 1, [command + " {net}"])


@pytest.mark.parametrize(
    "content",
    [
        "instance,W,Theirs\nsun,2,70\nSUN,1,1\nnorway,1,5\n",
        "instance;wavelengths;method;accepted\nsun;2;Theirs;70\nsun;1;Theirs;1\n",
    ],
)
def test_published_values_stand_beside_ours_unverified(cli, write, content):
    cli("bench", "sun", "-w", "1,2", "--method", "ksp-ff", "--study", "s.db")
    text = cli("report", "s.db", "--published", write("p.csv", content)).out
    assert all(
        words in text for words in ("Theirs (published)", "unverified", "70 !", "exceeds a proven")
    )
    with warnings.catch_warnings(action="ignore"):
        theirs = open_report("s.db", published="p.csv").table().query("not verified")
    assert list(theirs.exceeds_bound) == [True, False]


def test_a_stored_solution_is_taken_out_verified_and_plotted(cli, folder):
    cli("bench", "sun", "-w", "1,2", "--method", "ksp-ff", "--seeds", 3, "--study", "s.db")
    assert "pick one instance and one W" in cli("report", "s.db", "--solution", "r.json").err
    for name in ("r.json", "r.png"):
        assert cli("report", "s.db", "-w", 2, "--seed", 1, "--solution", name).status == 0
    assert json.loads((folder / "r.json").read_text())["seed"] == 1
    assert cli("verify", "sun", "r.json").status == 0
    assert run_study(RING, 1, ["ksp-ff"]).solution(method="reference")[1].status == "optimal"


def test_sets_and_patterns():
    assert [len(expand(name)) for name in ("W", "y", "Z", "paper", "nsf2.*", "sun")] == [
        13,
        75,
        25,
        24,
        4,
        1,
    ]
    assert expand("*.json") == ["ring.json"]


@needs_data
def test_w_fewest_says_where_each_w_came_from():
    report = run_study(["NSF.1", RING], "fewest", ["ksp-ff"], study="s.db")
    table, text = report.table(), report.render(width=300)
    assert (list(table.wavelengths), list(table.reference)) == ([5, 22], [30, 284])
    assert "the catalogue's best known" in text
    assert "computed, and proven the fewest" in text


def test_progress_names_the_task_the_failures_and_compiling_only_when_it_is():
    progress = StudyProgress()
    progress.enter_phase(0, "a on sun", "compiling")
    assert str(progress) == "compiling; only the first run does"
    progress.enter_phase(0, "a on sun", "running")
    progress.finish(1, has_failed=True)
    assert str(progress).endswith("1 failed, now a on sun")
