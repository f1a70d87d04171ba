"""Runs in which HiGHS never returns. Each has its own process, which the stuck call dies with."""

import json
import signal
import subprocess
import sys
import threading

import pytest

from maxrwa.instances import save_instance
from maxrwa.models.highs import watchdog
from support import ROOT, conflict_ring, needs_posix

STUCK = """
import sys, threading, highspy, pyomo.environ
from maxrwa.bench.cli import main

run, kind = highspy.Highs.run, sys.argv.pop(1)

def stuck(solver):
    if kind == "every model" or len(solver.getLp().integrality_):
        print("stuck", file=sys.stderr, flush=True)
        threading.Event().wait()
    return run(solver)

highspy.Highs.run = stuck
main()
"""
PATIENCE = 100  # seconds, far below the runs' own limits where those are not meant to end them


@pytest.fixture
def start(folder):
    save_instance(conflict_ring(), "ring.json")
    started = []

    def start(kind, command):
        arguments = [sys.executable, "-c", STUCK, kind, *command.split(), "--json"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen(arguments, text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize(
    ("kind", "command", "field", "best"),
    [
        ("every model", "solve ring.json -w 2 --jobs 2", "accepted", 4),
        ("whole numbers", "solve ring.json -w 2 --method ilp", "accepted", 4),
        ("every model", "fewest ring.json --jobs 1", "wavelengths", 3),
    ],
)
def test_the_time_limit_holds(start, kind, command, field, best):
    process = start(kind, f"{command} --time-limit 1")
    out, err = process.communicate(timeout=PATIENCE)
    result = json.loads(out)
    assert "stuck" in err
    assert (process.returncode, result[field]) == (0, best)
    assert result["seconds"] < PATIENCE / 10


@pytest.mark.parametrize("kind", ["every model", "whole numbers"])
@needs_posix
def test_ctrl_c_gives_the_best_result(start, kind):
    method = "exact" if kind == "every model" else "ilp"
    process = start(kind, f"solve ring.json -w 2 --method {method} --time-limit 1000 --jobs 2")
    awaited = {"stuck", "4 accepted"}
    while awaited:
        line = process.stderr.readline()
        assert line
        awaited = {words for words in awaited if words not in line}
    process.send_signal(signal.SIGINT)
    result = json.loads(process.communicate(timeout=PATIENCE)[0])
    assert (process.returncode, result["stopped_by"]) == (130, "interrupt")
    assert (result["accepted"], result["status"]) == (4, "feasible")


def test_a_call_that_was_left_behind_is_known_until_it_ends():
    release = threading.Event()
    with pytest.raises(watchdog.SolverError, match="did not stop"):
        watchdog.watched(release.wait, stop=lambda: True)
    assert watchdog.is_any_stuck()
    release.set()
    watchdog._left_behind[-1].join()
    assert not watchdog.is_any_stuck()


def test_the_error_of_a_call_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        watchdog.watched(lambda: 1 / 0, stop=lambda: False)


def test_highs_is_run_only_under_the_watchdog():
    sources = (ROOT / "models").rglob("*.py")
    assert [file.name for file in sources if "solver.run()" in file.read_text()] == []
