"""What the runner guarantees: with this system's extras, and with none, as on Windows."""

import os
import signal
import subprocess
import sys

import psutil
import pytest

from maxrwa.bench import Method, MethodError, open_report, run_study, solve
from maxrwa.bench.running.family import Family
from maxrwa.instances import generate, save_instance
from support import MAXRWA, ROOT, needs_posix, wait_until

RING = generate("ring", 6)
STALLING = "bench ring.json -w 2 --method mine.py:stalling --seeds 6 --jobs 1 --study s.db"
# Every new Python runs this first.
WITHOUT_POSIX = """
import os, sys
sys.modules["fcntl"] = None
for name in ("fork", "killpg", "setpgid", "setsid", "sched_setaffinity"):
    vars(os).pop(name, None)
print("a start-up file that talks")
"""


@pytest.fixture(autouse=True, params=["with extras", "portable"])
def system(request, write, folder, monkeypatch):
    write("mine.py", (ROOT / "tests" / "bench" / "sample_methods.py").read_bytes())
    if request.param == "portable":
        (folder / "site").mkdir()
        write("site/sitecustomize.py", WITHOUT_POSIX)
        monkeypatch.setenv("PYTHONPATH", str(folder / "site"), prepend=os.pathsep)
        monkeypatch.setenv("MAXRWA_PORTABLE", "1")


def survivors(folder):
    pids = {int(pid) for pid in (folder / "pids").read_text().split()}
    processes = psutil.process_iter(["status"])
    return [p for p in processes if p.pid in pids and p.info["status"] != psutil.STATUS_ZOMBIE]


def test_a_bad_method_costs_only_its_own_runs(folder, capfd):
    expected = {
        "cheating": ("invalid", "lightpaths 0, 1 clash"),
        "empty_handed": ("invalid", "not None"),
        "raising": ("error", 'raise ValueError("no luck")'),
        "crashing": ("error", "Current thread"),
        "exiting": ("error", "exited with status 0"),
        "hanging": ("timeout", "killed"),
        "spawning": ("feasible", ""),
        "abandoning": ("error", "exited with status 3"),
        "detaching": ("feasible", ""),
        "reading": ("error", "EOFError"),
        "noisy": ("feasible", ""),
        "honest": ("feasible", ""),
    }
    methods = [Method(f"mine.py:{name}", label=name) for name in expected]
    report = run_study(RING, 2, methods, seeds=2, time_limit=0.2)
    runs = report.table("runs")
    assert len(runs) == 24
    for run in runs.itertuples():
        assert run.status == expected[run.method][0]
        assert expected[run.method][1] in run.detail
    assert not survivors(folder)
    assert capfd.readouterr().out == ""
    assert report.table().set_index("method").deviation_pct["crashing"] == 100
    for table in ("deviation", "wins", "tests", "spread", "times"):
        assert report.table(table).failed.sum() >= 12
        assert "failed" in report.render(table)


def test_a_process_that_one_search_missed_is_killed_too(monkeypatch):
    with subprocess.Popen([sys.executable, "-c", "import time; time.sleep(20)"]) as child:
        orphan = psutil.Process(child.pid)
        searches = iter([set(), {orphan}])
        monkeypatch.setattr(Family, "members", lambda _: next(searches, set()))
        Family(os.getpid(), "mark").kill()
        assert not orphan.is_running()


def test_after_kill_9_a_rerun_keeps_what_finished(folder, cli):
    save_instance(RING, "ring.json")
    with subprocess.Popen([*MAXRWA, *STALLING.split()]) as study:
        wait_until((folder / "pids").exists)
        wait_until(lambda: len(open_report("s.db").table("runs")) == 3)  # while it is running
        study.kill()
    wait_until(lambda: not survivors(folder), 30)
    (folder / "go").touch()
    assert cli(*STALLING.split()).status == 0
    assert (folder / "calls").read_text().split() == list("012345")
    assert list(open_report("s.db").table("runs").seed) == list(range(6))


@needs_posix
def test_ctrl_c_ends_every_process_and_keeps_what_finished(folder):
    save_instance(RING, "ring.json")
    with subprocess.Popen([*MAXRWA, *STALLING.split()], start_new_session=True) as study:
        wait_until((folder / "pids").exists)
        wait_until(lambda: len(open_report("s.db").table("runs")) == 3)
        os.killpg(study.pid, signal.SIGINT)  # as a terminal does
        assert study.wait(30) == 130
    assert not survivors(folder)
    assert list(open_report("s.db").table("runs").status) == ["feasible"] * 3


def test_what_a_run_leaves_running_is_gone_before_the_next_run():
    runs = run_study(RING, 1, ["mine.py:alone"], seeds=3, jobs=1).table("runs")
    assert list(runs.status) == ["feasible"] * 3


def test_a_method_that_kills_its_supervisor_is_still_ended(folder):
    with pytest.raises(MethodError, match="timeout"):
        solve(RING, 1, "mine.py:rebelling", time_limit=0.1)
    assert not survivors(folder)


def test_each_run_keeps_all_of_its_own_output_in_any_locale(cli, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    save_instance(RING, "ring.json")
    line = "bench ring.json -w 1 --method mine.py:talking --seeds 40 --jobs 1 --show-output"
    lines = cli(*line.split()).err.splitlines()
    said = [line for line in lines if "seed" in line and "runs done" not in line]
    for seed, (heading, output) in enumerate(zip(said[::2], said[1::2], strict=True)):
        assert heading.endswith(f"seed {seed} printed:") and output == f"seed ≤ {seed}"
    assert len(said) == 80


def test_a_request_larger_than_a_pipe_gets_through():
    assert solve(generate("ring", 200), 1, "mine.py:honest").accepted == 1


def test_a_program_that_outlasts_its_limit_is_killed(folder):
    program = [sys.executable, "-c", "import mine; mine.hanging()"]
    with pytest.raises(MethodError, match="timeout"):
        solve(RING, 1, program, time_limit=0.1)
    assert not survivors(folder)
