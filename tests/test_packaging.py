import ast
import os
import shutil
import subprocess
import sys

from support import ROOT

PACKAGES = ["instances", "heuristics", "models", "bench"]


def test_each_package_imports_only_those_before_it():
    for rank, package in enumerate(PACKAGES):
        for file in (ROOT / package).rglob("*.py"):
            depth = len(file.relative_to(ROOT).parts)
            imports = [
                n for n in ast.walk(ast.parse(file.read_bytes())) if isinstance(n, ast.ImportFrom)
            ]
            crossed = {node.module.partition(".")[0] for node in imports if node.level == depth}
            assert crossed <= set(PACKAGES[:rank]), file


def test_the_wheel_runs_the_main_job_outside_the_checkout(folder, write):
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package,
            folder / "source" / package,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site"]
    subprocess.run([*pip, "./source"], check=True)
    for package in PACKAGES:
        write(f"{package}.py", "raise SystemExit('a file of the user shadowed ours')")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)

    assert str(folder / "site") in run("-c", "import maxrwa.bench as b; print(b.__file__)")
    assert "502" in run("site/bin/maxrwa", "reproduce", "--instance", "sun", "--iterations", "9")
