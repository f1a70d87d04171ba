"""The manual's commands and code run as typed. `<!-- not tested -->` exempts a slow block.

An `output` block must be what the block before it prints, where a line of ... stands for more.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT, needs_data, needs_posix

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Stands in for the command: it has this process carry out the arguments, to spare a start-up.
SHELL = """exec 3>&1 4<&0 >.printed 2>&1 </dev/null
maxrwa() { printf '%s\\0' "$@" >&3; echo >&3; read -r status <&4; cat .out; return "$status"; }
"""


def blocks(page):
    pattern = r"(?ms)(?<!<!-- not tested -->\n)^```(sh|python)\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"))


def run_apart(language, code):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    runner = ["sh", "-e", "-c"] if language == "sh" else [sys.executable, "-c"]
    ran = subprocess.run([*runner, code], env=environment, capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


def run_here(language, code, cli, capsys):
    if language == "python":
        exec(code, {"__name__": "__main__"})
        return 0, capsys.readouterr().out
    errors, pipes = "", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(["sh", "-e", "-c", SHELL + code], text=True, **pipes) as shell:
        for line in shell.stdout:
            finished = cli(*line.split("\0")[:-1])
            Path(".out").write_text(finished.out)
            errors += finished.err
            print(finished.status, file=shell.stdin, flush=True)
    return shell.returncode, Path(".printed").read_text() + errors


def as_a_case(page):
    uses_fetched_files = any("NSFNET" in code for _, code in blocks(page))
    return pytest.param(page, id=page.name, marks=[needs_data] if uses_fetched_files else [])


@pytest.mark.filterwarnings("ignore::maxrwa.instances.InputWarning")
@pytest.mark.parametrize("page", [as_a_case(page) for page in PAGES if blocks(page)])
@needs_posix
def test_blocks_run(page, folder, cli, capsys):
    shutil.copytree(ROOT / "examples", folder / "examples")
    for number, (language, code) in enumerate(blocks(page)):
        is_first_contact = page.name == "README.md" and number == 0
        status, printed = (
            run_apart(language, code) if is_first_contact else run_here(language, code, cli, capsys)
        )
        assert status == 0, code + printed
        assert not re.search("failed runs|reference failed", printed), printed
        if shown := re.search(
            re.escape(code) + r"```\n\n```output\n([^`]*)", page.read_text("utf-8")
        ):
            assert all(part in printed for part in shown[1].split("...\n")), printed


@pytest.mark.parametrize("example", sorted((ROOT / "examples").glob("*.py")), ids=lambda p: p.name)
def test_the_manual_shows_each_example_as_it_is(example):
    assert any(example.read_text("utf-8") in page.read_text(encoding="utf-8") for page in PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src=")(?!http)([^)#"]*)#?([^)"]*)', page.read_text("utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text("utf-8"))
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_tutorial_runs_and_its_reports_and_figures_show_by_themselves(folder):
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": str(folder)}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any("dev. %" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) >= 2
    assert any(re.search(r"(\d+) of \1 runs done", data.get("text/plain", "")) for data in shown)
