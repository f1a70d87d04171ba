import ast
import importlib
import inspect
import os
import shutil
import subprocess
import sys
import tomllib

import networkx as nx
import pytest
from packaging.requirements import Requirement

from support import ROOT

PACKAGES = ["instances", "heuristics", "models", "bench"]


def test_each_package_imports_only_those_before_it():
    for rank, package in enumerate(PACKAGES):
        for file in (ROOT / package).rglob("*.py"):
            depth = len(file.relative_to(ROOT).parts)
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.ImportFrom) and node.level == depth:
                    module = node.module or node.names[0].name
                    assert module.partition(".")[0] in PACKAGES[:rank], file


def imports_that_run(tree):
    """Also inside a function, but not those that only a type checker follows."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.ImportFrom):
            yield node
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield from imports_that_run(node)


def import_graph():
    """An edge for each import of one of our modules by another."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for package in PACKAGES
        for file in (ROOT / package).rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, file in files.items():
        for node in imports_that_run(ast.parse(file.read_bytes())):
            if node.level:
                folder = file.relative_to(ROOT).parts[: -node.level]
                base = ".".join([*folder, *filter(None, [node.module])])
                for name in (f"{base}.{alias.name}".lstrip(".") for alias in node.names):
                    graph.add_edge(module, name if name in files else base)
    return graph


def test_no_imports_run_in_a_circle():
    graph = import_graph()
    assert len(graph) > 100
    assert next(nx.simple_cycles(graph), None) is None


@pytest.mark.parametrize(
    "folder, parts",
    [
        ("instances", "problem checker explanations result formats sources"),
        ("instances.formats", "text tables columns parsed layouts networks plans"),
        ("heuristics", "engine greedy annealing"),
        ("models", "highs formulations stages methods"),
        ("bench", "plain_text ranges objectives methods running storage wavelengths reporting"),
        ("bench", "reporting study reproduction cli"),
    ],
)
def test_each_part_of_a_folder_imports_only_those_before_it(folder, parts):
    graph = import_graph()
    earlier = set()
    for part in parts.split():
        own = {module for module in graph if f"{module}.".startswith(f"{folder}.{part}.")}
        assert own
        assert list(nx.edge_boundary(graph, earlier, own)) == []
        earlier |= own


def test_no_method_uses_the_verifiers_view_of_fibres_or_violations():
    users = import_graph().predecessors
    for module in (
        "instances.checker.bundles",
        "instances.checker.violations",
        "instances.problem.distances",
    ):
        assert [user for user in users(module) if user.startswith(("heuristics", "models"))] == []


def test_models_use_only_the_named_face_of_heuristics():
    used = {head for tail, head in import_graph().edges if tail.startswith("models")}
    assert {module for module in used if module.startswith("heuristics")} == {
        "heuristics.building_blocks"
    }


def test_the_command_line_uses_only_the_named_faces_of_instances():
    used = {head for tail, head in import_graph().edges if tail.startswith("bench.cli")}
    faces = {module for module in used if module.startswith("instances")}
    assert faces == {"instances", "instances.for_commands"}


def test_the_checker_rests_on_the_problem_alone():
    trusted = nx.descendants(import_graph(), "instances.checker.verification")
    assert "instances.checker.pricing" in trusted
    parts = {module.split(".")[1] for module in trusted}
    assert parts == {"checker", "problem", "errors", "limits"}


@pytest.mark.parametrize("package", PACKAGES)
def test_help_names_every_parameter_of_every_public_name(package):
    module = importlib.import_module(f"maxrwa.{package}")
    for name in module.__all__:
        thing = getattr(module, name)
        assert not inspect.ismodule(thing)
        if name != "Report" and not name.endswith(("Error", "Warning")):  # users do not make these
            parameters = [
                p.name
                for p in inspect.signature(thing).parameters.values()
                if p.kind is not p.VAR_KEYWORD
            ]
            assert [p for p in parameters if p not in thing.__doc__] == [], name


def test_intel_macs_get_a_numba_that_has_a_wheel_for_them():
    needs = map(
        Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    )
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    numba = [
        n.specifier for n in needs if n.name == "numba" and (not n.marker or n.marker.evaluate(mac))
    ]
    assert [all(version in each for each in numba) for version in ("0.62.1", "0.63.0")] == [
        True,
        False,
    ]


def lend_kernels(installed):
    """Numba takes a cache for its own if the source has the same size and time."""
    for file in (ROOT / "heuristics").rglob("*"):
        copy = installed / file.relative_to(ROOT / "heuristics")
        if file.suffix in (".nbi", ".nbc") and copy.parent.parent.is_dir():
            copy.parent.mkdir(exist_ok=True)
            shutil.copyfile(file, copy)
        elif file.suffix == ".py":
            shutil.copystat(file, copy)


def test_the_wheel_runs_the_main_job_outside_the_checkout(folder, write):
    for package in PACKAGES:
        shutil.copytree(
            ROOT / package,
            folder / "source" / package,
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder / "source")
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-compile",
        "--target",
        "site",
    ]
    subprocess.run([*pip, "--no-build-isolation", "./source"], check=True)
    for package in PACKAGES:  # or the checkout's own install would stand in for what is missing
        source, site = folder / "source" / package, folder / "site" / "maxrwa" / package
        files = [{file.relative_to(top) for file in top.rglob("*.*")} for top in (source, site)]
        assert files[0] == files[1]
    lend_kernels(folder / "site" / "maxrwa" / "heuristics")
    for package in PACKAGES:
        write(f"{package}.py", "raise SystemExit('a file of the user shadowed ours')")

    def run(*arguments):
        environment = os.environ | {"PYTHONPATH": str(folder / "site")}
        return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)

    assert str(folder / "site") in run("-c", "import maxrwa.bench as b; print(b.__file__)")
    assert "502" in run("site/bin/maxrwa", "reproduce", "--instance", "sun", "--iterations", "9")
