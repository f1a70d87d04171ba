"""What goes wrong on Windows, as far as another system can be made to show it."""

import json
import os
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest

from maxrwa.bench import Method, solve
from maxrwa.bench.methods.commands import _words_of
from maxrwa.bench.running.exit_codes import how_it_ended
from maxrwa.bench.storage.study_file import _address_of
from maxrwa.instances import InputError
from maxrwa.instances.errors import as_typed
from maxrwa.instances.formats.text.atomic import check_writable, write_atomically
from support import MAXRWA


@pytest.fixture
def held_open(monkeypatch):
    """By name, how often a file refuses to be replaced."""
    refusals = {}
    replace = Path.replace

    def refusing(scratch, final):
        if refusals.get(final.name):
            refusals[final.name] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(scratch, final)

    monkeypatch.setattr(Path, "replace", refusing)
    return refusals


def test_a_plan_that_is_open_in_excel_is_kept_under_another_name(cli, write, folder, held_open):
    write("plan.xlsx", "open in Excel")
    write("plan-2.xlsx", "the user's own")
    held_open["plan.xlsx"] = 99
    finished = cli("solve", "sun", "-w", 2, "--out", "plan.xlsx", "--unserved", "lost.csv")
    assert finished.status == 2 and "optimal" in finished.out
    assert f"the new file is kept as {folder.resolve() / 'plan-3.xlsx'}" in finished.err
    names = sorted(file.name for file in folder.iterdir())
    assert names == ["lost.csv", "plan-2.xlsx", "plan-3.xlsx", "plan.xlsx"]
    assert (folder / "plan.xlsx").read_text() == "open in Excel"
    assert "optimal: proven" in cli("verify", "sun", "plan-3.xlsx").out


def test_a_file_that_is_open_for_a_moment_is_replaced(folder, held_open):
    held_open["r.json"] = 2
    write_atomically("r.json", "new")
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("r.json", "new")]


def test_a_path_that_is_too_long_is_refused_before_any_work(folder, monkeypatch):
    def too_long(path):
        raise FileNotFoundError(2, "No such file or directory", f"C:\\{'x' * 260}")

    with monkeypatch.context() as patch, pytest.raises(InputError, match="too long for Windows"):
        patch.setattr(Path, "touch", too_long)
        patch.setattr(sys, "platform", "win32")
        check_writable("r.json")


@pytest.mark.parametrize("code_page", ["cp1252", "ascii", "cp932"])
def test_redirected_output_is_utf_8(write, code_page):
    write("links.csv", "from,to\nŁódź,東京\n")

    def run(*arguments):
        environment = os.environ | {"PYTHONIOENCODING": code_page}
        return subprocess.run([*MAXRWA, *arguments], env=environment, capture_output=True)

    assert "Łódź, 東京" in run("info", "links.csv").stdout.decode()
    assert "Łódź.csv" in run("info", "Łódź.csv").stderr.decode()


@pytest.mark.parametrize(
    ("platform", "command", "words"),
    [
        ("linux", r"cmd:C:\work\rwa.exe -k 3", [r"C:\work\rwa.exe", "-k", "3"]),
        ("linux", r"cmd:./my\ rwa #1", ["./my rwa", "#1"]),
        ("win32", r"cmd:.\rwa.exe \\host\share\ -v", [r".\rwa.exe", "\\\\host\\share\\", "-v"]),
        ("win32", r'cmd:"C:\My Work\rwa.exe" {out}', [r"C:\My Work\rwa.exe", "{out}"]),
    ],
)
def test_a_command_keeps_the_backslashes_of_a_windows_path(monkeypatch, platform, command, words):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        assert _words_of(command) == words


def test_a_suggested_option_is_quoted_for_the_systems_prompt(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        assert [as_typed("km"), as_typed("Gb/s in 2030")] == ["km", '"Gb/s in 2030"']


def test_a_drives_colon_is_not_taken_for_that_before_a_function():
    assert Method(r"C:\work\my.py:f,k=3").code == r"C:\work\my.py:f"
    with pytest.raises(InputError, match="name the function too"):
        solve("sun", 1, r"C:\work\my.py")


def test_a_study_may_lie_on_a_share():
    assert _address_of(PureWindowsPath(r"\\host\share\s.db")) == "file:////host/share/s.db"
    assert _address_of(PureWindowsPath(r"C:\a b\s.db")) == "file:///C:/a%20b/s.db"


def test_a_crash_is_told_as_windows_tells_it():
    assert how_it_ended(3221225477) == "crashed with Windows error 0xC0000005"


def test_no_file_is_read_or_written_in_the_locales_encoding(write):
    write("links.csv", "from,to,km\nŁódź,東京,5\n")
    lines = [
        "solve links.csv --traffic all-pairs -w 1 --out r.xlsx --unserved u.csv",
        "verify links.csv r.xlsx --traffic all-pairs",
        "export links.csv --traffic all-pairs --out i.json",
        "bench i.json -w 1 --method ksp-ff --study s.db",
        "report s.db --out t.tex",
        "info",
    ]
    script = (
        "import json, sys, warnings; from maxrwa.bench.cli import run;"
        "warnings.filterwarnings('error', category=EncodingWarning, module='maxrwa');"
        "sys.exit(max(run(line.split()) for line in json.loads(sys.argv[1])))"
    )
    command = [sys.executable, "-X", "warn_default_encoding", "-c", script, json.dumps(lines)]
    subprocess.run(command, check=True, capture_output=True)
