"""What the command line says beside its results: once, and no more than is known."""

import os
import subprocess

from maxrwa.bench.cli import terminal
from maxrwa.bench.running.progress import StudyProgress
from support import MAXRWA


def test_a_warning_about_a_network_is_given_once_in_a_study(cli, write):
    links = write("l.csv", "from,to,capacity\na,b,40\nb,c,40\n")
    sweep = "--traffic", "uniform", "--traffic-seed", "0:2"
    done = cli("bench", links, *sweep, "-w", 2, "--method", "ksp-ff")
    assert done.status == 0 and done.err.count("warning: l.csv: ignored 'capacity'") == 1
    assert "warning" not in done.out


def test_a_log_says_once_that_a_study_compiles(monkeypatch, capsys):
    progress = StudyProgress()
    with terminal.status_line("starting") as update:
        monkeypatch.setattr(terminal, "_SECONDS_BETWEEN_LOG_LINES", -1)
        for task, phase in enumerate(["compiling", "running", "compiling"]):
            progress.enter_phase(0, f"task {task}", phase)
            update(str(progress))
    first, second = capsys.readouterr().err.splitlines()
    assert first == "compiling; only the first run does" and second.endswith("now task 1")


def test_without_numbas_compiler_there_is_one_clear_line():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    line = [*MAXRWA, "solve", "sun", "-w", "3"]
    done = subprocess.run(line, env=environment, capture_output=True, text=True)
    assert done.returncode == 2 and done.stderr.startswith("error: NUMBA_DISABLE_JIT is set")


def test_fewest_does_not_call_a_failure_a_proof(cli, write):
    links = write("l.csv", "from,to\na,b\n")
    demands = write("d.csv", "from,to,slots,count\na,b,6000,2\n")
    done = cli("fewest", links, "--demands", demands, "--flex-grid")
    assert done.status == 2 and "found no way to carry all requests within the limit" in done.err
