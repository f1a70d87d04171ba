"""The package works however it is installed, and outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import ROOT, needs_program

PACKAGES = ["instances", "heuristics", "models", "bench"]
README_EXAMPLE = re.search(
    r"(?s)```python\n(import maxrwa\n.*?)```", (ROOT / "README.md").read_text("utf-8")
)


@pytest.fixture
def source(folder):
    source = folder / "source"
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    return source


@pytest.fixture
def site(folder, write):
    for package in PACKAGES:
        write(f"{package}.py", "raise SystemExit('a file of the user shadowed ours')")
    return folder / "site"


def install(site, *what):
    options = ["--quiet", "--no-deps", "--no-compile", "--no-build-isolation", "--target", site]
    subprocess.run([sys.executable, "-P", "-m", "pip", "install", *options, *what], check=True)


def lend_kernels(installed):
    """Numba takes a cache for its own if the source has the same size and time."""
    for file in (ROOT / "heuristics").rglob("*"):
        copy = installed / file.relative_to(ROOT / "heuristics")
        if file.suffix in (".nbi", ".nbc") and copy.parent.parent.is_dir():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(file, copy)
        elif file.suffix == ".py":
            shutil.copystat(file, copy)


def run_readme_example(site):
    """With the dependencies, but not the checkout's own install. Returns where maxrwa was found."""
    setup = (
        f"import site, sys; site.addsitedir({str(site)!r}); "
        f"sys.path.append({sysconfig.get_path('purelib')!r})\n"
    )
    where = "import maxrwa.models; print(maxrwa.models.__file__)"
    script = f"{setup}{README_EXAMPLE[1]}\n{where}"
    *printed, file = subprocess.check_output(
        [sys.executable, "-S", "-c", script], text=True
    ).splitlines()
    assert "228 228 optimal" in printed
    return Path(file)


def test_the_wheel_is_whole_and_runs_the_main_job(source, site):
    install(site, source)
    for package in PACKAGES:
        tops = source / package, site / "maxrwa" / package
        written, installed = ({file.relative_to(top) for file in top.rglob("*.*")} for top in tops)
        assert {file for file in written if file.parts[0] != "top_level"} == installed
    lend_kernels(site / "maxrwa" / "heuristics")
    assert run_readme_example(site).is_relative_to(site)
    command = [
        sys.executable,
        "-m",
        "maxrwa",
        "reproduce",
        "--instance",
        "sun",
        "--iterations",
        "9",
    ]
    environment = os.environ | {"PYTHONPATH": str(site)}
    assert b"502" in subprocess.check_output(command, env=environment)
    assert (site / "maxrwa" / "py.typed").exists()


@needs_program("git")
def test_it_installs_from_a_git_url(source, site):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", source]
    for step in ("init --quiet", "add .", "commit --quiet --message all"):
        subprocess.run([*git, *step.split()], check=True)
    install(site, f"git+{source.as_uri()}")
    lend_kernels(site / "maxrwa" / "heuristics")
    assert run_readme_example(site).is_relative_to(site)


def test_it_installs_as_editable(source, site):
    install(site, "--editable", source)
    lend_kernels(source / "heuristics")
    assert run_readme_example(site).is_relative_to(source)
