"""The manual's commands and code run as typed. `<!-- not tested -->` exempts a slow block."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["sh", "-e", "-c"], "python": [sys.executable, "-c"]}


def blocks(page):
    pattern = r"(?ms)(?<!<!-- not tested -->\n)^```(sh|python)\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"))


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_blocks_run(page, folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for language, code in blocks(page):
        ran = subprocess.run(
            [*RUNNERS[language], code], env=environment, capture_output=True, text=True
        )
        assert ran.returncode == 0, code + ran.stderr
        assert not re.search("failed runs|reference failed", ran.stdout), ran.stdout


def test_the_readme_shows_the_example_as_it_is():
    assert (ROOT / "examples" / "first_fit.py").read_text() in (ROOT / "README.md").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_tutorial_runs_and_its_reports_and_figures_show_by_themselves(folder):
    notebook = nbformat.read(ROOT / "examples" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=240, resources={"metadata": {"path": str(folder)}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any("dev. %" in data.get("text/html", "") for data in shown)
    assert sum("image/png" in data for data in shown) >= 2
    assert any(re.search(r"(\d+) of \1 runs done", data.get("text/plain", "")) for data in shown)
